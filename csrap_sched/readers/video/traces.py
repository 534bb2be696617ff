"""Video traces: EvalVid, ns-3's UdpTraceClient, ASU verbose, ffprobe, and video files."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.pictures.client import call
from csrap_sched.pictures.timing import frame_rate, pause_remarks
from csrap_sched.readers.limits import MAX_ROWS, check_row_count
from csrap_sched.readers.numbers import Numbers
from csrap_sched.readers.units import TIME
from csrap_sched.readers.video import ffprobe
from csrap_sched.readers.video.clip import (
    B_FRAME,
    I_FRAME,
    P_FRAME,
    Clip,
    coding_order,
    display_order,
)
from csrap_sched.readers.video.rows import KINDS, Layout, kind_name
from csrap_sched.readers.video.trace_layouts import find_layout
from csrap_sched.scenario.video_settings import VideoSettings
from csrap_sched.support.arrays import Array
from csrap_sched.support.text_files import GZIP_MARK, check_file, decode, read_text

MAX_VIDEO_BYTES = 16 * 2**30
MAX_FRAME_BYTES = 50_000_000


def read_trace(path: Path, video: VideoSettings) -> Clip:
    check_file(path, MAX_VIDEO_BYTES)
    try:
        with path.open("rb") as file:
            start = file.read(4096)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    if _is_binary(start):
        job = f"Reading {path.name}", None, "packets.read", path, video.trace_fps, MAX_ROWS + 1
        times, is_key, sizes, remarks = call(*job)
        check_row_count(len(times), path)
        clip = _clip(path, times, _packet_kinds(times, is_key), sizes, video)
        return replace(clip, remarks=(*remarks, *clip.remarks))
    text = read_text(path)
    if (entries := ffprobe.entries_of(text, path)) is not None:
        text = ffprobe.as_table(entries, path)
    check_row_count(text.count("\n") - text.endswith("\n"), path)
    return _from_text(find_layout(text, path), path, video)


def _is_binary(start: bytes) -> bool:
    text = decode(start)
    is_odd = re.search(r"[\x00-\x08]|^YUV4MPEG", text) or text.count("\ufffd") > 2
    return bool(is_odd) and not start.startswith(GZIP_MARK)


def _from_text(layout: Layout, path: Path, video: VideoSettings) -> Clip:
    remarks = [layout.remark] if layout.remark else []
    numbers = Numbers(
        (cells[layout.time] for _, cells in layout.rows if layout.time is not None),
        layout.delimiter,
    )

    def column(index: int, name: str, parse: Callable[[Any], Any]) -> Array:
        values = []
        for line, cells in layout.rows:
            try:
                values.append(parse(cells[index]))
            except ValueError as error:
                raise InputError(
                    f"{path}, line {line}: the {name} {cells[index]!r} {error}"
                ) from None
        return np.array(values)

    # Sizes are whole, so a mark in one groups thousands: unless they are in kbit, or all end .000.
    has_decimals = layout.size_per_byte < 1 or all(
        re.fullmatch(r"\d+[.,]000+", cells[layout.size]) for _, cells in layout.rows
    )
    parse_size = partial(numbers.read, below_1000=True) if has_decimals else _size
    sizes = column(layout.size, "size", parse_size) / layout.size_per_byte
    stamps = [] if layout.time is None else [cells[layout.time] for _, cells in layout.rows]
    if "N/A" in stamps and not layout.has_flags and (filled := ffprobe.filled_times(stamps)):
        for (_, cells), stamp in zip(layout.rows, filled, strict=True):
            cells[layout.time or 0] = stamp
    elif "N/A" in stamps and not layout.has_flags:
        layout = replace(layout, time=None)
    if layout.time is None:
        if not video.trace_fps:
            raise InputError(f"{path}: it has no times. Give the frame rate as video.trace_fps.")
        times = np.arange(len(sizes)) / video.trace_fps
    else:
        # A time in seconds has its three decimals after any mark: 1.033 is no thousand.
        in_seconds = layout.time_per_s in (1, None)
        times = column(layout.time, "time", lambda cell: numbers.read(cell, below_1000=in_seconds))
        times = times / (layout.time_per_s or _likely_unit(times, path, video, remarks))
    if layout.has_flags:
        kinds = _packet_kinds(
            times, column(layout.kind, "flags", lambda cell: cell.startswith("K"))
        )
        if 0.5 < np.mean(kinds == I_FRAME) < 1:
            raise InputError(
                f"{path}: most of its packets are keys, as those of sound are. "
                "Give ffprobe -select_streams v:0."
            )
    else:
        kinds = column(layout.kind, "type", _kind)
    clip = _ordered(path, layout, times, kinds, sizes, video)
    return replace(clip, remarks=(*remarks, *clip.remarks))


def _likely_unit(times: Array, path: Path, video: VideoSettings, remarks: list[str]) -> float:
    """Units lie a thousand apart, so only one gives a camera's frame rate. Ticks give none."""
    gap = np.ptp(times) / max(len(times) - 1, 1)
    name = next(
        (n for n in ("s", "ms", "µs", "ns") if 1 / 240 <= gap / TIME[n].per_base <= 0.25), None
    )
    if not (name or video.trace_fps or (times % 1).any()):
        raise InputError(
            f"{path}: its times have no unit, and step by {gap:g}. Head them time_s or time_ms, "
            "or give the frame rate as video.trace_fps."
        )
    if not video.trace_fps:
        remarks.append(f"its times are taken as {name or 's'} (head them time_s or time_ms to say)")
    return TIME[name or "s"].per_base


