"""MRAMC: Algorithm 1 of Wang, Yang and Chen, GLOBECOM 2015. Comments give its line numbers.

Ties go to the lowest camera, then the lowest start RB, then the lowest slot.
"""

import numpy as np

from csrap_sched.lte.tables import Array
from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Grant
from csrap_sched.scheduling.grid import Grid, by_length, first_free, run_bits, shortest


def mramc(frame: Frame) -> list[Grant]:
    """The paper's algorithm: greedy cover by RBs per new target, then relocation."""
    uncovered: Array = np.ones(frame.targets, bool)  # 1: Z = U
    schedule: list[Grant] = []  # 1: G = ∅
    candidates = frame.candidates
    while chosen := greedy_scheduling(frame, candidates, uncovered, schedule):
        placed = adjustment(frame, chosen, schedule)
        schedule += placed
        if len(placed) == len(chosen):
            break
        # The paper assumes that relocation always finds room. Where it does not, the camera is
        # dropped, and the greedy step goes on for its targets among the cameras that still fit.
        uncovered = frame.covers[[grant.camera for grant in schedule]].sum(axis=0) == 0
        candidates = Grid(frame, schedule).fitting(frame.candidates)
    return schedule  # 21


def greedy_scheduling(
    frame: Frame, candidates: Array, uncovered: Array, schedule: list[Grant]
) -> list[Grant]:
    """Pick cameras by the average cost φ / |S_k ∩ Z| of eq. (6). Their runs may overlap."""
    # For any one camera, the cost is least on its shortest run.
    phi = shortest(candidates)
    starts = (candidates == phi[:, None]).argmax(axis=1).tolist()
    seen_by = frame._problem.seen_by
    new_targets = seen_by[uncovered].sum(axis=0)  # |S_k ∩ Z|
    remaining = uncovered.tolist()
    occupied = Grid(frame, schedule).used
    chosen: list[Grant] = []
    with np.errstate(divide="ignore"):
        while True:  # 2
            cost = phi / new_targets  # 3
            k = int(cost.argmin())  # 4
            if cost[k] == np.inf:  # 9: Z = ∅, or what is left cannot be covered
                return chosen
            for target in frame._problem.targets_of[k]:  # 5-7
                if remaining[target]:
                    remaining[target] = False
                    new_targets -= seen_by[target]
            grant = first_free(k, [(int(phi[k]), starts[k])], occupied)
            assert grant
            chosen.append(grant)  # 8


def adjustment(frame: Frame, chosen: list[Grant], schedule: list[Grant]) -> list[Grant]:
    """Relocate overlapping runs. Returns the cameras that found room, in the order chosen."""
    by_size = sorted(chosen, key=lambda grant: (grant.length, grant.camera))
    unadjusted = {grant: run_bits(grant.start, grant.length) for grant in by_size}
    adjusted = Grid(frame, schedule)
    while unadjusted:  # 10, 20
        kept = next(iter(unadjusted))  # 11
        kept_rbs = unadjusted.pop(kept)
        adjusted.add(kept)  # 12, 13
        overlapping = [g for g, rbs in unadjusted.items() if rbs & kept_rbs and g.slot == kept.slot]
        for old in sorted(overlapping):  # 14
            del unadjusted[old]  # 17
            occupied = adjusted.used.copy()
            for other, rbs in unadjusted.items():
                occupied[other.slot] |= rbs
            runs = by_length(frame.candidates[old.camera])
            if moved := first_free(old.camera, runs, occupied):  # 15
                adjusted.add(moved)  # 16, 18
    final = {grant.camera: grant for grant in adjusted.grants}
    return [final[grant.camera] for grant in chosen if grant.camera in final]
