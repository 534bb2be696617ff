"""Passes frames from ns-3's process to the caller's, and decisions back.

This happens a hundred times per simulated second, so arrays travel as their bare bytes, and what
has not changed stays behind.
"""

import pickle
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np

from csrap_sched.arrays import Array
from csrap_sched.engines.isolation.cores import this_core, waiting_on
from csrap_sched.engines.isolation.messages import ask_caller
from csrap_sched.engines.isolation.pool import Errand, is_alone
from csrap_sched.scheduling.decision import Decision, Referee
from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Grant
from csrap_sched.scheduling.problem import Lasting, Problem, Reports


class Messenger:
    """In the child: a scheduler that asks the caller."""

    def __init__(self) -> None:
        self._sent: Problem | None = None
        self._grants: list[Grant] = []
        self._core: int | None = None  # the caller's

    def watch(self, granted_rbs: Array, sightings: Callable[[], bytes]) -> None:
        self._granted_rbs, self._sightings = granted_rbs, sightings

    def __call__(self, frame: Frame) -> Decision:
        arrays = *frame._reports, self._granted_rbs
        forms = None if self._sent else [a if a is None else (a.dtype, a.shape) for a in arrays]
        news = self._changes(frame._problem), forms, frame.index, frame._now_ms, self._sightings()
        question = pickle.dumps((*news, *(a if a is None else a.tobytes() for a in arrays)))
        with waiting_on(self._core):
            reply = ask_caller(question)
        self._core, rows, *rest = pickle.loads(reply)
        if rows is not None:  # plain tuples will do, unless phones are fitted in between them
            self._grants = list(map(Grant._make, rows)) if frame.phones else rows
        return Decision(self._grants, *rest)

    def _changes(self, problem: Problem) -> dict[str, Any]:
        before, self._sent = self._sent, problem
        if problem is before:
            return {}
        parts = {field.name: getattr(problem, field.name) for field in fields(problem)}
        return {
            n: part for n, part in parts.items() if not before or part is not getattr(before, n)
        }


class Host:
    """In the caller: the other end of a Messenger. `granted_rbs` and `sightings` are as it saw."""

    def __init__(self, errand: Errand) -> None:
        self._errand, self._referee = errand, Referee()
        self._parts: dict[str, Any] = {}
        self._lasting = Lasting()
        self._unsent: tuple[Any, ...] | None = None
        self._last = Decision([], (), {}, None, None)

    def next_frame(self) -> Frame | None:
        """None once the run has ended well."""
        with waiting_on(core := this_core() if self._unsent else None):
            self._send(core)
            question = self._errand.question()
        if question is None:
            return None
        changes, forms, index, now_ms, self.sightings, *buffers = pickle.loads(question)
        if changes:
            self._parts |= changes | {"lasting": self._lasting}
            self._problem = Problem(**self._parts)
        if forms:
            self._forms: list[Any] = forms
        *reports, self.granted_rbs = (
            form and np.ndarray(form[1], form[0], buffer)
            for form, buffer in zip(self._forms, buffers, strict=True)
        )
        return Frame(self._problem, Reports(*reports), index, self._last.selected, now_ms)

    def answer(self, frame: Frame, answer: Any) -> None:
        """A GrantError leaves the frame open."""
        decision = self._referee(frame, answer)
        rows = None if decision.grants is self._last.grants else list(map(tuple, decision.grants))
        self._last = decision
        self._unsent = rows, *decision[1:]
        if not is_alone():  # then ns-3 can work on another core while the caller turns elsewhere
            self._send()

    def _send(self, core: int | None = None) -> None:
        if self._unsent:
            self._errand.reply(pickle.dumps((core, *self._unsent)))
            self._unsent = None
