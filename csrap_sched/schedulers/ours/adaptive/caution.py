"""Backs off where queues near their deadline, by taking those cameras to need more RBs."""

import numpy as np

from csrap_sched import Frame
from csrap_sched.toolkit import Array

FRAME_MS = 10
ALARM = 0.7  # of the deadline
RISE, FADE = 0.004, 0.0005  # of a margin's logarithm, per frame
MOST = np.log(8)


class Caution:
    def __init__(self, is_on: bool) -> None:
        self._is_on = is_on
        self._margins: Array | float = 0  # by camera, as logarithms
        self._waited_ms: Array | float = 0  # since its queue was last empty

    def update(self, frame: Frame) -> None:
        """A queue is in danger once the server has waited too long for its next video frame."""
        self._waited_ms = (self._waited_ms + FRAME_MS) * (frame.buffer_bytes > 0)
        is_late = np.minimum(frame.video_age_ms, self._waited_ms) > ALARM * frame.deadline_ms
        self._margins = np.clip(self._margins + RISE * is_late * self._is_on - FADE, 0, MOST)

    def margins(self, frame: Frame) -> Array:
        """[camera]: a factor on the RBs that the model expects."""
        return np.exp(self._margins)
