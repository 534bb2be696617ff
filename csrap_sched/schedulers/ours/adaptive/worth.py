"""What a camera's error counts for: the priority that it shows, and how hard its scene is."""

import numpy as np

from csrap_sched import Frame
from csrap_sched.toolkit import Array

SLOPE = 1.3  # the squared error falls as the rate to this power: 3.9 dB for each doubling
MEMORY_FRAMES = 200
SPARE = 0.25  # of a target: the worth of a camera whose view is not shown, but may come to be


class Worth:
    def __init__(self, is_on: bool) -> None:
        self._is_on = is_on
        self._sum: Array | float = 0  # by camera: of its errors, each scaled to one rate
        self._count: Array | float = 0

    def update(self, frame: Frame) -> None:
        error = 10 ** (frame.video_psnr_db / -10) * frame.rates_kbps**SLOPE
        is_news = (frame.video_age_ms < frame.video_gap_ms) & np.isfinite(error)
        kept = 1 - is_news / MEMORY_FRAMES
        self._sum = kept * self._sum + np.where(is_news, error, 0)
        self._count = kept * self._count + is_news

    def of_cameras(self, frame: Frame, cameras: list[int], rates_kbps: Array) -> Array:
        """[camera]. A target counts for its view of the highest rate, or for an idle camera."""
        if not self._is_on:
            return np.ones(frame.cameras)
        count = np.asarray(self._count)
        hardness = self._sum / np.maximum(count, 1)
        hardness[count == 0] = hardness[count > 0].mean() if count.any() else 1
        shown = frame.covers @ frame.priority
        if cameras:
            views = frame.covers[cameras] * rates_kbps[cameras, None]
            priority = frame.priority * views.any(axis=0)
            shown[cameras] = np.bincount(views.argmax(axis=0), priority, len(cameras))
        return np.maximum(shown, SPARE * frame.priority.min()) * hardness
