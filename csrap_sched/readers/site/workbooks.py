"""Workbooks: xlsx, xls, xlsb and ods, by python-calamine."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import reduce
from typing import Any

from defusedxml import ElementTree

from csrap_sched.errors import CsrapError, InputError
from csrap_sched.readers import table
from csrap_sched.readers.limits import check_row_count, check_value_count
from csrap_sched.readers.records import Records, Wish
from csrap_sched.support import helper_process


def read_workbook(data: bytes, wish: Wish) -> Records:
    """Aside, since a tiny file can describe a huge sheet."""
    name, top, rows = helper_process.read(wish.path, "readers.site.workbooks.sheet_of", data, wish)
    return table.table_records(enumerate(rows, top + 1), wish, f"sheet {name!r}, row")


def sheet_of(data: bytes, wish: Wish) -> tuple[str, int, list[list[Any]]]:
    """The sheet with the positions, the place of its header, and its rows from there on."""
    from python_calamine import CalamineWorkbook, PasswordError

    try:
        book, tops, unnamed = CalamineWorkbook.from_filelike(io.BytesIO(data)), {}, {}
        for name in [name for name in book.sheet_names if wish.sheet in (None, name)]:
            sheet = book.get_sheet_by_name(name)
            check_row_count(sheet.height - 1, wish.path)
            check_value_count(sheet.total_height * sheet.total_width, wish.path)
            start = sheet.to_python(skip_empty_area=False, nrows=table.HEADER_SEARCH_ROWS)
            by_name = (n for n, row in enumerate(start) if table.names_a_position(row, wish.named))
            if (top := next(by_name, None)) is not None:
                tops[name] = top, sheet
            elif (top := table.header_by_content(start)) is not None:
                unnamed[name] = top, sheet
        tops = tops or unnamed
        if (chosen := wish.choose(book.sheet_names, list(tops), "sheet")) is None:
            raise table.no_header(wish)
        top, sheet = tops[chosen]
        rows = sheet.to_python(skip_empty_area=False)
        for row, column, words in _errors(data, chosen):
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = words
        return chosen, top, rows[top:]
    except (CsrapError, MemoryError):
        raise
    except PasswordError:
        raise InputError(f"{wish.path}: it has a password. Save a copy without one.") from None
    except Exception as error:
        raise InputError(f"{wish.path}: this is no readable workbook: {error}") from None


def _errors(data: bytes, sheet: str) -> Iterator[tuple[int, int, str]]:
    """An xlsx sheet's cells such as #REF!, which calamine gives as empty: row, column and text."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        if "xl/workbook.xml" not in book.namelist():
            return
        parts = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
        sheets, links = (ElementTree.fromstring(book.read(part)) for part in parts)
        own = next(each for each in sheets.iterfind(".//{*}sheet") if each.get("name") == sheet)
        key = next(value for name, value in own.items() if name.endswith("}id"))
        target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
        cells = book.read(target[1:] if target.startswith("/") else f"xl/{target}")
    error = rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:(?!</c>).)*?<v>([^<]*)'
    for letters, row, words in re.findall(error, cells) if b' t="e"' in cells else ():
        column = reduce(lambda number, letter: 26 * number + letter - ord("@"), letters, 0)
        yield int(row) - 1, column - 1, words.decode()
