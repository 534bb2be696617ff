"""The layout of a trace with a header: it is read by that header, or refused."""

import re
from dataclasses import replace
from pathlib import Path

from csrap_sched.errors import InputError
from csrap_sched.readers.units import TIME
from csrap_sched.readers.video import headers
from csrap_sched.readers.video.rows import (
    COMMENT,
    FLAGS,
    RENAME,
    UNIT_NAMES,
    Layout,
    is_kind,
    split,
    stated_unit,
)


def with_units(preamble: list[str], delimiter: str) -> list[str]:
    """A row of units under the header becomes a part of its names."""
    if len(preamble) < 2 or delimiter == " ":
        return preamble
    names, units = (split(line, delimiter, True) for line in preamble[-2:])
    known = {*TIME, *headers.SIZE_UNITS, *headers.OPEN_UNITS, "db"}
    if len(names) != len(units) or not known.issuperset(headers.words_of(" ".join(units))):
        return preamble
    return [*preamble[:-2], delimiter.join(map("{} {}".format, names, units))]


def find_header(
    preamble: list[str], first_row: str, delimiter: str, kind: int
) -> tuple[list[str], bool] | None:
    """The names of the columns, and whether empty cells count as columns.

    A title is no header. A line that is one, but does not match the rows, is returned all the same.
    """
    width, with_gaps = (len(split(first_row, delimiter, gaps)) for gaps in (False, True))
    for line in reversed(preamble):
        bare = line.lstrip("#% ")
        cells, prose = split(bare, delimiter), headers.names_in_prose(line)
        parts = {headers.meaning_of(name).part for name in (*cells, *prose)} - {None}
        is_last, is_comment = line is preamble[-1], bool(COMMENT.match(line))
        if delimiter != " " and len(cells) > 1:
            has_shape = len(cells) == width or (not is_comment and len(cells) >= width - 1)
        else:  # where a sentence has words enough, but seldom just as many, and no punctuation
            is_bare = len(prose) == width and not re.search(r"[,:!]|\b\d", line)
            has_shape = not is_comment and (is_bare or (bool(parts) and len(prose) >= width - 1))
        is_aligned = any(headers.meaning_of(name).part == "type" for name in prose[kind : kind + 1])
        says_so = len(parts) > 1 and (not is_comment or is_aligned or len(prose) == width)
        if not (says_so or (is_last and has_shape)):
            continue
        if delimiter != " " and len(split(line, delimiter, True)) == with_gaps > 1:
            return split(line, delimiter, True), True
        if len(cells) in (width, width - 1) and (delimiter != " " or len(prose) == len(cells)):
            return [""] * (width - len(cells)) + cells, False  # R leaves the row names unheaded
        if "type" in parts or is_last:
            return prose, False
    return None


def by_header(layout: Layout, names: list[str], above: str, path: Path) -> Layout:
    line, first = layout.rows[0]
    meanings = list(map(headers.meaning_of, names))
    kinds = [n for n, cell in enumerate(first[: len(names)]) if is_kind(cell)]
    kinds.sort(key=lambda n: (meanings[n].part != "type", bool(FLAGS.fullmatch(first[n]))))
    is_aligned = len(names) == len(first) or any(meanings[n].part == "type" for n in kinds)

    def refuse(cause: str) -> InputError:
        return InputError(f"{path}, above line {line}: its header {cause}. {RENAME}.")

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
    if unit is None and (names[size] == "pkt_size" or FLAGS.fullmatch(first[kind])):
        unit = 1  # ffprobe's
    elif unit is None:
        is_asu = (time, kind, size) == (1, 2, 3)
        has_quality = re.search(r"(?i)psnr|\by u v\b", " ".join(names))
        if is_asu and not (has_quality or stated_unit(above)):
            raise refuse(f"gives {names[size]!r} no unit, in a layout that often counts bits")
        unit = stated_unit(above) or (8 if is_asu else 1)
        remark = (
            f"{names[size]!r} is taken as {UNIT_NAMES[int(unit)]} (head it bytes or bits to say)"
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
