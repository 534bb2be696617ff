"""Tables: finds the delimiter and the header, wherever the user left them."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from csrap_sched.errors import InputError
from csrap_sched.readers import shapes
from csrap_sched.readers.limits import check_row_count, check_value_count
from csrap_sched.readers.numbers import is_blank, tidy
from csrap_sched.readers.records import NAMES, Record, Records, Wish, plain
from csrap_sched.readers.units import with_row_of_units

HEADER_SEARCH_ROWS = 100
DELIMITERS = ",;\t| "
IN_ONE_CELL = "geometry", "lat_lon", "lon_lat"  # the fields that hold a whole position
POSITION_FIELDS = "x", "y", "lat", "lon", *IN_ONE_CELL
Row = tuple[int, Sequence[Any] | None]  # its number, from 1, and its cells unless it is damaged
_TOTALS = "total", "totals", "sum", "grandtotal"


def split_rows(text: str, delimiter: str) -> Iterator[Row]:
    """A space as the delimiter stands for any run of white space."""
    if delimiter == " ":
        yield from enumerate((line.split() for line in text.split("\n")), 1)
        return
    csv.field_size_limit(max(csv.field_size_limit(), 2**22))  # an outline in WKT can be long
    lines = list(io.StringIO(re.sub(rf'"[ ]+(?={re.escape(delimiter)}|\n|$)', '"', text)))
    done = 0
    while done < len(lines):
        first, rest = done, map(lines.__getitem__, range(done, len(lines)))
        reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                own = lines[done : first + reader.line_num]
                if own[1:] and all(line.count(delimiter) >= max(len(cells) - 1, 2) for line in own):
                    raise csv.Error  # its lines are rows of their own
                yield done + 1, cells
                done = first + reader.line_num
        except csv.Error:  # a quote that is never closed must not swallow the rows after it
            yield (done := done + 1), None


def read_delimited(text: str, wish: Wish, encoding_is_open: bool = False) -> Records:
    check_row_count(text.count("\n") - text.endswith("\n"), wish.path)
    check_value_count(max(map(text.count, DELIMITERS[:-1])), wish.path)
    lines = text[: 2**22].split("\n", 2 * HEADER_SEARCH_ROWS)[: 2 * HEADER_SEARCH_ROWS]
    if not (found := _by_names(lines, wish.named) or _by_content("\n".join(lines))):
        first = next((line for line in lines if line.strip()), "")
        raise no_header(wish, first, encoding_is_open)
    number, delimiter = found
    records = table_records(rows_from(text, number, delimiter), wish, "line")
    records.delimiter = delimiter
    return records


def rows_from(text: str, first: int, delimiter: str) -> Iterator[Row]:
    """From the line with this index on, whatever quotes stand above it."""
    body = "\n" * first + text.split("\n", first)[-1]
    return itertools.islice(split_rows(body, delimiter), first, None)


def _by_names(lines: list[str], named: Mapping[str, str]) -> tuple[int, str] | None:
    for (number, line), delimiter in itertools.product(
        enumerate(lines[:HEADER_SEARCH_ROWS]), DELIMITERS
    ):
        cells = next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True), [])
        later = lines[number + 1 :]
        # Prose above the header may well hold the words "latitude" and "longitude".
        is_prose = delimiter == " " and later and len(line.split()) != len(later[0].split())
        is_prose = is_prose or bool(delimiter == " " and re.search(r"\s-?\d+\.\d", line))
        if names_a_position(cells, named) and not is_prose and not _is_remark(line, later, named):
            return number, delimiter if len(cells) > 1 else "\t"
    return None


def _by_content(start: str) -> tuple[int, str] | None:
    """Of the delimiters that give a header, the one that gives it the most columns."""
    found = []
    for delimiter in "\t,;|":
        rows = [(number, cells) for number, cells in split_rows(start, delimiter) if cells]
        if (place := header_by_content([cells for _, cells in rows])) is not None:
            found.append((len(rows[place][1]), rows[place][0] - 1, delimiter))
    return max(found, key=lambda each: each[0])[1:] if found else None


def header_by_content(rows: Sequence[Sequence[Any]]) -> int | None:
    """The row that heads the first cell with a whole position in it."""
    for place, cells in enumerate(rows):
        for column in (n for n, cell in enumerate(cells) if shapes.kind_of(cell)):
            for above in range(place):
                is_wide = sum(not is_blank(cell) for cell in rows[above]) >= min(len(cells), 2)
                if is_wide and len(rows[above]) >= len(cells) and not is_blank(rows[above][column]):
                    return above
    return None


def _is_remark(line: str, later: list[str], named: Mapping[str, str]) -> bool:
    """A comment that lists the columns, above the real header."""
    return line.lstrip().startswith("#") and any(
        names_a_position(re.split(r"[,;\t|]", each), named) for each in later[:10]
    )


def names_a_position(cells: Iterable[Any], named: Mapping[str, str]) -> bool:
    words = {plain(cell) for cell in cells if cell is not None}

    def has(name: str) -> bool:
        if name not in named:
            return not words.isdisjoint(NAMES.get(name, ()))
        return not words.isdisjoint({plain(named[name]), plain(named[name].split(".")[-1])} - {""})

    return (has("x") and has("y")) or (has("lat") and has("lon")) or any(map(has, IN_ONE_CELL))


def no_header(wish: Wish, first_line: str = "", encoding_is_open: bool = False) -> InputError:
    start = f" The file starts with {first_line.encode(errors='replace').decode()[:80]!r}."
    remedy = (
        f"Name the columns with {wish.key}.x and .y, or .lat and .lon; or one that holds both "
        "with .lat_lon or .lon_lat."
    )
    if wish.role == "building":
        return InputError(f"{wish.path}: site.buildings: it holds no building outlines.")
    if encoding_is_open and not first_line.isascii():
        remedy += " If its letters are wrong here, name their code page with site.encoding."
    return InputError(
        f"{wish.path}: no header names the position, as x_m and y_m or lat and lon."
        f"{start if first_line else ''} {remedy}"
    )


def table_records(rows: Iterable[Row], wish: Wish, unit: str) -> Records:
    """The first row is the header."""
    rows, records = iter(rows), Records([])
    top, header = next(rows)
    if header is None:
        raise InputError(f"{wish.path}, {unit} {top}: a quote is out of place.")
    written = ["" if cell is None else tidy(cell) for cell in header]
    names = _distinct(written)
    is_on_map = any(plain(name) in NAMES["lat"] for name in names)
    last_total = None
    for number, cells in rows:
        place = f"{unit} {number}"
        if cells is None:
            records.items.append(Record(place, {}, fault="a quote is out of place"))
            continue
        filled = (text for cell in cells if cell is not None and (text := tidy(cell)))
        if (first := next(filled, None)) is None:
            continue
        if first.startswith("# ") or (first.startswith("#") and not any(filled)):
            continue
        if first in written and [tidy(cell or "") for cell in cells] == written:
            continue
        if number == top + 1 and (
            headed := with_row_of_units(names, [tidy(c or "") for c in cells])
        ):
            names = headed
            records.skipped.add("they give units", place)
            continue
        is_total = len(first) < 15 and first[0] in "TSGtsg" and plain(first) in _TOTALS
        if is_total and not is_on_map:  # there it may be a petrol station, unless it comes last
            records.skipped.add("they are totals", place)
            continue
        last_total = place if is_total else None
        values, fault = dict(itertools.zip_longest(names, cells[: len(names)])), None
        values.pop("", None)
        if len(cells) > len(names) and unit == "line" and any(map(tidy, cells[len(names) :])):
            fault = (
                f"{len(cells)} cells under a header of {len(names)}. "
                "A value that holds the delimiter, such as a decimal comma, needs quotes"
            )
        records.items.append(Record(place, values, fault=fault))
    if last_total:
        records.skipped.add("they are totals", records.items.pop().place)
    return records


def _distinct(names: list[str]) -> list[str]:
    """A name that comes again gets spaces added, and still matches its field."""
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        distinct.append(name and name + " " * min(seen[name], 9))
        seen[name] += 1
    return distinct
