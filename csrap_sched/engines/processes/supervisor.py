"""Forks a child for one task, and turns its crash or hang into an exception."""

import contextlib
import ctypes
import errno
import faulthandler
import io
import os
import resource
import signal
import time
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any, NoReturn

from csrap_sched.engines.processes import child_exit, messages
from csrap_sched.errors import CsrapError, RunError, SchedulerError, too_slow
from csrap_sched.running.heartbeat import Heartbeat

Task = Callable[[Heartbeat], Any]

_POLL_S = 0.1
_LEAST_PATIENCE_S = 120  # outside the scheduler: loading ns-3 or writing tables may be slow
_PR_SET_PDEATHSIG = 1
_CRASHES = (signal.SIGABRT, signal.SIGSEGV, signal.SIGBUS, signal.SIGILL, signal.SIGFPE)


def memory_file() -> io.FileIO:
    """An unnamed file that works on a full disk, too."""
    return io.FileIO(os.memfd_create("csrap-log"), "r+")


def tail(log: io.FileIO, size: int = 4000) -> str:
    end = os.fstat(log.fileno()).st_size
    return os.pread(log.fileno(), size, max(end - size, 0)).decode(errors="replace").strip()


def supervise(
    task: Task, timeout_s: float | None, caller: Connection, frame_pipe: Connection
) -> Any:
    """Return the task's result, or None if `caller` cancels it.

    If `caller` hangs up, end the task and raise EOFError. `frame_pipe` is for the task's questions.
    """
    heartbeat = Heartbeat(side_progress=lambda *news: messages.send(("side_progress", news)))
    ours, theirs = Pipe()
    with memory_file() as log, ours:
        parent = os.getpid()
        child = os.fork()
        if child == 0:
            caller.close()
            _be_child(task, heartbeat, theirs, frame_pipe, log, parent)
        theirs.close()
        frame_pipe.close()
        try:
            outcome = _watch(child, heartbeat, ours, caller, timeout_s)
        finally:
            # The group holds whatever the scheduler started.
            for kill in (os.killpg, os.kill):
                with contextlib.suppress(ProcessLookupError):
                    kill(child, signal.SIGKILL)
            status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        kind, value = outcome
        if kind == "died":
            how = signal.Signals(-status).name if status < 0 else f"exit status {status}"
            raise RunError(f"The run crashed ({how}).\n{tail(log)}".strip())
        if kind == "hung":
            raise type(value)(f"{value}\n{tail(log)}".strip())
        if text := tail(log, 2**24):
            caller.send(("output", text + "\n"))
    if kind == "error":
        raise value
    return value


def _watch(
    child: int,
    heartbeat: Heartbeat,
    pipe: Connection,
    caller: Connection,
    timeout_s: float | None,
) -> tuple[str, Any]:
    last_beats, last_share, since = -1.0, 0.0, time.monotonic()
    while True:
        ready = wait([pipe, caller], _POLL_S)
        if caller in ready:
            caller.recv()  # or it has hung up
            return "result", None
        if pipe in ready:
            try:
                message: tuple[str, Any] = pipe.recv()
            except (EOFError, OSError):
                # The pipe closes just before the exit status is there to read.
                os.waitid(os.P_PID, child, os.WEXITED | os.WNOWAIT)
                return "died", None
            if message[0] in ("result", "error"):
                return message
            caller.send(message)
        elif os.waitid(os.P_PID, child, os.WEXITED | os.WNOWAIT | os.WNOHANG) and not pipe.poll():
            return "died", None  # a process that it started holds the pipe open
        beats, frame, share = heartbeat.read()
        if share != last_share:
            caller.send(("progress", last_share := share))
        limit_s = timeout_s if frame is not None else max(timeout_s or 0, _LEAST_PATIENCE_S)
        if beats != last_beats or limit_s is None:
            last_beats, since = beats, time.monotonic()
        elif time.monotonic() - since > limit_s:
            os.kill(child, signal.SIGUSR1)  # writes its Python stack to the log
            time.sleep(2 * _POLL_S)
            if frame is None:
                return "hung", RunError(f"The run made no progress for {limit_s:g} s.")
            return "hung", SchedulerError(too_slow(frame, limit_s))


def _be_child(
    task: Task,
    heartbeat: Heartbeat,
    pipe: Connection,
    frame_pipe: Connection,
    log: io.FileIO,
    parent: int,
) -> NoReturn:
    try:
        os.setpgid(0, 0)
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        for crash in _CRASHES:  # cppyy's handlers would print its own stack and carry on
            signal.signal(crash, signal.SIG_DFL)
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
        faulthandler.register(signal.SIGUSR1, 2, all_threads=False)
        messages.connect(pipe, frame_pipe)
        child_exit.begin()
        outcome = _outcome(task, heartbeat)
        child_exit.tidy_up()
        messages.send(outcome)
    finally:
        os._exit(0)


def _outcome(task: Task, heartbeat: Heartbeat) -> messages.Message:
    try:
        return "result", task(heartbeat)
    except CsrapError as error:
        return "error", type(error)(str(error))
    except BaseException as error:
        full = isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)
        return "error", error if full else RunError(traceback.format_exc().rstrip())
