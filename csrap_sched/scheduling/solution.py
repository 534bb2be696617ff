"""Runs a scheduler on one frame that stands alone, and says what its answer achieves."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any

import numpy as np

from csrap_sched.lte.tables import BLOCK_BITS
from csrap_sched.scheduling.calling import ask
from csrap_sched.scheduling.decision import checked
from csrap_sched.scheduling.frame import Frame, Scheduler
from csrap_sched.scheduling.grants import Grant, Plan


@dataclass(frozen=True)
class Solution:
    """One frame's `grants`, with those of other traffic in `traffic_grants`.

    `served` has the cameras whose grants carry their demand, and `views` counts them by target.
    `solve_ms` includes the candidate table, and `notes` are the scheduler's.
    """

    frame: Frame
    grants: list[Grant]
    traffic_grants: list[Grant]
    served: tuple[int, ...]
    views: tuple[int, ...]
    solve_ms: float
    notes: Mapping[str, Any]

    @property
    def rbs(self) -> int:
        """The RBs of the cameras' grants."""
        return sum(grant.length for grant in self.grants)

    @property
    def covered(self) -> int:
        """The number of targets that a served camera sees."""
        return len(self.views) - self.views.count(0)

    @property
    def uncovered(self) -> list[str]:
        """The ids of the others."""
        return [name for name, n in zip(self.frame.target_ids, self.views, strict=True) if not n]


def solve_frame(frame: Frame, scheduler: Scheduler) -> Solution:
    # A fresh copy has no tables left over from another scheduler, so the time is this one's own.
    state = replace(frame._state, links=replace(frame._links), allowed_rbs=None)
    parts = replace(frame._setup), state, frame._reports
    frame = Frame(*parts, frame.index, frame.previous, frame._now_ms)
    began = perf_counter()
    answer = ask(scheduler, frame)
    seconds, notes = perf_counter() - began, answer.notes if isinstance(answer, Plan) else {}
    return solution_of(frame, checked(frame, answer).grants, seconds, notes)


def solution_of(
    frame: Frame, grants: list[Grant], seconds: float, notes: Mapping[str, Any]
) -> Solution:
    carried = np.zeros(frame.cameras + frame.phones)
    for grant in grants:
        carried[grant.camera] += _carried_bits(frame, grant)
    served = carried[: frame.cameras] >= frame.demand_bits * (1 - 1e-9)
    return Solution(
        frame,
        [grant for grant in grants if grant.camera < frame.cameras],
        [grant for grant in grants if grant.camera >= frame.cameras],
        tuple(served.nonzero()[0].tolist()),
        tuple(frame.covers[served].sum(axis=0).tolist()),
        1000 * seconds,
        notes,
    )


def _carried_bits(frame: Frame, grant: Grant) -> float:
    ue, _, start, length, mcs = grant
    worst, links = frame._run_sinr_db(ue, start, length), frame._links
    if mcs is None or links.lte is None:
        return float(links.link.bits(ue, np.full((length, 1), worst, frame._quality.dtype))[-1, 0])
    _, margin = links.lte.adapt(ue, worst, length, mcs)
    return float(BLOCK_BITS[mcs, length]) if margin >= 0 else 0
