"""The sizes and times of a video file's frames, for use as a trace."""

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import av
import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.pictures.codec.containers import bare_rate, is_bare, opened
from csrap_sched.pictures.timing import on_one_clock
from csrap_sched.support.arrays import Array
from csrap_sched.support.progress import Advance

_UNCOMPRESSED = "rawvideo", "v210", "v308", "v410", "yuv4"
LEAST_DECODED = 0.45  # of the packets: an interlaced picture may come in two


class _Packet(NamedTuple):
    stamp: float  # NaN if it has none
    is_key: bool
    bytes: int


def read(
    path: Path, fps: float | None, most: int, advance: Advance, trusts_times: bool = True
) -> tuple[Array, Array, Array, list[str]]:
    """In coding order: each frame's display time in s, whether it is a key, its bytes; and remarks.

    `fps` stands in where the file has no rate. It stops after `most` packets.
    """
    otherwise = "this is neither a text trace nor a readable video"
    size = path.stat().st_size
    with path.open("rb") as file, opened(file, path, otherwise) as stream:
        if stream.codec_context.name in _UNCOMPRESSED:
            raise InputError(
                f"{path}: this is uncompressed video, so its sizes are not what a camera would "
                "send. Give it as video.scene, which encodes it."
            )
        # AVI and bare streams keep no display times, so the decoder has to tell the order.
        is_timed = stream.container.format.name != "avi" and not is_bare(stream) and trusts_times
        rows, shown, skipped = _scan(stream, is_timed, most, lambda: advance(file.tell() / size))
        if len(rows) < 2 or len(rows) >= most:  # for the caller to refuse
            return np.zeros(len(rows)), np.zeros(len(rows), bool), np.ones(len(rows)), []
        stamps, is_key, sizes = np.array(rows, float).T
        times = stamps * float(stream.time_base)
        if is_timed and np.isnan(times).any():  # MPEG-PS gives only some frames a time
            return read(path, fps, most, advance, False)
        if not is_timed:
            kept = np.sort(shown := list(dict.fromkeys(shown)))
            if len(kept) < max(LEAST_DECODED * len(rows), 2):
                raise InputError(f"{path}: only {len(kept)} of its {len(rows)} frames decode.")
            # A packet that gives no picture is a placeholder, or the second field of one.
            is_key, sizes = is_key[kept], np.add.reduceat(sizes, kept)
            times = (
                _bare_times(stream, len(kept), fps, path)
                if is_bare(stream) or np.isnan(times).any()
                else times[kept]
            )
            times = np.sort(times)[np.argsort(shown)]
    times, remarks = on_one_clock(times, is_key)
    is_kept = times >= times[0]  # an open GOP's first B frames refer to what came before
    skipped += int(np.count_nonzero(~is_kept))
    remarks += [f"{skipped} before its first I frame are left out"] if skipped else []
    return times[is_kept], is_key[is_kept] > 0, sizes[is_kept], remarks


def _scan(
    stream: Any, is_timed: bool, most: int, tick: Callable[[], None]
) -> tuple[list[_Packet], list[int], int]:
    """The packets from the first key on, their numbers in display order, and those before."""
    rows: list[_Packet] = []
    shown: list[int] = []
    skipped = 0
    for packet in _unpacked(stream):
        if not (rows or packet.is_keyframe):
            skipped += 1
            continue
        stamp = packet.pts if is_timed else packet.dts
        rows.append(_Packet(np.nan if stamp is None else stamp, packet.is_keyframe, packet.size))
        if len(rows) >= most:
            break
        if not is_timed:
            packet.pts = len(rows) - 1
            with contextlib.suppress(av.InvalidDataError):
                shown += [frame.pts for frame in stream.codec_context.decode(packet)]
        tick()
    if rows and not is_timed:
        shown += [frame.pts for frame in stream.codec_context.decode(None)]
    return rows, [number for number in shown if number is not None], skipped


def _unpacked(stream: Any) -> Iterator[Any]:
    """DivX and Xvid pack a B frame in with the frame before it, and leave a dummy in its place."""
    packets = (packet for packet in stream.container.demux(stream) if packet.size)
    if stream.codec_context.name != "mpeg4":
        yield from packets
        return
    unpack = av.BitStreamFilterContext("mpeg4_unpack_bframes", stream, stream)
    for packet in packets:
        yield from unpack.filter(packet)


def _bare_times(stream: Any, count: int, fps: float | None, path: Path) -> Array:
    if not (rate := bare_rate(stream) or fps):
        raise InputError(f"{path}: it has no frame rate of its own. Give it as video.trace_fps.")
    return np.arange(count) / rate
