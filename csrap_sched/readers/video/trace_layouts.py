"""Recognises which column of a text trace is which, and in what unit."""

import csv
import itertools
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers.numbers import tidy
from csrap_sched.readers.table import HEADER_SEARCH_ROWS
from csrap_sched.readers.video import ffprobe, headers
from csrap_sched.readers.video.clip import B_FRAME, I_FRAME, P_FRAME

KINDS = {
    "I": I_FRAME,
    "IDR": I_FRAME,
    "H": I_FRAME,
    "P": P_FRAME,
    "PB": P_FRAME,
    "S": P_FRAME,
    "B": B_FRAME,
}
_FLAGS = re.compile(r"[K_][D_][C_]?")
_COMMENT = re.compile(r"\s*(%|#(?![A-Z/0]+[!?]|N/A))")  # but not a spreadsheet's #DIV/0!
_NOT_VIDEO = re.compile(r"\W*(side_data|stream|format)\b|.*\baudio\b")
_UNIT_NAMES = {1: "bytes", 8: "bits"}
_RENAME = "Head its columns type, time_s or time_ms, and bytes or bits"

Rows = list[tuple[int, list[str]]]  # each with its line


@dataclass(frozen=True)
class Layout:
    rows: Rows
    delimiter: str
    kind: int
    size: int = 0
    time: int | None = None
    size_per_byte: float = 1
    time_per_s: float | None = 1  # None if its header gives no unit
    has_send_times: bool = False  # in coding order, where the others have display times
    remark: str | None = None  # what is assumed

    @property
    def has_flags(self) -> bool:
        return bool(_FLAGS.fullmatch(self.rows[0][1][self.kind]))


def find_layout(text: str, path: Path) -> Layout:
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if re.search(r"\w", line) and not (_NOT_VIDEO.match(line) and not _names_columns(line))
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
        preamble = _with_units([row for number, row in lines if number < first], delimiter)
        layout = Layout(rows, delimiter, kinds[0])
        if "=" in cells[kinds[0]]:  # ffprobe with its keys
            names = [cell.partition("=")[0] for cell in cells]
            rows = [(n, [cell.rpartition("=")[2] for cell in row]) for n, row in rows]
            layout = _by_header(replace(layout, rows=rows), names, "", path)
        elif header := _header(preamble, line, delimiter, kinds[0]):
            names, keeps_gaps = header
            if keeps_gaps:
                rows = [(n, _split(row, delimiter, True)) for n, row in data if n >= first]
            layout = _by_header(replace(layout, rows=rows), names, " ".join(preamble), path)
        else:
            layout = _by_position(layout, " ".join(preamble), path)
        for number, cells in layout.rows:
            if len(cells) <= max(layout.kind, layout.size, layout.time or 0):
                audio = " If it is audio, give ffprobe -select_streams v:0." * (cells[0] == "frame")
                raise InputError(f"{path}, line {number}: it has only {len(cells)} values.{audio}")
        return layout
    if data and all(
        0 < _numbers_in(row) == len(row)
        for row in (re.split(r"[\s;,]+", line.strip()) for _, line in data[-5:])
    ):
        raise InputError(
            f"{path}: it has numbers but no frame types, as a terse trace has, so what depends on "
            f"what is unknown. Take the verbose trace, or add a column of I, P or B. {_RENAME}."
        )
    raise InputError(
        f"{path}: this is no video trace: no line has a frame type (I, P or B) and a size."
    )


def _names_columns(line: str) -> bool:
    cells = re.split(r"[\s,;|]+", line.strip())
    parts = {headers.meaning_of(cell).part for cell in cells}
    return parts >= {"size", "type"} and not _numbers_in(cells)


def kind_name(cell: str) -> str:
    return cell.upper().removesuffix("-SLICE")  # as x265 writes it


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
    return kind_name(cell) in KINDS or bool(_FLAGS.fullmatch(cell))


def _split(line: str, delimiter: str, keeps_gaps: bool = False) -> list[str]:
    if delimiter == " ":
        return [cell.strip('"') for cell in line.split()]
    if keeps_gaps:
        return list(
            map(
                tidy, next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True))
            )
        )
    cells = re.findall(rf'\s*"[^"]*"|[^{re.escape(delimiter)}]+', line)
    return [cell for cell in (tidy(cell).strip('"').strip() for cell in cells) if cell]


def _with_units(preamble: list[str], delimiter: str) -> list[str]:
    """A row of units under the header becomes a part of its names."""
    if len(preamble) < 2 or delimiter == " ":
        return preamble
    names, units = (_split(line, delimiter, True) for line in preamble[-2:])
    known = {*headers.TIME_UNITS, *headers.SIZE_UNITS, *headers.OPEN_UNITS, "db"}
    if len(names) != len(units) or not known.issuperset(headers.words_of(" ".join(units))):
        return preamble
    return [*preamble[:-2], delimiter.join(map("{} {}".format, names, units))]


