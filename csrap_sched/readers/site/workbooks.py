"""Workbooks: xlsx, xls, xlsb and ods, by python-calamine."""

import io
from typing import Any

from csrap_sched import aside
from csrap_sched.errors import CsrapError, InputError
from csrap_sched.readers import table
from csrap_sched.readers.limits import check_row_count, check_value_count
from csrap_sched.readers.records import Records, Wish


def read_workbook(data: bytes, wish: Wish) -> Records:
    """Aside, since a tiny file can describe a huge sheet."""
    name, top, rows = aside.read(wish.path, "readers.site.workbooks.sheet_of", data, wish)
    return table.table_records(enumerate(rows, top + 1), wish, f"sheet {name!r}, row")


def sheet_of(data: bytes, wish: Wish) -> tuple[str, int, list[list[Any]]]:
    """The sheet with the positions, the place of its header, and its rows from there on."""
    from python_calamine import CalamineWorkbook, PasswordError

    try:
        book, tops = CalamineWorkbook.from_filelike(io.BytesIO(data)), {}
        for name in [name for name in book.sheet_names if wish.sheet in (None, name)]:
            sheet = book.get_sheet_by_name(name)
            check_row_count(sheet.height - 1, wish.path)
            check_value_count(sheet.total_height * sheet.total_width, wish.path)
            start = sheet.to_python(skip_empty_area=False, nrows=table.HEADER_SEARCH_ROWS)
            by_name = (n for n, row in enumerate(start) if table.names_a_position(row, wish.named))
            if (top := next(by_name, table.header_by_content(start))) is not None:
                tops[name] = top, sheet
        if (chosen := wish.choose(book.sheet_names, list(tops), "sheet")) is None:
            raise table.no_header(wish)
        top, sheet = tops[chosen]
        return chosen, top, sheet.to_python(skip_empty_area=False)[top:]
    except (CsrapError, MemoryError):
        raise
    except PasswordError:
        raise InputError(f"{wish.path}: it has a password. Save a copy without one.") from None
    except Exception as error:
        raise InputError(f"{wish.path}: this is no readable workbook: {error}") from None
