"""The caller's side: keeps idle workers, hands them tasks, and ends them on the way out."""

import atexit
import contextlib
import os
import select
import signal
import socket
import subprocess
import sys
import threading
from multiprocessing.connection import Connection, Pipe
from multiprocessing.reduction import sendfds
from pathlib import Path
from typing import Any

from csrap_sched.copying.packer import pack
from csrap_sched.engines.ns3.native import announce
from csrap_sched.engines.processes.cpu_cores import stay_awake
from csrap_sched.engines.processes.frame_pipe import FramePipe
from csrap_sched.engines.processes.messages import CANCEL, Request, deliver
from csrap_sched.engines.processes.supervisor import Task, memory_file, tail
from csrap_sched.engines.processes.surroundings import Surroundings
from csrap_sched.errors import RunError
from csrap_sched.results.scratch import living_folders
from csrap_sched.support.progress import Advance, SideProgress

# ns-3 makes and frees millions of small objects, all over its heap. Longer free lists and huge
# pages make that cheaper in a large run.
_MALLOC = "tcache_count=4000", "mxfast=0", "hugetlb=1", "top_pad=16777216"
_TUNING = {
    "OPENBLAS_NUM_THREADS": "1",
    "CPPYY_OPT_LEVEL": "0",  # cppyy compiles only its calls into the bridge
    "GLIBC_TUNABLES": ":".join(f"glibc.malloc.{each}" for each in _MALLOC),
}
_START = (
    "import sys; sys.path.append(sys.argv[1]);"
    "from csrap_sched.engines.processes.worker import serve; serve(*map(int, sys.argv[2:]))"
)
_GRACE_S = 0.5
_CANCEL_S = 5  # for a worker to end its child; past that, it is ended too


class _Worker:
    def __init__(self) -> None:
        self.connection, theirs = Pipe()
        self._socket = socket.socket(fileno=os.dup(self.connection.fileno()))
        self._socket.setblocking(True)  # whatever default time-out the program has set
        # It stays open until the worker has ended, so it tells our death from our hanging up.
        their_lifeline, self._lifeline = Pipe(duplex=False)
        self.log = memory_file()
        self.thread: int | None = None  # that took it, while it is busy
        self.has_spoken = False
        with theirs, their_lifeline:
            passed = theirs.fileno(), their_lifeline.fileno()
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, Path(__file__).parents[3], *map(str, passed)],
                pass_fds=passed,
                stdin=subprocess.DEVNULL,
                stdout=self.log,
                stderr=self.log,
                env={**_TUNING, **os.environ},
                start_new_session=True,  # Ctrl-C reaches the caller alone, which then cleans up
            )

    def send(self, request: Request, frame_pipe: Connection) -> None:
        self.connection.send(request)
        sendfds(self._socket, [frame_pipe.fileno()])

    def hang_up(self) -> None:
        """The worker then ends its child, and exits. Safe from any thread."""
        with contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)

    def end(self) -> None:
        with _lock:
            _workers.pop(self, None)
        self.hang_up()
        try:
            self.process.wait(_GRACE_S)
        except subprocess.TimeoutExpired:  # it is still loading ns-3
            os.killpg(self.process.pid, signal.SIGKILL)  # with any compiler that it started
            self.process.wait()
        self.close()

    def close(self) -> None:
        for handle in (self.connection, self._socket, self._lifeline, self.log):
            handle.close()


_lock = threading.RLock()  # a finalizer may close a RunningTask at any moment
_workers: dict[_Worker, None] = {}  # in the order of their start


