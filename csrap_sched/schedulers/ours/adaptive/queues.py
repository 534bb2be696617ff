"""What the queues say: whose video nears its deadline, and how much more each cell can take."""

import numpy as np

from csrap_sched import Frame
from csrap_sched.toolkit import Array

from .spending import MOST_SHARE

FRAME_MS = 10
TRANSIT_MS = 70  # for a buffer report, a grant and its retransmissions
P_SHARE = 0.75  # of the demand: what a camera sends between its I frames
# The next four are shares of the deadline.
URGENT = 0.2  # a queue's weight grows e-fold in this time
ALARM = 0.7  # a camera that waits longer is taken to need more RBs than the model says
BACKLOG = 0.13  # the time that a cell should need to empty its queues
PROPORTION = 1.6  # a backlog that is this much longer cuts the cell's rates e-fold at once
PATIENCE = 100  # ... and as much again, over this many frames
RISE, FADE = 0.004, 0.0005  # of a camera's margin, per frame
MOST_MARGIN, MOST_TRIM = np.log(4), 0.4


class Queues:
    """`share` is by camera: of its cell's RBs, per kbit/s. Margins and trims are logarithms."""

    def __init__(self, frame: Frame) -> None:
        self._busy_ms = np.zeros(frame.cameras)  # since each queue was last empty
        self._on_ms = np.zeros(frame.cameras)  # since it last started, or the warm-up ended
        self._waited = np.zeros(frame.cameras)  # by its oldest byte, over the deadline
        self._margins = np.zeros(frame.cameras)
        self._trims, self._excess = np.zeros((2, frame.cells))

    def update(self, frame: Frame, share: Array) -> None:
        video_ms = FRAME_MS * 8.0 * frame.buffer_bytes / frame.demand_bits
        self._busy_ms = (self._busy_ms + FRAME_MS) * (video_ms > 0)
        # All that waits behind the oldest byte has come since that did.
        waited_ms = np.minimum(self._busy_ms, video_ms / P_SHARE + frame.video_gap_ms)
        # The video frame before that byte's has left, so the server should have had it by now.
        patience_ms = waited_ms + frame.video_gap_ms + TRANSIT_MS
        was_on = np.isin(np.arange(frame.cameras), frame.previous) & (frame.index > 0)
        self._on_ms = (self._on_ms + FRAME_MS) * was_on
        encoding_ms = self._on_ms - frame.control_delay_ms
        self.is_overdue = np.minimum(frame.video_age_ms, encoding_ms) > patience_ms
        self._waited = np.minimum(waited_ms / frame.deadline_ms, 1)
        self._margins = (self._margins + RISE * (self._waited > ALARM) - FADE).clip(0, MOST_MARGIN)
        if frame.index >= 0:  # before that, cameras are still coming on
            # No cut in the others' rates would empty the queue of a camera that is too weak.
            of_cell = np.minimum(share * frame.rates_kbps, MOST_SHARE)
            backlog_ms = np.bincount(frame.cell_of, video_ms * of_cell, frame.cells)
            self._excess = (backlog_ms / frame.deadline_ms - BACKLOG) / PROPORTION
            self._trims = (self._trims + self._excess / PATIENCE).clip(-MOST_TRIM, MOST_TRIM)

    @property
    def urgency(self) -> Array:
        """[camera]"""
        return np.exp(self._waited / URGENT)

    @property
    def margins(self) -> Array:
        """[camera]: a factor on its share."""
        return np.exp(self._margins)

    @property
    def room(self) -> Array:
        """[cell]: a factor on its load."""
        return np.exp(-self._trims - self._excess)
