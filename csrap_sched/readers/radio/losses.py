"""A user's table of losses: `camera`, `cell` and `loss_db`, as text or in Parquet."""

import io
import itertools
import math
import re
from pathlib import Path
from typing import Any, NamedTuple

from csrap_sched.errors import InputError
from csrap_sched.readers import code_pages, table
from csrap_sched.readers.limits import check_row_count
from csrap_sched.readers.numbers import Numbers, is_blank, tidy
from csrap_sched.readers.plausibility.columns import check_unread
from csrap_sched.readers.records import Record, Wish, plain, some
from csrap_sched.readers.units import LEVEL, split_unit
from csrap_sched.support.spreadsheet import unguard
from csrap_sched.support.text_files import as_text, read_bytes

COLUMNS = "camera", "cell", "loss_db"
MOST_DB = 400
WAYS = "id", "number"  # a header may say how its column names them, as `camera_id` does
_STATION = "bs|basestation|enb|enodeb|gnb"
_ENDS = {"camera": "camera|cam|ue", "cell": f"cell|sector|{_STATION}"}
_LOSS = "loss|pathloss|couplingloss|totalloss|pl|attenuation"
_RENAME = "Head the columns so, and give losses in dB, not gains or received powers."


class Loss(NamedTuple):
    place: str
    camera: str  # a number or an id
    cell: str
    loss_db: float  # inf where no signal arrives


class LossFile(NamedTuple):
    rows: list[Loss]
    ways: list[str]  # that the headers give for the cameras and for the cells, or ""
    station_header: str | None  # that of the cells, if it speaks of whole base stations
    remarks: list[str]
    warnings: list[str]


def read_losses(path: Path) -> LossFile:
    data = read_bytes(path)
    rows, delimiter = (_parquet(data, path), "") if data.startswith(b"PAR1") else _text(data, path)
    if not rows:
        raise InputError(f"{path}: it holds no losses.")
    found = list(next((row.values for row in rows if row.values), COLUMNS))
    headers = _headers(found, path)
    numbers = Numbers((row.values.get(headers[2]) for row in rows), delimiter)
    losses = []
    for row in rows:
        try:
            if row.fault:
                raise ValueError(f"{row.fault}.")
            camera, cell, loss = map(row.values.get, headers)
            losses.append(Loss(row.place, _name(camera), _name(cell), _decibels(loss, numbers)))
        except ValueError as error:
            raise InputError(f"{path}, {row.place}: {error}") from None
    ways = [next((way for way in WAYS if plain(h).endswith(way)), "") for h in headers[:2]]
    remarks = [
        f"{header!r} is read as {name}" + ", with shadowing and both antennas" * (name == "loss_db")
        for name, header in zip(COLUMNS, headers, strict=True)
        if not plain(header).startswith(plain(name))
    ]
    unread = [header for header in found if header not in headers]
    station = headers[1] if re.match(_STATION, plain(headers[1])) else None
    return LossFile(losses, ways, station, remarks, check_unread(rows, unread, {"losses"}))


def _column(header: str) -> str | None:
    if split_unit(header, LEVEL, _LOSS)[0] in _LOSS.split("|"):
        return "loss_db"
    ways = f"({'|'.join(WAYS)})?"
    return next(
        (n for n, words in _ENDS.items() if re.fullmatch(f"({words}){ways}", plain(header))), None
    )


def _headers(found: list[str], path: Path) -> list[str]:
    """A column's documented name goes before its others."""
    headers = []
    for name in COLUMNS:
        fitting = [header for header in found if _column(header) == name]
        own = [header for header in fitting if plain(header).startswith(plain(name))] or fitting
        if len(own) != 1:
            raise InputError(
                f"{path}: its header must name each of {', '.join(COLUMNS)} once, but has "
                f"{some(own) or 'none'} for {name}. {_RENAME}"
            )
        headers += own
    return headers


def _text(data: bytes, path: Path) -> tuple[list[Record], str]:
    guessed = None if b"\0" in data[:4096] else code_pages.guess(data)
    text = as_text(data, path, None if guessed == code_pages.MIXED else guessed)
    check_row_count(text.count("\n") - text.endswith("\n"), path)
    lines = text[: 2**20].split("\n")[: table.HEADER_SEARCH_ROWS]
    # Spaces come last, as the words of a title may be those of the columns.
    for delimiter, (number, line) in itertools.product(table.DELIMITERS, enumerate(lines)):
        _, cells = next(table.split_rows(line, delimiter), (0, None))
        if {*COLUMNS} <= {*map(_column, cells or ())}:
            rows = table.rows_from(text, number, delimiter)
            wish = Wish(path, "loss", {}, None, None)
            return table.table_records(rows, wish, "line").items, delimiter
    raise InputError(f"{path}: no header names the columns {', '.join(COLUMNS)}. {_RENAME}")


def _parquet(data: bytes, path: Path) -> list[Record]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(io.BytesIO(data))
        check_row_count(file.metadata.num_rows, path)
        rows = file.read(_headers(file.schema_arrow.names, path)).to_pylist()
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{path}: this is no readable Parquet file: {error}") from None
    return [Record(f"row {number}", row) for number, row in enumerate(rows, 1)]


def _name(cell: Any) -> str:
    if cell is None or not tidy(cell):
        raise ValueError("its camera or its cell is missing.")
    return unguard(tidy(cell))


def _decibels(cell: Any, numbers: Numbers) -> float:
    if is_blank(cell) or tidy(cell).lower() in ("inf", "+inf", "infinity", "∞", "nan"):
        return math.inf
    try:
        loss_db = numbers.read(cell, "db", below_1000=True)
    except ValueError as error:
        raise ValueError(f"loss_db {cell!r:.60} {error}") from None
    if not 0 <= loss_db <= MOST_DB:
        hint = " Write a linear ratio in dB, and leave a pair without a signal blank."
        hint = " A gain or a received power has the other sign." if loss_db < 0 else hint
        raise ValueError(f"loss_db {cell!r:.60} must be from 0 to {MOST_DB}.{hint}")
    return loss_db
