"""Where lost targets may be found: on the ground that no video has shown for longest."""

from typing import Any

import numpy as np

from csrap_sched import Frame
from csrap_sched.toolkit import Array, ground_of

from .forecast import RECENT_MS

REFILL_S = 8  # after this time unwatched, ground is as likely to hold a target as any
DWELL_S = 0.7  # a camera that has begun to deliver keeps its hope for this long, to limit starts


class Search:
    def __init__(self, dwells: bool) -> None:
        self._dwell_s = DWELL_S * dwells
        self._shown_s: Array | None = None  # by point

    def hopes(self, frame: Frame, lost: float) -> tuple[Any, Array]:
        """Who sees each point of the ground, and how much of the lost worth may lie on it."""
        seen, now_s = ground_of(frame).seen, frame.time_s
        if self._shown_s is None:
            self._shown_s = np.full(seen.shape[1], -np.inf)
            self._began_s = np.full(frame.cameras, now_s)
        self._began_s[frame.video_age_ms >= RECENT_MS] = now_s
        self._shown_s[(now_s - self._began_s > self._dwell_s) @ seen > 0] = now_s
        # Watched ground keeps a little, so that no camera stops before another is worth more.
        fill = np.clip((now_s - self._shown_s) / REFILL_S, 0.1, 1)
        return seen, lost * fill / max(len(fill), 1)
