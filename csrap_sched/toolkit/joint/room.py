"""How much each cell can carry, once its queues show that it is overloaded.

The fluid model errs by tens of per cent, so its loads alone would give up cameras that fit. Limits
are on its scale all the same: each is the model's load for what the full cell really serves.
"""

import numpy as np

from csrap_sched.lte.tables import SLOTS
from csrap_sched.scheduling.frame import Frame
from csrap_sched.support.arrays import Array

MEMORY_FRAMES = 15
PAUSE_FRAMES = 30  # after a cut, until what is served tells of the cameras that are left
FULL = 0.85  # of a cell's RBs
# A full cell is cut once its mean queue has this share of the deadline, if it serves under that
# share of the demand. Demands have headroom, so 0.9 is about what the cameras send.
OVERLOADS = (0.45, 0.9), (0.2, 0.65)
CALM = 0.35  # of the deadline: with a shorter mean queue, a limit rises toward the cell's pace
RISE, FILL = 0.25, 1.04  # the share of the way at each review, and how far into the headroom
SPARE = 0.8  # of its limit: a cell with less load has none again, unless targets are given up
LATE = 0.6  # of the deadline: a camera that loses video behind such a queue needs wider runs
WIDTH = 1.3  # of those, over what would carry its demand in every subframe


class Room:
    def __init__(self, frame: Frame) -> None:
        self.limits = np.full(frame.cells, np.inf)
        self.is_cut = np.zeros(frame.cells, bool)  # at the last review
        self.least_lengths = np.zeros(frame.cameras)  # a shorter run counts as this long
        self._is_pressed = np.zeros(frame.cameras, bool)
        self._cut_at = np.full(frame.cells, -np.inf)
        self._means = np.zeros((5, frame.cameras))

    def count(self, frame: Frame, cameras: Array, rbs: Array, bits: Array) -> None:
        """For every frame, with an entry for each of its grants."""
        granted = (np.bincount(cameras, each, frame.cameras) for each in (rbs, bits))
        news = np.array([*granted, frame.acks, frame.nacks, frame.buffer_bytes])
        self._means += (news - self._means) / MEMORY_FRAMES

    def review(self, frame: Frame, shares: Array, demand_bits: Array) -> None:
        """Both are by camera: the share of its cell that it takes for that demand."""
        streaming, shares = list(frame.previous), np.minimum(shares, 1)

        def by_cell(values: Array) -> Array:
            return np.bincount(frame.cell_of[streaming], values[streaming], frame.cells) + 1e-9

        rbs, bits, acks, nacks, mean_bytes = self._means
        deadline_bytes = frame.demand_bits / 8 * frame.deadline_ms / SLOTS
        load = by_cell(shares)
        wait = by_cell(shares * frame.buffer_bytes / deadline_bytes) / load
        used = by_cell(rbs) / (frame.slots * len(frame.usable_rbs))
        # A block that fails takes its RBs again.
        served = by_cell(shares * bits / demand_bits) * by_cell(acks) / by_cell(acks + nacks)

        is_behind = np.any([(wait > late) & (served < part * load) for late, part in OVERLOADS], 0)
        self.is_cut = is_behind & (used > FULL) & (frame.index - self._cut_at >= PAUSE_FRAMES)
        self.limits += RISE * (wait < CALM) * np.maximum(FILL * served / used - self.limits, 0)
        self.limits[self.is_cut], self._cut_at[self.is_cut] = served[self.is_cut], frame.index

        self._is_pressed |= np.isfinite(self.limits)[frame.cell_of]
        is_starved = (mean_bytes > LATE * deadline_bytes) & (frame.video_age_ms > frame.deadline_ms)
        self._is_pressed |= is_starved
        self.least_lengths = self._is_pressed * WIDTH * shares * len(frame.usable_rbs)

    def release(self, load: Array) -> None:
        """For a time when no target is given up. `load` is by cell."""
        self.limits[load < SPARE * self.limits] = np.inf
