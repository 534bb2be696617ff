"""Opening a user's video file."""

import contextlib
from collections.abc import Iterator
from typing import Any, BinaryIO

import av
import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.support.arrays import Array

_TEXT_FORMATS = "tty", "bin", "xbin", "adf", "idf"  # FFmpeg would gladly render a text as a film
_PICTURES = "_pipe", "jpeg"  # one after the other


@contextlib.contextmanager
def opened(
    file: BinaryIO, name: object, otherwise: str = "this is not a readable video"
) -> Iterator[Any]:
    """Its first video stream. FFmpeg's errors within the block become ours."""
    try:
        # With no protocol allowed, a playlist cannot make FFmpeg open anything else.
        with av.open(file, options={"protocol_whitelist": "none"}) as video:
            if video.format.name in _TEXT_FORMATS:
                raise InputError(f"{name}: {otherwise}.")
            if not video.streams.video:
                raise InputError(f"{name}: it has no video stream.")
            if video.streams.video[0].codec_context is None:
                raise InputError(f"{name}: FFmpeg has no decoder for its video.")
            yield video.streams.video[0]
    except av.FFmpegError as error:
        raise InputError(f"{name}: {otherwise}: {error.strerror}.") from None


def is_bare(stream: Any) -> bool:
    """Whether it has no container. FFmpeg then makes its times up, at 25 per s."""
    form = stream.container.format
    return bool(form.flags & av.format.Flags.no_timestamps.value) or form.name.endswith(_PICTURES)


def bare_rate(stream: Any) -> float | None:
    """What a bare stream says of its own frame rate."""
    if not (stated := stream.codec_context.framerate):
        return None
    is_a_clock = stream.codec_context.name == "mpeg4" or stated > 300  # of which frames skip ticks
    return float(stream.guessed_rate if is_a_clock else stated)


def steady_rate(times_s: Array, stated: Any) -> float | None:
    """The frame rate of rising times, or None if it varies. Times are often rounded to 1 ms."""
    gap = (times_s[-1] - times_s[0]) / (len(times_s) - 1)
    if stated and abs(stated * gap - 1) < 0.02:
        gap = 1 / float(stated)
    drift = times_s - times_s[0] - gap * np.arange(len(times_s))
    return round(1 / gap, 6) if gap > 0 and np.abs(drift).max() < 0.45 * gap else None
