"""Cameras that are too weak to plan with, for targets that no other sees.

They are served last and on their best RBs, so they cost the others little.
"""

import numpy as np

from csrap_sched import Frame
from csrap_sched.toolkit import Array, cheapest_cover, runs_of

MOST_NEED = 2  # its demand, over what its best run would carry in every subframe
COST_STEPS = 10


def last_resorts(frame: Frame, chosen: list[int], is_too_weak: Array) -> list[int]:
    unseen = frame.covers[:, ~frame.covers[chosen].any(axis=0)]
    costs = np.full(frame.cameras, np.inf)
    for camera in np.flatnonzero(is_too_weak & unseen.any(axis=1)).tolist():
        bits = runs_of(frame, camera).best.max() - frame.block_overhead_bits
        need = frame.demand_bits[camera] / max(frame.slots * bits, 1)
        if camera in frame.previous:  # its queue waits out a fade, and a switch costs an I frame
            costs[camera] = min(need, MOST_NEED) / 2
        elif need <= MOST_NEED:
            costs[camera] = need
    return cheapest_cover(unseen, np.ceil(COST_STEPS * costs))[0]
