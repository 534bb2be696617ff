"""Finds a text trace's rows, and from them which column is which, and in what unit."""

import itertools
import re
from dataclasses import replace
from pathlib import Path

from csrap_sched.errors import InputError
from csrap_sched.readers.table import HEADER_SEARCH_ROWS
from csrap_sched.readers.video import headers
from csrap_sched.readers.video.headed import by_header, find_header, with_units
from csrap_sched.readers.video.headless import by_position
from csrap_sched.readers.video.rows import COMMENT, RENAME, Layout, is_kind, numbers_in, split

_NOT_VIDEO = re.compile(r"\W*(side_data|stream|format)\b|.*\baudio\b")


def find_layout(text: str, path: Path) -> Layout:
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if re.search(r"\w", line) and not (_NOT_VIDEO.match(line) and not _names_columns(line))
    ]
    data = [(number, line) for number, line in lines if not COMMENT.match(line)]
    for (first, line), delimiter in itertools.product(data[:HEADER_SEARCH_ROWS], "\t;|, "):
        cells = split(line, delimiter)
        kinds = [i for i, cell in enumerate(cells) if is_kind(cell.rpartition("=")[2])]
        if not (kinds and numbers_in(cells)):
            continue
        for number, above in data:  # a damaged first row must not pass for a title
            if number < first and numbers_in(split(above, delimiter)) >= max(
                numbers_in(cells) - 1, 2
            ):
                raise InputError(f"{path}, line {number}: it has no frame type (I, P or B).")
        rows = [(number, split(row, delimiter)) for number, row in data if number >= first]
        preamble = with_units([row for number, row in lines if number < first], delimiter)
        layout = Layout(rows, delimiter, kinds[0])
        if "=" in cells[kinds[0]]:  # ffprobe with its keys
            names = [cell.partition("=")[0] for cell in cells]
            rows = [(n, [cell.rpartition("=")[2] for cell in row]) for n, row in rows]
            layout = by_header(replace(layout, rows=rows), names, "", path)
        elif header := find_header(preamble, line, delimiter, kinds[0]):
            names, keeps_gaps = header
            if keeps_gaps:
                rows = [(n, split(row, delimiter, True)) for n, row in data if n >= first]
            layout = by_header(replace(layout, rows=rows), names, " ".join(preamble), path)
        else:
            layout = by_position(layout, " ".join(preamble), path)
        for number, cells in layout.rows:
            if len(cells) <= max(layout.kind, layout.size, layout.time or 0):
                audio = " If it is audio, give ffprobe -select_streams v:0." * (cells[0] == "frame")
                raise InputError(f"{path}, line {number}: it has only {len(cells)} values.{audio}")
        return layout
    if data and all(
        0 < numbers_in(row) == len(row)
        for row in (re.split(r"[\s;,]+", line.strip()) for _, line in data[-5:])
    ):
        raise InputError(
            f"{path}: it has numbers but no frame types, as a terse trace has, so what depends on "
            f"what is unknown. Take the verbose trace, or add a column of I, P or B. {RENAME}."
        )
    raise InputError(
        f"{path}: this is no video trace: no line has a frame type (I, P or B) and a size."
    )


def _names_columns(line: str) -> bool:
    cells = re.split(r"[\s,;|]+", line.strip())
    parts = {headers.meaning_of(cell).part for cell in cells}
    return parts >= {"size", "type"} and not numbers_in(cells)
