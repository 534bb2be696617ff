"""The paper's two rivals. Both fill each slot from its first RB, until all is covered.

In a network, the cells take turns to place a run.
"""

from collections.abc import Callable

import numpy as np

from csrap_sched import Frame, Grant
from csrap_sched.toolkit import Array, sight_of

# Gets the next free RB and each camera's count of uncovered targets. The least cost wins, the
# lowest camera on a tie, and inf never.
Cost = Callable[[int, Array], Array]


def baseline(frame: Frame) -> list[Grant]:
    """The paper's baseline: at each free RB, the best-rate camera that adds a target."""
    rates = frame.rates  # Section IV-A
    return fill_slots(frame, lambda rb, new_targets: np.where(new_targets, -rates[:, rb], np.inf))


def greedy(frame: Frame) -> list[Grant]:
    """G-B: at each free RB, the camera that needs the fewest RBs, until all is covered.

    It is that of Ren et al., IEEE TMC 2013, as the paper adapts it in Section V.
    """
    return fill_slots(frame, lambda rb, new_targets: frame.candidates[:, rb])


def fill_slots(frame: Frame, cost: Cost) -> list[Grant]:
    candidates, sight, usable = frame.candidates, sight_of(frame), frame.usable_rbs
    can_send = candidates.max(axis=1) > 0
    waiting = can_send & (frame.cell_of == np.arange(frame.cells)[:, None])  # [cell, camera]
    # A target that no usable camera sees must not keep the frame filling.
    uncovered = set(np.flatnonzero(frame.covers[can_send].any(axis=0)).tolist())
    new_targets = sight.seen_by.sum(axis=0)
    grants = []
    for slot in range(frame.slots):
        turns = [(cell, usable.start) for cell in range(frame.cells)]  # with its next free RB
        while uncovered and turns:
            cell, rb = turns.pop(0)
            costs = np.where(waiting[cell] & (candidates[:, rb] > 0), cost(rb, new_targets), np.inf)
            camera = int(costs.argmin())
            if costs[camera] == np.inf:
                continue
            length = int(candidates[camera, rb])
            grants.append(Grant(camera, slot, rb, length))
            if rb + length < usable.stop:
                turns.append((cell, rb + length))
            waiting[cell, camera] = False
            for target in uncovered.intersection(sight.targets_of[camera]):
                uncovered.remove(target)
                new_targets -= sight.seen_by[target]
    return grants
