"""The paper's problem, solved nearly to the optimum within a frame's time."""

from functools import partial

import numpy as np

from csrap_sched import Frame, Grant
from csrap_sched.schedulers import mramc
from csrap_sched.toolkit import assign_slots, cheapest_cover, pack, shortest, sight_of, squeeze

from .beam import beam_search

RETRIES = 2  # covers tried after the first, each with the costs that packing revealed
FIRST_STEPS, RETRY_STEPS = 260, 65  # of the search for a cover


def mramc_plus(
    frame: Frame, search: bool = True, repair: bool = True, beam: bool = True
) -> list[Grant]:
    """Ours: the paper's problem, near the optimum, by a bounded search and no MILP solver.

    The parameters switch its three ideas off, to show what each contributes.
    """
    costs = shortest(frame.candidates)
    capacity = frame.cells * frame.slots * len(frame.usable_rbs)
    answers = []
    is_complete = False
    crowded = set(range(frame.cells))  # the cells that left out a camera of the last cover
    for attempt in range(1 + RETRIES * repair):
        steps = (RETRY_STEPS if attempt else FIRST_STEPS) * search
        cameras, proved = cheapest_cover(frame.covers, costs, steps, capacity)
        if not cameras or costs[cameras].sum() > capacity:
            break
        answers.append(_place(frame, cameras, repair))
        lengths = {grant.camera: grant.length for grant in answers[-1]}
        crowded = {int(frame.cell_of[camera]) for camera in cameras if camera not in lengths}
        is_complete |= not crowded
        dearer = [camera for camera in cameras if lengths.get(camera, np.inf) > costs[camera]]
        if not dearer:
            if proved and attempt == 0:  # it meets the set cover's lower bound
                return answers[0]
            break
        for camera in dearer:
            costs[camera] = lengths.get(camera, 2 * costs[camera])
    answers.append(mramc(frame))
    rank = partial(_rank, frame)
    best = min(answers, key=rank)
    for cell in sorted(crowded) if beam and not is_complete else ():
        others = [grant for grant in best if frame.cell_of[grant.camera] != cell]
        is_open = frame.covers[[grant.camera for grant in others]].sum(axis=0) == 0
        best = min(best, others + beam_search(frame, cell, is_open), key=rank)
    return best


def _rank(frame: Frame, grants: list[Grant]) -> tuple[int, int]:
    """The most targets, then the fewest RBs."""
    seen, target_sets = 0, sight_of(frame).target_sets
    for grant in grants:
        seen |= target_sets[grant.camera]
    return -seen.bit_count(), sum(grant.length for grant in grants)


def _place(frame: Frame, cameras: list[int], repair: bool) -> list[Grant]:
    grants, cell_of = [], frame.cell_of.tolist()
    for cell in sorted({cell_of[camera] for camera in cameras}):
        own = [camera for camera in cameras if cell_of[camera] == cell]
        placed = pack(frame.candidates, own, frame.slots, repair)
        if repair and len(placed) < len(own):
            placed = squeeze(frame.candidates, own, frame.slots) or placed
        grants += assign_slots((camera, *run) for camera, run in placed.items())
    return grants
