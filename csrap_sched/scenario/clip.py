"""A user's video trace, and what a camera plays of it."""

import math
from dataclasses import dataclass

import numpy as np

from csrap_sched.lte.tables import Array
from csrap_sched.scenario.settings import VideoSettings
from csrap_sched.scenario.sources import B_FRAME, I_FRAME, Source, first_capture_s, whole_bytes


@dataclass(frozen=True, eq=False)
class Clip:
    """Video frames in coding order."""

    display_s: Array  # from 0
    kind: Array
    bytes: Array
    fps: float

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
        return f"{size}, {self.rate_kbps:,.1f} kbit/s ({use})"

    def source(
        self,
        video: VideoSettings,
        rate_kbps: float,
        span_s: tuple[float, float],
        rng: np.random.Generator,
    ) -> Source:
        """Plays in a loop, from an I frame chosen at random."""
        keys = np.flatnonzero(self.kind == I_FRAME)
        # What comes before the first I frame cannot be decoded, so the loop leaves it out.
        kind, size, display = (
            array[keys[0] :] for array in (self.kind, self.bytes, self.display_s)
        )
        period_s = np.ptp(display) + 1 / self.fps
        start = rng.choice(keys) - keys[0]
        first_s = first_capture_s(rng, span_s[0], period_s / len(keys), self.fps)
        loops = max(math.ceil((span_s[1] - first_s) / period_s), 0) + 2
        times = (display + period_s * np.arange(loops)[:, None]).ravel()
        in_order = np.append(np.sort(times), times.max() + 1 / self.fps)
        until = in_order[np.searchsorted(in_order, times, side="right")]
        shift = first_s - times[start]
        wanted = np.flatnonzero((np.arange(len(times)) >= start) & (times >= times[start]))
        # A prefix in coding order, so that no video frame loses one that it refers to.
        wanted = wanted[
            : max(np.flatnonzero(times[wanted] + shift < span_s[1]).max(initial=0) + 1, 1)
        ]
        kinds = kind[wanted % len(kind)]
        sizes = whole_bytes(size[wanted % len(kind)] * rate_kbps / self.rate_kbps)
        last_key = np.maximum.accumulate(np.where(kinds == I_FRAME, np.arange(len(kinds)), 0))
        return Source(
            times[wanted] + shift,
            until[wanted] + shift,
            kinds,
            sizes,
            sizes[last_key],
            references(kinds.tolist(), times[wanted].tolist()),
            video.packet_bytes,
        )


def references(kinds: list[int], display: list[float]) -> Array:
    """[frame, 2], for frames in coding order that start with an I frame.

    A P frame refers to the last I or P frame. A B frame refers to the nearest reference on either
    side. A B frame is itself a reference if one coded after it is shown before it (a B pyramid).
    """
    refs = np.full((len(kinds), 2), -1)
    anchors = [i for i, kind in enumerate(kinds) if kind != B_FRAME]
    for before, anchor, following in zip(
        [-1, *anchors], anchors, [*anchors[1:], len(kinds)], strict=False
    ):
        if kinds[anchor] != I_FRAME:
            refs[anchor, 0] = before
        usable = [frame for frame in (before, anchor) if frame >= 0]
        for frame in range(anchor + 1, following):
            earlier = [r for r in usable if display[r] < display[frame]]
            later = [r for r in usable if display[r] > display[frame]]
            refs[frame] = (
                max(earlier, key=display.__getitem__, default=-1),
                min(later, key=display.__getitem__, default=-1),
            )
            if min(display[frame:following]) < display[frame]:
                usable.append(frame)
    return refs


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
