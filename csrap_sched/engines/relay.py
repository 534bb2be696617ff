"""Passes frames from ns-3's process to the caller's, and decisions back.

This happens a hundred times per simulated second, so arrays travel as their bare bytes, and what
has not changed stays behind.
"""

from dataclasses import fields
from typing import Any

import numpy as np

from csrap_sched.engines.processes.cpu_cores import hold, is_one_spare, release, this_core
from csrap_sched.engines.processes.messages import ask_caller
from csrap_sched.engines.processes.pool import RunningTask, is_alone
from csrap_sched.lte.tables import SLOTS
from csrap_sched.scheduling.decision import Decision, Referee
from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Grant
from csrap_sched.scheduling.reports import Known, Measurements, Reports
from csrap_sched.scheduling.state import State

LOOK_FRAMES = 10  # between two looks for a spare core
_OF_STATE = {field.name for field in fields(State)}


class Messenger:
    """In the child: a scheduler that asks the caller."""

    def __init__(self) -> None:
        self._sent: dict[str, Any] = {}
        self._state: State | None = None
        self._busy_until = -np.inf
        self._grants: list[Grant] = []
        self._core: int | None = None  # the caller's
        self._allowed: set[int] | None = None
        self._awake = False

    def __call__(self, frame: Frame) -> Decision:
        arrays = *frame._measured, frame._reports.offset_db
        forms = None if self._sent else [a if a is None else (a.dtype, a.shape[1:]) for a in arrays]
        news = self._changes(frame), forms, frame.index, frame._now_ms
        question = *news, [a if a is None else a.tobytes() for a in arrays]
        core, self._awake, rows, *rest = ask_caller(question, self._awake)
        if rows is not None:  # plain tuples will do, unless phones are fitted in between them
            self._grants = list(map(Grant._make, rows)) if frame.phones else rows
        decision = Decision(self._grants, *rest)
        # A new rate may need encoding, and the results need scoring: both are for all cores.
        if decision.rungs is not None:
            self._busy_until = frame.index + frame.control_delay_ms / SLOTS
        is_ending = frame.index >= frame._setup.frames + frame.deadline_ms // SLOTS - 1
        if (core := None if is_ending or frame.index <= self._busy_until else core) != self._core:
            release(self._allowed)
            self._core, self._allowed = core, hold(core)
        return decision

    def _changes(self, frame: Frame) -> dict[str, Any]:
        """By name: the Setup, and the fields of the State and of what is Known."""
        parts = {"setup": frame._setup, **frame._reports.known._asdict()}
        if frame._state is not self._state:
            self._state = frame._state
            parts |= {name: getattr(self._state, name) for name in _OF_STATE}
        changes = {n: part for n, part in parts.items() if part is not self._sent.get(n, self)}
        self._sent |= changes
        return changes


class Host:
    """In the caller: the other end of a Messenger.

    With `may_spread` the two take a core each, for as long as the machine has one to spare.
    """

    def __init__(self, running: RunningTask, may_spread: bool = False) -> None:
        self._may_spread, self._is_spread = may_spread, False
        self._running, self._referee = running, Referee()
        self._parts: dict[str, Any] = {}
        self._unsent: tuple[Any, ...] | None = None
        self._last = Decision([], (), {})

    def next_frame(self) -> Frame | None:
        """None once the run has ended well."""
        # Only for the wait, so that none of the caller's code, threads or processes is held there.
        allowed = hold(core := this_core() if self._unsent and not self._is_spread else None)
        try:
            self._send(core)
            question = self._running.question(self._is_spread)
        finally:
            release(allowed)
        if question is None:
            return None
        changes, forms, index, now_ms, buffers = question
        self._parts |= changes
        if not _OF_STATE.isdisjoint(changes):
            self._state = State(**{name: self._parts[name] for name in _OF_STATE})
        if forms:
            self._forms: list[Any] = forms
        *measured, offset_db = [
            form and np.frombuffer(buffer, form[0]).reshape(-1, *form[1])
            for form, buffer in zip(self._forms, buffers, strict=True)
        ]
        known = Known._make(map(self._parts.__getitem__, Known._fields))
        reports = Reports(Measurements(*measured), offset_db, known)
        return Frame(self._parts["setup"], self._state, reports, index, self._last.selected, now_ms)

    def answer(self, frame: Frame, answer: Any) -> None:
        """A GrantError leaves the frame open."""
        decision = self._referee(frame, answer)
        rows = None if decision.grants is self._last.grants else list(map(tuple, decision.grants))
        self._last = decision
        self._unsent = rows, *decision[1:]
        if not is_alone():  # then ns-3 can work on another core while the caller turns elsewhere
            self._is_spread = False
            self._send()
        elif self._may_spread and frame.index % LOOK_FRAMES == 0:
            self._is_spread = is_one_spare(1 + self._is_spread)

    def _send(self, core: int | None = None) -> None:
        if self._unsent:
            self._running.reply((core, self._is_spread, *self._unsent))
            self._unsent = None