class RunningTask:
    """One task, under way in a worker's child. `close` ends it, if it has not ended by itself.

    The task can ask questions by `ask_caller`, on a pipe of its own that passes the worker by.
    With a `timeout_s` of None, a scheduler may take as long as it likes.
    """

    def __init__(
        self, task: Task, needs_ns3: bool, timeout_s: float | None, advance: Advance
    ) -> None:
        if needs_ns3:
            announce()
        request = Request(pack(task), needs_ns3, timeout_s, Surroundings.here(), living_folders())
        self._advance, self._worker = advance, _take()
        self._side_progress = SideProgress()
        self._has_ended = False
        self._is_in_step = False  # false while a message to or from the worker may be half read
        self.result: Any = None
        self._connection, theirs = Pipe()
        self._frame_pipe, self._ready = FramePipe(self._connection), select.poll()
        for connection in (self._connection, self._worker.connection):
            self._ready.register(connection, select.POLLIN)
        try:
            with theirs, contextlib.suppress(ConnectionError):  # as `question` will report
                self._worker.send(request, theirs)
        except BaseException:
            self.close()
            raise
        self._is_in_step = True

    def question(self, awake: bool = False) -> Any:
        """Wait for the next. None once the task has its `result`; its error is raised here."""
        while not self._has_ended:
            if awake:
                stay_awake(self._ready)
            if self._worker.connection.fileno() in dict(self._ready.poll()):
                self._act_on(*self._receive())
                continue
            try:
                self._worker.has_spoken = True
                return self._frame_pipe.receive()
            except (EOFError, ConnectionError):  # the worker will say why
                self._ready.unregister(self._connection)
        return None

    def reply(self, answer: Any) -> None:
        with contextlib.suppress(ConnectionError):  # as the next `question` will report
            self._frame_pipe.send(answer)

    def close(self) -> None:
        worker = self._worker
        self._side_progress.close()
        if self._connection.closed or worker not in _workers:
            self._connection.close()
            return
        try:
            if self._is_in_step and worker.has_spoken and not self._has_ended:
                with contextlib.suppress(RunError, ConnectionError):
                    worker.connection.send(CANCEL)
                    while not self._has_ended and worker.connection.poll(_CANCEL_S):
                        self._receive()
        finally:
            self._connection.close()
            if self._has_ended:
                worker.thread = None
            else:
                worker.end()

    def _receive(self) -> tuple[str, Any]:
        self._is_in_step = False
        try:
            kind, value = self._worker.connection.recv()
        except (EOFError, OSError):
            log = tail(self._worker.log)
            raise RunError(
                f"The worker process ended; `csrap doctor` may say why.\n{log}".strip()
            ) from None
        self._has_ended = kind in ("result", "error")
        self._is_in_step = self._worker.has_spoken = True
        return kind, value

    def _act_on(self, kind: Any, value: Any) -> None:
        if kind == "error":
            raise value
        if kind == "result":
            self.result = value
        elif kind == "progress":
            self._advance(value)
        elif kind == "side_progress":
            self._side_progress(*value)
        else:
            deliver((kind, value))


def run_isolated(task: Task, needs_ns3: bool, timeout_s: float, advance: Advance) -> Any:
    with contextlib.closing(RunningTask(task, needs_ns3, timeout_s, advance)) as running:
        running.question()
        return running.result


def load_ns3_ahead() -> None:
    """Unless a worker is idle, start one now, to load ns-3 while the caller does something else."""
    announce()
    with _lock:
        if all(worker.thread is not None for worker in _workers):
            worker = _Worker()
            worker.connection.send(None)
            _workers[worker] = None


def _take() -> _Worker:
    with _lock:
        for worker in reversed(list(_workers)):
            if worker.thread is None:
                if worker.process.poll() is None:
                    break
                worker.end()
        else:
            _workers[worker := _Worker()] = None
        worker.thread = threading.get_ident()
    return worker


def is_alone() -> bool:
    """Whether this process has just one task under way."""
    return sum(worker.thread is not None for worker in list(_workers)) == 1


def interrupt(threads: set[int]) -> None:
    """Make the tasks that these threads wait for fail at once."""
    with _lock:
        for worker in list(_workers):
            if worker.thread in threads - {threading.get_ident()}:
                worker.hang_up()


@atexit.register
def _end_all() -> None:
    for worker in list(_workers):
        worker.end()


def _disown() -> None:
    """A fork of the caller must neither talk to the caller's workers, nor keep them alive."""
    global _lock
    _lock = threading.RLock()
    for worker in _workers:
        worker.close()
        worker.process.returncode = 0  # it is not this process's to wait for
    _workers.clear()


os.register_at_fork(after_in_child=_disown)
