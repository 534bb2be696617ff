"""A scheduler that makes live cells do what background cells do."""

from collections.abc import Iterator

import numpy as np

from csrap_sched import Frame, Grant, Plan

RUN_RBS = 5


def random_grants(frame: Frame, load: float, idle_cells: int) -> Plan:
    """In all but the first cells, each run of 5 RBs goes to a random camera with this chance."""
    return Plan(_grants(frame, load, idle_cells), range(frame.cameras))


def _grants(frame: Frame, load: float, idle_cells: int) -> Iterator[Grant]:
    usable = frame.usable_rbs
    starts = np.arange(usable.start, usable.stop - RUN_RBS + 1, RUN_RBS)
    chance = load * len(usable) / (RUN_RBS * len(starts))  # an RB may be left over
    for cell in range(idle_cells, frame.cells):
        cameras = np.flatnonzero((frame.cell_of == cell) & (frame.buffer_bytes > 0))
        for slot in range(frame.slots):
            used = starts[frame.rng.random(len(starts)) < chance]
            for camera, start in zip(frame.rng.permutation(cameras), used, strict=False):
                yield Grant(camera, slot, start, RUN_RBS, 0)  # MCS 0 needs no retransmission
