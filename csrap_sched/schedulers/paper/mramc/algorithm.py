"""Algorithm 1 of Wang, Yang and Chen, GLOBECOM 2015. Comments give its line numbers.

Ties go to the lowest camera, then the lowest start RB, then the lowest slot. In a network, the
cover is chosen over all cells, and runs are relocated within each.

A table of candidates here is [parts - 1, camera, start]: the run that carries one of so many equal
parts of a demand, each in a slot of its own. In the paper there is one part.
"""

from collections.abc import Callable, Sequence
from itertools import chain

import numpy as np

from csrap_sched import Frame, Grant
from csrap_sched.toolkit import Array, Grid, by_length, shortest, sight_of

Chosen = dict[int, list[Grant]]  # each camera's runs, in the order of the choice


class Offers:
    """The cameras' cheapest runs among the RBs that a schedule leaves."""

    def __init__(self, frame: Frame, candidates: Array, schedule: Sequence[Grant] = ()) -> None:
        self._frame, self._grid = frame, Grid(frame, schedule)
        if schedule:
            candidates = np.array([*map(self._grid.fitting, candidates)])
        self._candidates = candidates
        # For any one camera, the cost is least on its shortest runs.
        self._rbs = np.array([n * shortest(table) for n, table in enumerate(candidates, 1)])
        self._starts = (candidates - 1).astype(np.uint8).argmin(axis=2)  # where 0 wraps to 255
        self.phi: Array = self._rbs.min(axis=0)

    def runs(self, k: int) -> list[Grant]:
        """The split with the fewest RBs, and then parts, that finds room. Empty if none does."""
        totals = self._rbs[:, k].tolist()
        for total in sorted(set(totals) - {np.inf}):
            for parts in (n for n, each in enumerate(totals, 1) if each == total):
                if runs := self._in_parts(k, parts, int(total) // parts):
                    return runs
        return []

    def _in_parts(self, k: int, parts: int, length: int) -> list[Grant]:
        if not self._grid.grants:
            start = int(self._starts[parts - 1, k])
            return [Grant(k, slot, start, length) for slot in range(parts)]
        runs: list[Grant] = []
        lengths = list(by_length(self._candidates[parts - 1, k]))
        while run := self._grid.first_fit(k, lengths, _own_slots(self._frame, k, runs)):
            runs.append(run)
            if len(runs) == parts:
                return runs
        return []


def algorithm_1(frame: Frame, candidates: Array, held_phi: Array | None = None) -> list[Grant]:
    """`held_phi[camera]` takes the place of this frame's φ."""
    uncovered: Array = np.ones(frame.targets, bool)  # 1: Z = U
    schedule: list[Grant] = []  # 1: G = ∅
    while True:
        offers = Offers(frame, candidates, schedule)
        phi = offers.phi if held_phi is None else held_phi
        chosen = greedy_scheduling(frame, phi, uncovered, offers.runs)
        placed = adjustment(frame, candidates, chosen, schedule)
        complete = [runs for k, runs in placed.items() if len(runs) == len(chosen[k])]
        schedule += chain(*complete)
        if len(complete) == len(chosen):
            return schedule  # 21
        # The paper assumes that relocation always finds room. Where it does not, the camera is
        # dropped, and the greedy step goes on for its targets among the cameras that still fit.
        uncovered = frame.covers[[grant.camera for grant in schedule]].sum(axis=0) == 0


def greedy_scheduling(
    frame: Frame,
    phi: Array,
    uncovered: Array,
    runs_for: Callable[[int], list[Grant]],
    can_wait: bool = False,
) -> Chosen:
    """Pick cameras by the average cost φ / |S_k ∩ Z| of eq. (6). Their runs may overlap.

    A camera that finds no runs is passed over, unless its video can wait for a later frame.
    """
    seen_by, targets_of = sight_of(frame).seen_by, sight_of(frame).targets_of
    new_targets = seen_by[uncovered].sum(axis=0)  # |S_k ∩ Z|
    remaining, phi = uncovered.tolist(), phi.copy()
    chosen: Chosen = {}
    with np.errstate(divide="ignore"):
        while True:  # 2
            cost = phi / new_targets  # 3
            k = int(cost.argmin())  # 4
            if cost[k] == np.inf:  # 9: Z = ∅, or what is left cannot be covered
                return chosen
            if not ((runs := runs_for(k)) or can_wait):
                phi[k] = np.inf
                continue
            for target in targets_of[k]:  # 5-7
                if remaining[target]:
                    remaining[target] = False
                    new_targets -= seen_by[target]
            chosen[k] = runs  # 8


def adjustment(frame: Frame, candidates: Array, chosen: Chosen, schedule: list[Grant]) -> Chosen:
    """Relocate overlapping runs. Returns those that found room."""
    adjusted = Grid(frame, schedule)
    is_split = len(candidates) > 1  # then slots fill evenly, as a weak camera needs nearly all
    by_cell: dict[int, list[Grant]] = {}
    asking = filter(None, chosen.values())
    for runs in sorted(asking, key=lambda runs: (-len(runs), runs[0].length, runs[0].camera)):
        by_cell.setdefault(adjusted.cell_of[runs[0].camera], []).extend(runs)
    for unadjusted in by_cell.values():
        while unadjusted:  # 10, 20
            kept = unadjusted.pop(0)  # 11
            adjusted.add(kept)  # 12, 13
            for old in sorted(overlapping(kept, unadjusted)):  # 14
                unadjusted.remove(old)  # 17
                k = old.camera
                lengths = by_length(candidates[len(chosen[k]) - 1, k])
                avoid = unadjusted + _own_slots(frame, k, unadjusted) if is_split else unadjusted
                if moved := adjusted.first_fit(k, lengths, avoid, is_split):  # 15
                    adjusted.add(moved)  # 16, 18
    placed: Chosen = {k: [] for k in chosen}
    for grant in adjusted.grants[len(schedule) :]:
        placed[grant.camera].append(grant)
    return placed


def overlapping(kept: Grant, others: list[Grant]) -> list[Grant]:
    _, slot, start, length, _ = kept
    return [g for g in others if g.slot == slot and -g.length < g.start - start < length]


def _own_slots(frame: Frame, k: int, grants: list[Grant]) -> list[Grant]:
    """A camera sends one run per slot, so each of its own closes that slot to its others."""
    return [Grant(k, grant.slot, 0, frame.rbs) for grant in grants if grant.camera == k]
