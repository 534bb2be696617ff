"""MRAMC, as the paper has it and as a network needs it. Both run the same two steps."""

from itertools import chain

import numpy as np

from csrap_sched import Frame, Grant, InputError, Plan

from .algorithm import Offers, adjustment, algorithm_1, greedy_scheduling
from .practical import MeanPhi, catch_up, queued_demands, split_candidates

HOLD_FRAMES = 100
SAMPLE_FRAMES = 5  # with `queue`, φ serves only for its mean, so fewer samples do


def mramc(frame: Frame) -> list[Grant]:
    """The paper's algorithm: greedy cover by RBs per new target, then relocation."""
    return algorithm_1(frame, frame.candidates[None])


class MramcPractical:
    """The paper's algorithm, given demands that are split over subframes and costs that last.

    With `split`, a demand may be cut into equal runs of RBs in several subframes; φ is their sum.
    With `hold`, φ is averaged over a second, and that of a streaming camera counts half.
    With those two and `queue`, a camera asks for no more than its queue holds. What finds no room
    waits there, and a camera that has fallen behind gets the RBs that are left.
    """

    def __init__(self, split: bool = True, hold: bool = True, queue: bool = True) -> None:
        for name, value in (("split", split), ("hold", hold), ("queue", queue)):
            if not isinstance(value, bool):
                raise InputError(f"mramc-practical: {name} must be true or false, not {value!r}.")
        self._split, self._hold, self._queue = split, hold, split and hold and queue
        self._phi: MeanPhi | None = None

    def __call__(self, frame: Frame) -> Plan:
        if self._queue and frame.has_packets:
            return self._by_queues(frame)
        candidates = frame.candidates[None]
        if self._split:
            candidates = split_candidates(frame, frame.demand_bits)
        if not self._hold:
            return Plan(algorithm_1(frame, candidates))
        self._phi = self._phi or MeanPhi(frame, HOLD_FRAMES)
        self._phi.add(frame, Offers(frame, candidates).phi)
        return Plan(algorithm_1(frame, candidates, self._phi.held(frame)))

    def _by_queues(self, frame: Frame) -> Plan:
        if self._phi is None or frame.index % SAMPLE_FRAMES == 0:
            self._phi = self._phi or MeanPhi(frame, HOLD_FRAMES // SAMPLE_FRAMES)
            whole = split_candidates(frame, frame.demand_bits)
            self._phi.add(frame, Offers(frame, whole).phi)
        phi = np.where(self._phi.is_hopeless, np.inf, self._phi.held(frame))
        candidates = split_candidates(frame, queued_demands(frame))
        everything, offers = np.ones(frame.targets, bool), Offers(frame, candidates)
        chosen = greedy_scheduling(frame, phi, everything, offers.runs, can_wait=True)
        placed = adjustment(frame, candidates, chosen, [])
        return Plan(catch_up(frame, chosen, chain(*placed.values())), chosen)
