"""What `baseline` and `greedy` share: fill each slot from its first RB, until all is covered."""

from collections.abc import Callable

import numpy as np

from csrap_sched.lte.tables import Array
from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Grant

# Gets the next free RB and each camera's count of uncovered targets. The least cost wins, the
# lowest camera on a tie, and inf never.
Cost = Callable[[int, Array], Array]


def fill_slots(frame: Frame, cost: Cost) -> list[Grant]:
    candidates, problem = frame.candidates, frame._problem
    waiting = candidates.max(axis=1) > 0
    # A target that no usable camera sees must not keep the frame filling.
    uncovered = set(np.flatnonzero(frame.covers[waiting].any(axis=0)).tolist())
    new_targets = problem.seen_by.sum(axis=0)
    grants = []
    for slot in range(frame.slots):
        rb = frame.usable_rbs.start
        while uncovered and rb < frame.usable_rbs.stop:
            costs = np.where(waiting & (candidates[:, rb] > 0), cost(rb, new_targets), np.inf)
            camera = int(costs.argmin())
            if costs[camera] == np.inf:
                break
            grants.append(Grant(camera, slot, rb, int(candidates[camera, rb])))
            rb += grants[-1].length
            waiting[camera] = False
            for target in uncovered.intersection(problem.targets_of[camera]):
                uncovered.remove(target)
                new_targets -= problem.seen_by[target]
    return grants
