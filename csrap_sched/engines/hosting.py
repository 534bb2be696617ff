"""A scheduler that stays in the caller's process, while ns-3 runs in a child."""

import contextlib
import math
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Iterator
from dataclasses import fields
from typing import Any

from csrap_sched.engines.isolation.messages import ask_caller
from csrap_sched.errors import SchedulerError, too_slow
from csrap_sched.scheduling.calling import ask
from csrap_sched.scheduling.frame import Frame, Scheduler
from csrap_sched.scheduling.grants import Plan
from csrap_sched.scheduling.notes import plain_notes
from csrap_sched.scheduling.problem import Lasting, Problem
from csrap_sched.scheduling.validator import power_offsets, validate


class Messenger:
    """In the child: a scheduler that passes each frame on. The Problem goes only when it is new."""

    def __init__(self) -> None:
        self._sent: Problem | None = None

    def __call__(self, frame: Frame) -> Plan:
        problem = frame._problem
        parts = None
        if problem is not self._sent:
            parts = {field.name: getattr(problem, field.name) for field in fields(problem)}
        news = frame._reports, frame.index, frame.previous, frame._now_ms
        self._sent = problem
        return pickle.loads(ask_caller(pickle.dumps((parts, news))))


class Host:
    """In the caller: answers a Messenger."""

    def __init__(self, scheduler: Scheduler, timeout_s: float) -> None:
        self._scheduler, self._timeout_s = scheduler, timeout_s
        self._lasting = Lasting()

    def __call__(self, question: bytes) -> bytes:
        parts, news = pickle.loads(question)
        if parts:
            self._problem = Problem(**parts | {"lasting": self._lasting})
        frame = Frame(self._problem, *news)
        with _time_limit(frame.index, self._timeout_s), _prints_to_stderr():
            answer = ask(self._scheduler, frame)
            grants, selected = validate(frame, answer)
        notes = plain_notes(answer.notes) if isinstance(answer, Plan) else None
        offsets = power_offsets(frame, answer)
        changed = (
            None
            if offsets is None
            else {c: dB for c, dB in enumerate(offsets.tolist()) if not math.isnan(dB)}
        )
        return pickle.dumps(Plan(grants, selected, notes, power_offsets_db=changed))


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
