"""Passes frames from ns-3's process to the caller's, and decisions back.

This happens a hundred times per simulated second, so arrays travel as their bare bytes, and what
has not changed stays behind.
"""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np

from csrap_sched.engines.processes.cpu_cores import hold, is_one_spare, release, this_core
from csrap_sched.engines.processes.messages import ask_caller
from csrap_sched.engines.processes.pool import RunningTask, is_alone
from csrap_sched.scheduling.decision import Decision, Referee
from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Grant
from csrap_sched.scheduling.problem import Lasting, Problem, Reports
from csrap_sched.support.arrays import Array

LOOK_FRAMES = 10  # between two looks for a spare core


class Messenger:
    """In the child: a scheduler that asks the caller."""

    def __init__(self) -> None:
        self._sent: Problem | None = None
        self._grants: list[Grant] = []
        self._core: int | None = None  # the caller's
        self._allowed: set[int] | None = None
        self._awake = False

    def watch(self, granted_rbs: Array, sightings: Callable[[], bytes]) -> None:
        self._granted_rbs, self._sightings = granted_rbs, sightings

    def __call__(self, frame: Frame) -> Decision:
        arrays = *frame._reports, self._granted_rbs
        forms = None if self._sent else [a if a is None else (a.dtype, a.shape) for a in arrays]
        news = self._changes(frame._problem), forms, frame.index, frame._now_ms, self._sightings()
        question = *news, [a if a is None else a.tobytes() for a in arrays]
        core, self._awake, rows, *rest = ask_caller(question, self._awake)
        if rows is not None:  # plain tuples will do, unless phones are fitted in between them
            self._grants = list(map(Grant._make, rows)) if frame.phones else rows
        decision = Decision(self._grants, *rest)
        self.stay_on(core if decision.rungs is None else None)  # a new rate may need encoding
        return decision

    def stay_on(self, core: int | None) -> None:
        """None frees this process, and so those that it starts, to use all cores."""
        if core != self._core:
            release(self._allowed)
            self._core, self._allowed = core, hold(core)

    def _changes(self, problem: Problem) -> dict[str, Any]:
        before, self._sent = self._sent, problem
        if problem is before:
            return {}
        parts = {field.name: getattr(problem, field.name) for field in fields(problem)}
        return {
            n: part for n, part in parts.items() if not before or part is not getattr(before, n)
        }


class Host:
    """In the caller: the other end of a Messenger. `granted_rbs` and `sightings` are as it saw.

    With `may_spread` the two take a core each, for as long as the machine has one to spare.
    """

    def __init__(self, running: RunningTask, may_spread: bool = False) -> None:
        self._may_spread, self._is_spread = may_spread, False
        self._running, self._referee = running, Referee()
        self._parts: dict[str, Any] = {}
        self._lasting = Lasting()
        self._unsent: tuple[Any, ...] | None = None
        self._last = Decision([], (), {}, None, None)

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
        changes, forms, index, now_ms, self.sightings, buffers = question
        if changes:
            self._parts |= changes | {"lasting": self._lasting}
            self._problem = Problem(**self._parts)
        if forms:
            self._forms: list[Any] = forms
        *reports, self.granted_rbs = [
            form and np.ndarray(form[1], form[0], buffer)
            for form, buffer in zip(self._forms, buffers, strict=True)
        ]
        return Frame(self._problem, Reports(*reports), index, self._last.selected, now_ms)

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
