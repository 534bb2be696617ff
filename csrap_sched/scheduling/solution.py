"""Runs a scheduler on one frame that stands alone, and says what its answer achieves."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any

import numpy as np

from csrap_sched.lte.tables import BLOCK_BITS
from csrap_sched.scheduling.calling import ask
from csrap_sched.scheduling.frame import Frame, Scheduler
from csrap_sched.scheduling.grants import Grant, Plan
from csrap_sched.scheduling.masks import require_within
from csrap_sched.scheduling.problem import Lasting
from csrap_sched.scheduling.validator import allowed_rbs, power_offsets, rungs, validate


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
    problem = replace(frame._problem, lasting=Lasting())
    frame = Frame(problem, frame._reports, frame.index, frame.previous, frame._now_ms)
    began = perf_counter()
    answer = ask(scheduler, frame)
    solve_ms = 1000 * (perf_counter() - began)
    grants, _ = validate(frame, answer)
    power_offsets(frame, answer)  # checked, though they would act only in a later frame
    rungs(frame, answer)
    if (mask := allowed_rbs(frame, answer)) is not None:
        require_within(frame, grants, mask)
    carried = np.zeros(len(problem.ue_ids))
    for grant in grants:
        carried[grant.camera] += _carried_bits(frame, grant)
    served = (carried >= problem.demand_bits * (1 - 1e-9))[: frame.cameras]
    return Solution(
        frame,
        [grant for grant in grants if grant.camera < frame.cameras],
        [grant for grant in grants if grant.camera >= frame.cameras],
        tuple(served.nonzero()[0].tolist()),
        tuple(frame.covers[served].sum(axis=0).tolist()),
        solve_ms,
        answer.notes if isinstance(answer, Plan) else {},
    )


def _carried_bits(frame: Frame, grant: Grant) -> float:
    ue, _, start, length, mcs = grant
    worst = frame._quality[ue, start : start + length].min()
    problem = frame._problem
    if mcs is None or problem.lte is None:
        return float(problem.link.bits(ue, np.full((length, 1), worst))[-1, 0])
    _, margin = problem.lte.adapt(ue, float(worst), length, mcs)
    return float(BLOCK_BITS[mcs, length]) if margin >= 0 else 0