def _header(
    preamble: list[str], first_row: str, delimiter: str, kind: int
) -> tuple[list[str], bool] | None:
    """The names of the columns, and whether empty cells count as columns.

    A title is no header. A line that is one, but does not match the rows, is returned all the same.
    """
    width, with_gaps = (len(_split(first_row, delimiter, gaps)) for gaps in (False, True))
    for line in reversed(preamble):
        bare = line.lstrip("#% ")
        cells, prose = _split(bare, delimiter), headers.names_in_prose(line)
        parts = {headers.meaning_of(name).part for name in (*cells, *prose)} - {None}
        is_last, is_comment = line is preamble[-1], bool(_COMMENT.match(line))
        if delimiter != " " and len(cells) > 1:
            has_shape = len(cells) == width or (not is_comment and len(cells) >= width - 1)
        else:  # where a sentence has words enough, but seldom just as many, and no punctuation
            is_bare = len(prose) == width and not re.search(r"[,:!]|\b\d", line)
            has_shape = not is_comment and (is_bare or (bool(parts) and len(prose) >= width - 1))
        is_aligned = any(headers.meaning_of(name).part == "type" for name in prose[kind : kind + 1])
        says_so = len(parts) > 1 and (not is_comment or is_aligned or len(prose) == width)
        if not (says_so or (is_last and has_shape)):
            continue
        if delimiter != " " and len(_split(line, delimiter, True)) == with_gaps > 1:
            return _split(line, delimiter, True), True
        if len(cells) in (width, width - 1) and (delimiter != " " or len(prose) == len(cells)):
            return [""] * (width - len(cells)) + cells, False  # R leaves the row names unheaded
        if "type" in parts or is_last:
            return prose, False
    return None


def _by_header(layout: Layout, names: list[str], above: str, path: Path) -> Layout:
    line, first = layout.rows[0]
    meanings = list(map(headers.meaning_of, names))
    kinds = [n for n, cell in enumerate(first[: len(names)]) if _is_kind(cell)]
    kinds.sort(key=lambda n: (meanings[n].part != "type", bool(_FLAGS.fullmatch(first[n]))))
    is_aligned = len(names) == len(first) or any(meanings[n].part == "type" for n in kinds)

    def refuse(cause: str) -> InputError:
        return InputError(f"{path}, above line {line}: its header {cause}. {_RENAME}.")

    def column(part: str) -> int | None:
        found = [n for n, each in enumerate(meanings[: len(first)]) if each.part == part]
        found = [n for n in found if first[n].upper() != "N/A"]
        best = [n for n in found if meanings[n].rank == max(meanings[m].rank for m in found)]
        if len(best) > 1:
            raise refuse(f"has both {names[best[0]]!r} and {names[best[1]]!r} for the {part}")
        return best[0] if best else None

    if not (kinds and is_aligned and meanings[kinds[0]].part in ("type", None)):
        raise refuse(f"{names!r:.100} does not match the rows")
    is_log = "encode order" in " ".join(names).lower()  # x265's, whose times are its own
    size, time, kind = column("size"), None if is_log else column("time"), kinds[0]
    if size is None:
        raise refuse(f"{names!r:.100} names no size")
    unit, remark = meanings[size].unit, None
    if unit is None and not set(headers.words_of(names[size])).isdisjoint(headers.OPEN_UNITS):
        raise refuse(f"{names[size]!r} is in an unclear unit")
    if unit is None and (names[size] == "pkt_size" or _FLAGS.fullmatch(first[kind])):
        unit = 1  # ffprobe's
    elif unit is None:
        is_asu = (time, kind, size) == (1, 2, 3)
        has_quality = re.search(r"(?i)psnr|\by u v\b", " ".join(names))
        if is_asu and not (has_quality or _stated_unit(above)):
            raise refuse(f"gives {names[size]!r} no unit, in a layout that often counts bits")
        unit = _stated_unit(above) or (8 if is_asu else 1)
        remark = (
            f"{names[size]!r} is taken as {_UNIT_NAMES[int(unit)]} (head it bytes or bits to say)"
        )
    return replace(
        layout,
        kind=kind,
        size=size,
        time=time,
        size_per_byte=unit,
        time_per_s=1 if time is None else meanings[time].unit,
        has_send_times=is_log
        or ((kind, len(first)) == (1, 5) and time is not None and meanings[time].unit in (1, None)),
        remark=remark,
    )


def _stated_unit(above: str) -> int | None:
    says = [
        unit
        for unit, name in _UNIT_NAMES.items()
        if re.search(rf"(?<!\d)(?<!\d[ -])\b{name}?\b", above.lower())
    ]
    return says[0] if len(says) == 1 else None


def _by_position(layout: Layout, above: str, path: Path) -> Layout:
    """For a trace with no header, whose layout is one of the well-known."""

    def known(whose: str, unit: int, **columns: Any) -> Layout:
        remark = f"it has no header, so it is taken as {whose}, in {_UNIT_NAMES[unit]}"
        return replace(layout, size_per_byte=unit, remark=remark, **columns)

    if _is_frame_number(layout.rows):
        width, unit = max(len(cells) for _, cells in layout.rows[:50]), _stated_unit(above)
        if layout.kind == 1 and width == 5:  # number, type, bytes, packets, seconds
            return known("EvalVid's", 1, size=2, time=4, has_send_times=True)
        if layout.kind == 1 and width == 4:  # number, type, ms, bytes
            return known("UdpTraceClient's", unit or 1, time=2, size=3, time_per_s=1000)
        if layout.kind == 2 and width >= 4:  # number, ms, type, bits, PSNR
            return known("ASU's verbose trace", unit or 8, time=1, size=3, time_per_s=1000)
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
    if len(whole) != 1 or any(cell.endswith("=") for cell in layout.rows[0][1]):
        raise InputError(
            f"{path}, line {layout.rows[0][0]}: cannot tell which column is the size. "
            f"{_RENAME}; or make the trace with: {ffprobe.COMMAND}"
        )
    size, time = next(iter(whole)), decimals[0] if decimals else None
    seconds = "" if time is None else f" and column {time + 1} as seconds"
    remark = f"it has no header, so column {size + 1} is taken as bytes{seconds}, as ffprobe's"
    return replace(layout, size=size, time=time, remark=remark)
