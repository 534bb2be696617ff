"""Runs one function in a process of its own.

That is for libraries that must not share a process with ns-3, or that a damaged file can crash.
"""

import ctypes
import os
import pickle
import resource
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from importlib import import_module
from pathlib import Path
from typing import IO, Any, NamedTuple

from csrap_sched.errors import CsrapError, InputError, RunError
from csrap_sched.support.progress import ReportProgress, SideProgress

QUIET_S = 1  # a job that is over sooner shows no progress
READER_BYTES, READER_CPU_S = 2 * 2**30, 60
# Between two reports of progress. Few enough never to fill a pipe that nobody reads for a while.
_NEWS_SHARE, _NEWS_S = 0.01, 10
_PR_SET_PDEATHSIG = 1
_HERE = "support.helper_process"
_START = (
    "import sys; sys.path.append(sys.argv[1]);"
    "from csrap_sched.support.helper_process import serve; serve(int(sys.argv[2]), sys.argv[3])"
)


class CrashError(RunError):
    """The process ended without an answer."""


class _Helper(NamedTuple):
    process: "subprocess.Popen[bytes]"
    log: IO[str]


_waiting: ContextVar[list[_Helper] | None] = ContextVar("waiting", default=None)


@contextmanager
def _started(module: str) -> Iterator[_Helper]:
    command = [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[2]), str(os.getpid())]
    with (
        os.fdopen(os.memfd_create("csrap-helper"), "w+", errors="replace") as log,
        subprocess.Popen(
            [*command, module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        ) as process,
    ):
        try:
            yield _Helper(process, log)
        finally:
            process.kill()


@contextmanager
def ahead(module: str) -> Iterator[None]:
    """Start a process now, which loads that module and takes the first call made within."""
    with _started(module) as helper:
        token = _waiting.set([helper])
        try:
            yield
        finally:
            _waiting.reset(token)


def call(title: str, report: ReportProgress | None, job: str, *arguments: Any) -> Any:
    """Run `csrap_sched.<job>(*arguments, advance)`. With no `report`, progress is shown here."""
    began, is_shown, waiting = time.monotonic(), False, _waiting.get()
    early = waiting.pop() if waiting and waiting[0].process.poll() is None else None
    with SideProgress() as own, nullcontext(early) if early else _started(_HERE) as (process, log):
        assert process.stdin and process.stdout
        report = report or own
        try:
            with process.stdin:
                pickle.dump((job, arguments), process.stdin)
            while (message := pickle.load(process.stdout))[0] == "progress":
                if is_shown := time.monotonic() - began > QUIET_S:
                    report(title, min(message[1], 0.999))
        except (EOFError, pickle.UnpicklingError, BrokenPipeError):
            log.seek(0)
            raise CrashError(f"{title} failed.\n{log.read()[-2000:]}".strip()) from None
        if message[0] == "error":
            raise message[1]
        if is_shown:
            report(title, 1)
    return message[1]


def read(path: Path, job: str, *arguments: Any) -> Any:
    """As `call`, for a job that reads a user's file, and within the limits of a reader."""
    try:
        return call(f"Reading {path.name}", None, f"{_HERE}._limited", job, arguments)
    except CrashError:
        raise InputError(
            f"{path}: it is damaged, or reading it is over the limit of "
            f"{READER_BYTES >> 30} GiB or {READER_CPU_S} s."
        ) from None


def _limited(job: str, arguments: tuple[Any, ...], advance: object) -> Any:
    limits = {resource.RLIMIT_AS: READER_BYTES, resource.RLIMIT_CPU: READER_CPU_S}
    for kind, most in (limits | {resource.RLIMIT_CORE: 0}).items():
        least = min(n for n in (most, *resource.getrlimit(kind)) if n != resource.RLIM_INFINITY)
        resource.setrlimit(kind, (least, least))
    return _function(job)(*arguments)


def _function(job: str) -> Any:
    module, _, name = job.rpartition(".")
    return getattr(import_module(f"csrap_sched.{module}"), name)


def serve(parent: int, module: str) -> None:
    """In the new process: the job from standard input, its progress and result to the output."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the caller ends us
    out = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a library's prints must not get in between
    last_share, last_s = -1.0, 0.0

    def send(kind: str, value: Any) -> None:
        pickle.dump((kind, value), out)
        out.flush()

    def advance(share: float) -> None:
        nonlocal last_share, last_s
        if share - last_share >= _NEWS_SHARE or time.monotonic() - last_s > _NEWS_S:
            last_share, last_s = share, time.monotonic()
            send("progress", share)

    import_module(f"csrap_sched.{module}")
    job, arguments = pickle.load(sys.stdin.buffer)
    try:
        send("result", _function(job)(*arguments, advance))
    except CsrapError as error:
        send("error", error)
