"""What a camera plays of a user's video trace."""

import math

import numpy as np

from csrap_sched.readers.video.clip import B_FRAME, I_FRAME, Clip
from csrap_sched.scenario.video_settings import VideoSettings
from csrap_sched.support.arrays import Array
from csrap_sched.world.video.sources import Source, first_capture_s, whole_bytes


def play(
    clip: Clip,
    video: VideoSettings,
    rate_kbps: float,
    span_s: tuple[float, float],
    rng: np.random.Generator,
) -> Source:
    """Plays in a loop, from an I frame chosen at random."""
    keys = np.flatnonzero(clip.kind == I_FRAME)
    # What comes before the first I frame cannot be decoded, so the loop leaves it out.
    kind, size, display = (array[keys[0] :] for array in (clip.kind, clip.bytes, clip.display_s))
    period_s = np.ptp(display) + 1 / clip.fps
    start = rng.choice(keys) - keys[0]
    first_s = first_capture_s(rng, span_s[0], period_s / len(keys), clip.fps)
    loops = max(math.ceil((span_s[1] - first_s) / period_s), 0) + 2
    times = (display + period_s * np.arange(loops)[:, None]).ravel()
    in_order = np.append(np.sort(times), times.max() + 1 / clip.fps)
    until = in_order[np.searchsorted(in_order, times, side="right")]
    shift = first_s - times[start]
    wanted = np.flatnonzero((np.arange(len(times)) >= start) & (times >= times[start]))
    # A prefix in coding order, so that no video frame loses one that it refers to.
    wanted = wanted[: max(np.flatnonzero(times[wanted] + shift < span_s[1]).max(initial=0) + 1, 1)]
    kinds = kind[wanted % len(kind)]
    sizes = whole_bytes(size[wanted % len(kind)] * rate_kbps / clip.rate_kbps)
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
