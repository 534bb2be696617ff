"""Runs as intervals. Slots are interchangeable, so a set of runs fits a frame exactly when no RB
lies under more runs than there are slots, and slots can be handed out afterwards."""

from collections.abc import Iterable
from operator import index

import numpy as np

from csrap_sched.scheduling.grants import Grant
from csrap_sched.support.arrays import Array


def undominated(lengths: Array) -> Array:
    """A candidate table without the runs of RBs that contain another of the same camera."""
    ends = np.where(lengths > 0, lengths + np.arange(lengths.shape[1]), np.inf)
    later_end = np.full(lengths.shape, np.inf)
    later_end[:, :-1] = np.minimum.accumulate(ends[:, :0:-1], axis=1)[:, ::-1]
    return np.where(ends < later_end, lengths, 0)


def assign_slots(runs: Iterable[tuple[int, int, int]]) -> list[Grant]:
    """Make grants of one cell's runs of RBs, given as (camera, start, length), in as few
    subframes as possible."""
    ends: list[int] = []  # by slot
    grants = []
    plain = [tuple(map(index, run)) for run in runs]
    for camera, start, length in sorted(plain, key=lambda run: (run[1], run[0])):
        slot = next((slot for slot, end in enumerate(ends) if end <= start), len(ends))
        ends[slot : slot + 1] = [start + length]
        grants.append(Grant(camera, slot, start, length))
    return sorted(grants)
