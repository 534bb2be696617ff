"""A scheduler that stays in the caller's process, while ns-3 runs in a child."""

import contextlib
import signal
import sys
import threading
import traceback
from collections.abc import Iterator
from typing import Any

from csrap_sched.engines.relay import Host
from csrap_sched.errors import SchedulerError, too_slow
from csrap_sched.scheduling.calling import ask
from csrap_sched.scheduling.frame import Scheduler


def answer_all(host: Host, scheduler: Scheduler, timeout_s: float) -> None:
    while frame := host.next_frame():
        with _time_limit(frame.index, timeout_s), _prints_to_stderr():
            answer = ask(scheduler, frame)
        host.answer(frame, answer)


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _prints_to_stderr() -> contextlib.AbstractContextManager[Any]:
    """As from a child. Threads would undo each other's switch of the stream."""
    return contextlib.redirect_stdout(sys.stderr) if _is_main_thread() else contextlib.nullcontext()


class _TimeIsUp(BaseException):
    """No `except Exception` of the scheduler's holds it back."""


@contextlib.contextmanager
def _time_limit(index: int, timeout_s: float) -> Iterator[None]:
    """Only the main thread can be interrupted, and only if the program has no alarm of its own."""

    def interrupt(number: int, frame: Any) -> None:
        if sys.gettrace() is None:  # else a debugger may be waiting for its user
            raise _TimeIsUp

    if not _is_main_thread() or signal.getsignal(signal.SIGALRM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, timeout_s)
    try:
        yield
    except _TimeIsUp as late:
        place = "".join(traceback.format_tb(late.__traceback__)[3:-1]).rstrip()
        raise SchedulerError(f"{too_slow(index, timeout_s)}\n{place}") from None
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
