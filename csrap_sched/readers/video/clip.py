"""A user's video trace."""

from dataclasses import dataclass

import numpy as np

from csrap_sched.scenario.video_settings import VideoSettings
from csrap_sched.support.arrays import Array

I_FRAME, P_FRAME, B_FRAME = range(3)


@dataclass(frozen=True, eq=False)
class Clip:
    """Video frames in coding order."""

    display_s: Array  # from 0
    kind: Array
    bytes: Array
    fps: float
    remarks: tuple[str, ...] = ()  # what was assumed

    @property
    def rate_kbps(self) -> float:
        return float(self.bytes.mean() * self.fps / 125)

    @property
    def longest_gap_s(self) -> float:
        return float(np.diff(np.sort(self.display_s)).max(initial=1 / self.fps))

    @property
    def gop_s(self) -> float:
        """On average."""
        return float(len(self.kind) / (self.kind == I_FRAME).sum() / self.fps)

    def describe(self, video: VideoSettings) -> str:
        use = (
            "scaled to video.rate_kbps" if video.scale_trace else "set video.rate_kbps to scale it"
        )
        size = f"{len(self.kind):,} video frames, {self.fps:.2f} per s"
        return "; ".join([f"{size}, {self.rate_kbps:,.1f} kbit/s ({use})", *self.remarks])


def coding_order(kinds: Array) -> Array:
    """For frames in display order: each B frame moves behind the next I or P frame."""
    index = np.arange(len(kinds))
    anchor = np.minimum.accumulate(np.where(kinds == B_FRAME, len(kinds), index)[::-1])[::-1]
    return np.lexsort((index, kinds == B_FRAME, anchor))


def display_order(kinds: Array) -> Array:
    """For frames in coding order: each I or P frame moves behind the B frames that follow it."""
    index = np.arange(len(kinds))
    anchor = np.maximum.accumulate(np.where(kinds == B_FRAME, -1, index))
    return np.lexsort((index, kinds != B_FRAME, anchor))
