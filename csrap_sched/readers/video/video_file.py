"""The packets of a video file, read by PyAV."""

from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.arrays import Array
from csrap_sched.errors import InputError
from csrap_sched.extras import extra
from csrap_sched.readers.records import check_row_count


def read_packets(path: Path) -> tuple[Array, Array, Array]:
    """In coding order: each video frame's display time in s, whether it is a key, its bytes."""
    av = extra("av", "video", path)
    try:
        # With no protocol allowed, a playlist cannot make FFmpeg open anything else.
        with (
            path.open("rb") as file,
            av.open(file, options={"protocol_whitelist": "none"}) as video,
        ):
            # FFmpeg would gladly render a damaged text file as a film.
            if video.format.name in ("tty", "bin", "xbin", "adf", "idf"):
                raise InputError(f"{path}: this is neither a text trace nor a readable video.")
            if not video.streams.video:
                raise InputError(f"{path}: it has no video stream.")
            return _packets(video, video.streams.video[0], path)
    except av.FFmpegError as error:
        raise InputError(
            f"{path}: this is neither a text trace nor a readable video: {error.strerror}."
        ) from None


def _packets(video: Any, stream: Any, path: Path) -> tuple[Array, Array, Array]:
    rows: list[tuple[Any, bool, int]] = []
    shown: list[int] = []
    # AVI and raw streams keep no display times, so the decoder has to tell the order.
    is_timed = video.format.name != "avi"
    for packet in video.demux(stream):
        if packet.size:
            is_timed = is_timed and (bool(rows) or packet.pts is not None)
            rows.append((packet.pts, packet.is_keyframe, packet.size))
            check_row_count(len(rows), path)
            packet.pts = packet.pts if is_timed else len(rows) - 1
        if not is_timed:
            shown += [frame.pts for frame in packet.decode()]
    stamps, is_key, sizes = (
        np.array(column, float) for column in zip(*rows or [(0, False, 0)], strict=True)
    )
    if is_timed and not np.isnan(stamps).any():
        return stamps * float(stream.time_base), is_key > 0, sizes
    rate = stream.codec_context.framerate or stream.guessed_rate
    if sorted(shown) != list(range(len(rows))) or not rate:
        raise InputError(
            f"{path}: its video frames have no display times. Copy it into an MP4 file."
        )
    return np.argsort(shown) / float(rate), is_key > 0, sizes
