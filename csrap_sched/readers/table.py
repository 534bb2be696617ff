"""CSV, TSV and xlsx: finds the delimiter and the header, wherever the user left them."""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from csrap_sched.errors import InputError, suggestion
from csrap_sched.readers.numbers import tidy
from csrap_sched.readers.records import NAMES, Record, Records, check_row_count, plain
from csrap_sched.text import MAX_FILE_BYTES

HEADER_SEARCH_ROWS = 100
Row = tuple[int, Sequence[Any]]  # its number, from 1, and its cells


def split_rows(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    """A space as the delimiter stands for any run of white space."""
    if delimiter == " ":
        yield from enumerate((line.split() for line in text.split("\n")), 1)
        return
    # A quote that is never closed would swallow the rows after it.
    text = re.sub(rf'"[ ]+(?={re.escape(delimiter)}|\n|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {number}: a quote is out of place ({error}).") from None


def read_delimited(text: str, path: Path, named: Mapping[str, str], key: str) -> Records:
    check_row_count(text.count("\n"), path)
    lines = text.split("\n")
    for number, line in enumerate(lines[:HEADER_SEARCH_ROWS]):
        for delimiter in ",;\t| ":
            cells = next(
                csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True), []
            )
            # Prose above the header may well hold the words "latitude" and "longitude".
            is_prose = (
                delimiter == " "
                and len(lines[number + 1 :][:1])
                and len(line.split()) != len(lines[number + 1].split())
            )
            if (
                _is_header(cells, named)
                and not is_prose
                and not _is_remark(line, lines[number + 1 :], named)
            ):
                body = "\n" * number + "\n".join(lines[number:])
                rows = itertools.islice(split_rows(body, delimiter, path), number, None)
                return Records(_records(rows, path, "line"), delimiter=delimiter)
    raise _no_header(path, next(line for line in lines if line.strip()), key)


def _is_remark(line: str, later: list[str], named: Mapping[str, str]) -> bool:
    """A comment that lists the columns, above the real header."""
    return line.lstrip().startswith("#") and any(
        _is_header(re.split(r"[,;\t|]", each), named) for each in later[:10]
    )


def check_zip(archive: zipfile.ZipFile, path: Path) -> None:
    if sum(entry.file_size for entry in archive.infolist()) > MAX_FILE_BYTES:
        raise InputError(f"{path}: unpacked, it is over the limit of {MAX_FILE_BYTES >> 20} MiB.")


def read_workbook(
    data: bytes, path: Path, named: Mapping[str, str], sheet: str | None, role: str
) -> Records:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            tables = {}
            for page in book.worksheets:
                page.reset_dimensions()  # some programs write wrong ones
                rows = enumerate(page.iter_rows(values_only=True), 1)
                for row in itertools.islice(rows, HEADER_SEARCH_ROWS):
                    if _is_header(row[1], named):
                        tables[page.title] = itertools.chain([row], rows)
                        break
            if sheet is not None and sheet not in book.sheetnames:
                raise InputError(
                    f"{path}: there is no sheet {sheet!r}.{suggestion(sheet, book.sheetnames)}"
                )
            titles = [title for title in tables if sheet in (None, title)]
            if len(titles) > 1:
                titles = [title for title in titles if role in title.lower()] or titles
            if not titles:
                raise _no_header(path, "", f"site.{role}_columns")
            if len(titles) > 1:
                raise InputError(
                    f"{path}: the sheets {titles} have positions. Choose with site.{role}_sheet."
                )
            return Records(_records(tables[titles[0]], path, f"sheet {titles[0]!r}, row"))
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{path}: this is no readable xlsx workbook: {error}") from None


def _is_header(cells: Sequence[Any], named: Mapping[str, str]) -> bool:
    words = {plain(cell) for cell in cells if cell is not None}

    def has(name: str) -> bool:
        return plain(named[name]) in words if name in named else not words.isdisjoint(NAMES[name])

    return (has("x") and has("y")) or (has("lat") and has("lon"))


def _no_header(path: Path, first_line: str, key: str) -> InputError:
    start = f" The file starts with {first_line.encode(errors='replace').decode()[:80]!r}."
    return InputError(
        f"{path}: no header names the position, as x_m and y_m or lat and lon."
        f"{start if first_line else ''} Name the columns with {key}.x and .y, or .lat and .lon."
    )


def _records(rows: Iterable[Row], path: Path, unit: str) -> list[Record]:
    rows = iter(rows)
    top, header = next(rows)
    names = ["" if cell is None else tidy(cell) for cell in header]
    known = {word for words in NAMES.values() for word in words}
    for name in names:
        if names.count(name) > 1 and plain(name) in known:
            raise InputError(f"{path}, {unit} {top}: the column {name!r} appears twice.")
    records: list[Record] = []
    for number, cells in rows:
        texts = ["" if cell is None else tidy(cell) for cell in cells]
        filled = [text for text in texts if text]
        is_comment = (
            filled
            and filled[0].startswith("#")
            and (len(filled) == 1 or filled[0].startswith("# "))
        )
        if not filled or is_comment or texts == names:
            continue
        if any(texts[len(names) :]) and unit == "line":
            raise InputError(
                f"{path}, line {number}: {len(cells)} cells under a header of {len(names)}. "
                "A value that holds the delimiter, such as a decimal comma, needs quotes."
            )
        if plain(filled[0]) in ("total", "totals", "sum", "grandtotal"):
            raise InputError(f"{path}, {unit} {number}: remove this row of totals: it is no place.")
        check_row_count(len(records), path)
        values = dict(itertools.zip_longest(names, cells[: len(names)]))
        values.pop("", None)
        records.append(Record(f"{unit} {number}", values))
    return records
