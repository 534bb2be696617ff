"""MRAMC: Algorithm 1 of Wang, Yang and Chen, GLOBECOM 2015. Comments give its line numbers.

Ties go to the lowest camera, then the lowest start RB, then the lowest slot. In a network, the
cover is chosen over all cells, and runs are relocated within each.
"""

import numpy as np

from csrap_sched import Frame, Grant
from csrap_sched.toolkit import Array, Grid, by_length, shortest, sight_of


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
    seen_by, targets_of = sight_of(frame).seen_by, sight_of(frame).targets_of
    new_targets = seen_by[uncovered].sum(axis=0)  # |S_k ∩ Z|
    remaining = uncovered.tolist()
    scheduled = Grid(frame, schedule)
    chosen: list[Grant] = []
    with np.errstate(divide="ignore"):
        while True:  # 2
            cost = phi / new_targets  # 3
            k = int(cost.argmin())  # 4
            if cost[k] == np.inf:  # 9: Z = ∅, or what is left cannot be covered
                return chosen
            for target in targets_of[k]:  # 5-7
                if remaining[target]:
                    remaining[target] = False
                    new_targets -= seen_by[target]
            grant = scheduled.first_fit(k, [(int(phi[k]), starts[k])])
            assert grant
            chosen.append(grant)  # 8


def adjustment(frame: Frame, chosen: list[Grant], schedule: list[Grant]) -> list[Grant]:
    """Relocate overlapping runs. Returns the cameras that found room, in the order chosen."""
    adjusted = Grid(frame, schedule)
    by_cell: dict[int, list[Grant]] = {}
    for grant in sorted(chosen, key=lambda grant: (grant.length, grant.camera)):
        by_cell.setdefault(adjusted.cell_of[grant.camera], []).append(grant)
    for unadjusted in by_cell.values():
        while unadjusted:  # 10, 20
            kept = unadjusted.pop(0)  # 11
            adjusted.add(kept)  # 12, 13
            for old in sorted(overlapping(kept, unadjusted)):  # 14
                unadjusted.remove(old)  # 17
                runs = by_length(frame.candidates[old.camera])
                if moved := adjusted.first_fit(old.camera, runs, avoid=unadjusted):  # 15
                    adjusted.add(moved)  # 16, 18
    final = {grant.camera: grant for grant in adjusted.grants}
    return [final[grant.camera] for grant in chosen if grant.camera in final]


def overlapping(kept: Grant, others: list[Grant]) -> list[Grant]:
    _, slot, start, length, _ = kept
    return [g for g in others if g.slot == slot and -g.length < g.start - start < length]