def _size(cell: str) -> int:
    if not re.fullmatch(r"\d+([.,]0{1,2})?|\d{1,3}([,.' \u00a0\u202f]\d{3})+", cell):
        raise ValueError("is not a whole number from 0.")
    return min(int(re.sub(r"[.,]0{1,2}$|\D", "", cell)), 10**15)


def _kind(cell: str) -> int:
    if kind_name(cell) not in KINDS:
        raise ValueError(f"is none of {', '.join(KINDS)}.")
    return KINDS[kind_name(cell)]


def _packet_kinds(times: Array, is_key: Array) -> Array:
    """For packets in coding order: one that is shown before an earlier one is a B frame."""
    is_b = times < np.maximum.accumulate(times)
    return np.where(is_key, I_FRAME, np.where(is_b, B_FRAME, P_FRAME))


def _ordered(
    path: Path, layout: Layout, times: Array, kinds: Array, sizes: Array, video: VideoSettings
) -> Clip:
    rising = np.diff(times) >= 0
    for row in np.flatnonzero(~rising & (kinds[1:] != B_FRAME))[:1]:
        raise InputError(
            f"{path}, line {layout.rows[row + 1][0]}: the time goes back, but this is no B frame."
        )
    if rising.all() and (kinds == B_FRAME).any():
        # In coding order, the second frame cannot be a B frame: it would have nothing to refer to.
        if layout.has_send_times and kinds[1] != B_FRAME:
            times[display_order(kinds)] = times.copy()
        else:
            order = coding_order(kinds)
            times, kinds, sizes = times[order], kinds[order], sizes[order]
    return _clip(path, times, kinds, sizes, video, layout.has_send_times)


def _clip(
    path: Path, times: Array, kinds: Array, sizes: Array, video: VideoSettings, sent: bool = False
) -> Clip:
    if len(times) < 2 or I_FRAME not in kinds:
        raise InputError(
            f"{path}: a trace needs at least two video frames, one of them an I frame."
        )
    if sizes.max() > MAX_FRAME_BYTES or sizes.min() < 0 or not sizes.any():
        raise InputError(
            f"{path}: its largest video frame has {sizes.max():,.0f} bytes; "
            f"the limits are 1 and {MAX_FRAME_BYTES:,}."
        )
    own_fps, is_steady = frame_rate(times)
    fps = video.trace_fps or own_fps
    if not 0.1 <= fps <= 300:
        raise InputError(
            f"{path}: its times give {fps:.3g} video frames per s, so they may be in another unit. "
            "Give the frame rate as video.trace_fps."
        )
    if is_steady or sent or video.trace_fps or len(np.unique(times)) < len(times):
        # Ties in sending times are settled by the frame types.
        rank = np.argsort(display_order(kinds))
        times = np.argsort(np.lexsort((rank, times))) / fps
    remarks = () if video.trace_fps else tuple(pause_remarks(times, "video.trace_fps"))
    return Clip(times - times.min(), kinds, sizes.astype(float), float(fps), remarks)
