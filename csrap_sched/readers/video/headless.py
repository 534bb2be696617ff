"""The layout of a trace with no header, which must be one of the well-known."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers.video import ffprobe
from csrap_sched.readers.video.rows import RENAME, UNIT_NAMES, Layout, Rows, stated_unit


def by_position(layout: Layout, above: str, path: Path) -> Layout:
    def known(whose: str, unit: int, **columns: Any) -> Layout:
        remark = f"it has no header, so it is taken as {whose}, in {UNIT_NAMES[unit]}"
        return replace(layout, size_per_byte=unit, remark=remark, **columns)

    if _is_frame_number(layout.rows):
        width, unit = max(len(cells) for _, cells in layout.rows[:50]), stated_unit(above)
        if layout.kind == 1 and width == 5:  # number, type, bytes, packets, seconds
            return known("EvalVid's", 1, size=2, time=4, has_send_times=True)
        if layout.kind == 1 and width == 4:  # number, type, ms, bytes
            return known("UdpTraceClient's", unit or 1, time=2, size=3, time_per_s=1000)
        if layout.kind == 2 and width >= 4:  # number, ms, type, bits, PSNR
            return known("ASU's verbose trace", unit or 8, time=1, size=3, time_per_s=1000)
    return _ffprobe_columns(layout, path)


def _is_frame_number(rows: Rows) -> bool:
    """Whether the first column counts the frames. Times and sizes do not step by whole ones."""
    numbers = [
        float(cells[0])
        for _, cells in rows[:50]
        if re.fullmatch(r"\d+(\.\d+)?([eE][-+]?\d+)?", cells[0])
    ]
    is_whole = len(numbers) >= len(rows[:50]) - 1 > 0 and all(n.is_integer() for n in numbers)
    return is_whole and max(numbers) - min(numbers) < 100


def _ffprobe_columns(layout: Layout, path: Path) -> Layout:
    """ffprobe prints no header. The time has decimals; the size is what does not follow it."""
    width = min(len(cells) for _, cells in layout.rows)
    columns = list(zip(*(cells[:width] for _, cells in layout.rows), strict=True))
    decimals = [
        i
        for i, c in enumerate(columns)
        if re.fullmatch(r"-?\d+[.,]\d+([eE][-+]?\d+)?", c[1 % len(c)]) and len(set(c)) > len(c) / 2
    ]
    whole = {i: np.array(c, float) for i, c in enumerate(columns) if all(map(str.isdecimal, c))}
    whole = {i: values for i, values in whole.items() if values.max() > 1}
    if len(whole) > 1:
        # Timestamps, counters and file offsets rise through the trace; the frame size is fixed.
        rank = np.arange(len(layout.rows))
        whole = {
            i: values
            for i, values in whole.items()
            if np.ptp(values) > 2 and np.corrcoef(rank, np.argsort(np.argsort(values)))[0, 1] < 0.9
        }
    if len(whole) != 1 or any(cell.endswith("=") for cell in layout.rows[0][1]):
        raise InputError(
            f"{path}, line {layout.rows[0][0]}: cannot tell which column is the size. "
            f"{RENAME}; or make the trace with: {ffprobe.COMMAND}"
        )
    size, time = next(iter(whole)), decimals[0] if decimals else None
    seconds = "" if time is None else f" and column {time + 1} as seconds"
    remark = f"it has no header, so column {size + 1} is taken as bytes{seconds}, as ffprobe's"
    return replace(layout, size=size, time=time, remark=remark)
