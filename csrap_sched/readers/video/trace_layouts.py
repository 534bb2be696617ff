"""Recognises which column of a text trace is which, and in what unit."""

import itertools
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers.numbers import tidy
from csrap_sched.readers.records import plain
from csrap_sched.readers.table import HEADER_SEARCH_ROWS
from csrap_sched.readers.video.clip import B_FRAME, I_FRAME, P_FRAME

KINDS = {"I": I_FRAME, "IDR": I_FRAME, "H": I_FRAME, "P": P_FRAME, "PB": P_FRAME, "B": B_FRAME}
FFPROBE = "ffprobe -select_streams v:0 -show_entries frame=pts_time,pkt_size,pict_type -of csv"
_FLAGS = re.compile(r"[K_][D_][C_]?")
_COMMENT = re.compile(r"\s*(%|#(?![A-Z/0]+[!?]|N/A))")  # but not a spreadsheet's #DIV/0!
_NOT_VIDEO = re.compile(r"\W*(side_data|stream|format)\b|.*\baudio\b")
_TIMES = {"ptstime": 1, "pktptstime": 1, "bestefforttimestamptime": 1, "times": 1, "timems": 1000}
_SIZES = {
    "pktsize": 1,
    "bytes": 1,
    "sizebytes": 1,
    "sizebyte": 1,
    "bits": 8,
    "sizebits": 8,
    "sizebit": 8,
}
_TYPES = ("picttype", "type", "frametype", "flags")

Rows = list[tuple[int, list[str]]]  # each with its line


@dataclass(frozen=True)
class Layout:
    rows: Rows
    delimiter: str
    kind: int
    size: int = 0
    time: int | None = None
    size_per_byte: int = 1
    time_per_s: int = 1
    has_send_times: bool = False  # in coding order, where the others have display times

    @property
    def has_flags(self) -> bool:
        return bool(_FLAGS.fullmatch(self.rows[0][1][self.kind]))


def find_layout(text: str, path: Path) -> Layout:
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if re.search(r"\w", line) and not _NOT_VIDEO.match(line)
    ]
    data = [(number, line) for number, line in lines if not _COMMENT.match(line)]
    for (first, line), delimiter in itertools.product(data[:HEADER_SEARCH_ROWS], "\t;|, "):
        cells = _split(line, delimiter)
        kinds = [i for i, cell in enumerate(cells) if _is_kind(cell.rpartition("=")[2])]
        if not (kinds and _numbers_in(cells)):
            continue
        for number, above in data:  # a damaged first row must not pass for a title
            if number < first and _numbers_in(_split(above, delimiter)) >= max(
                _numbers_in(cells) - 1, 2
            ):
                raise InputError(f"{path}, line {number}: it has no frame type (I, P or B).")
        rows = [(number, _split(row, delimiter)) for number, row in data if number >= first]
        preamble = [row for number, row in lines if number < first]
        layout = _name_columns(Layout(rows, delimiter, kinds[0]), preamble, path)
        for number, cells in layout.rows:
            if len(cells) <= max(layout.kind, layout.size, layout.time or 0):
                audio = " If it is audio, give ffprobe -select_streams v:0." * (cells[0] == "frame")
                raise InputError(f"{path}, line {number}: it has only {len(cells)} values.{audio}")
        return layout
    raise InputError(
        f"{path}: this is no video trace: no line has a frame type (I, P or B) and a size."
    )


def _numbers_in(cells: list[str]) -> int:
    return sum(bool(re.fullmatch(r"(\w+=)?-?\d[\d.,' ]*([eE][-+]?\d+)?", cell)) for cell in cells)


def _is_frame_number(rows: Rows) -> bool:
    """Whether the first column counts the frames. Times and sizes do not step by whole ones."""
    numbers = [
        float(cells[0])
        for _, cells in rows[:50]
        if re.fullmatch(r"\d+(\.\d+)?([eE][-+]?\d+)?", cells[0])
    ]
    is_whole = len(numbers) >= len(rows[:50]) - 1 > 0 and all(n.is_integer() for n in numbers)
    return is_whole and max(numbers) - min(numbers) < 100


def _is_kind(cell: str) -> bool:
    return cell.upper() in KINDS or bool(_FLAGS.fullmatch(cell))


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [cell.strip('"') for cell in line.split()]
    cells = re.findall(rf'\s*"[^"]*"|[^{re.escape(delimiter)}]+', line)
    return [cell for cell in (tidy(cell).strip('"').strip() for cell in cells) if cell]


def _name_columns(layout: Layout, preamble: list[str], path: Path) -> Layout:
    first = layout.rows[0][1]
    headers = [_split(line, layout.delimiter) for line in reversed(preamble)]
    if "=" in first[layout.kind]:  # ffprobe with its keys
        headers = [[cell.partition("=")[0] for cell in first]]
        rows = [(n, [cell.rpartition("=")[2] for cell in cells]) for n, cells in layout.rows]
        layout = replace(layout, rows=rows)
    for header in headers:
        names = [plain(cell) for cell in header]
        sizes = _SIZES | ({"size": 1} if "flags" in names else {})
        size = next((name for name in sizes if name in names), None)
        time = next((name for name in _TIMES if name in names), None)
        is_timed = time or not any("time" in name for name in names)
        if (
            size
            and is_timed
            and names[layout.kind : layout.kind + 1]
            and names[layout.kind] in _TYPES
        ):
            return replace(
                layout,
                size=names.index(size),
                size_per_byte=sizes[size],
                time=names.index(time) if time else None,
                time_per_s=_TIMES[time] if time else 1,
                has_send_times=layout.kind == 1 and len(first) == 5 and time == "times",
            )
    above = " ".join(preamble).lower()
    says_bits, says_bytes = (
        bool(re.search(r"\bbits?\b", above)),
        bool(re.search(r"\bbytes?\b", above)),
    )
    if _is_frame_number(layout.rows):
        width = max(len(cells) for _, cells in layout.rows[:50])
        if layout.kind == 1 and width == 5:  # EvalVid: number, type, bytes, packets, seconds
            return replace(layout, size=2, time=4, has_send_times=True)
        if layout.kind == 1 and width == 4:  # UdpTraceClient: number, type, ms, bytes
            return replace(
                layout,
                time=2,
                size=3,
                time_per_s=1000,
                size_per_byte=8 if says_bits and not says_bytes else 1,
            )
        if layout.kind == 2 and width >= 4:  # ASU: number, ms, type, bits, PSNR
            return replace(
                layout,
                time=1,
                size=3,
                time_per_s=1000,
                size_per_byte=1 if says_bytes and not says_bits else 8,
            )
    return _ffprobe_columns(layout, path)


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
    if len(whole) != 1:
        raise InputError(
            f"{path}, line {layout.rows[0][0]}: cannot tell which column is the size. Add a header "
            f"with type, time_s or time_ms, and bytes or bits; or make the trace with: {FFPROBE}"
        )
    return replace(layout, size=next(iter(whole)), time=decimals[0] if decimals else None)
