"""Which columns of a file hold the position: two of them, or one that has it whole."""

import contextlib
import itertools
import re
from dataclasses import replace
from typing import Any

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers import shapes, table
from csrap_sched.readers.numbers import is_blank, tidy
from csrap_sched.readers.records import ABROAD, WGS84, Record, Records, Wish, match_fields, plain

SAMPLE = 200
_EAST_FIRST = "lonlat", "lnglat", "longlat", "longitudelatitude", "xy"
_SIDE = "(ref|hemi?|hemisphere|dir|direction|indicator|ind|ns|ew)"
_HEMISPHERES = {
    "lat": (f"(ns|northsouth){_SIDE}?|(gps)?lat(itude)?{_SIDE}", ("n", "s", "north", "south")),
    "lon": (
        f"(ew|we|eastwest){_SIDE}?|(gps)?(lon|lng|long|longitude){_SIDE}",
        ("e", "w", "east", "west"),
    ),
}


def two_columns(headers: list[str], wish: Wish, given_crs: str | None) -> dict[str, str]:
    """The header of each of the two fields, or nothing."""
    named = wish.named
    if wish.role == "building" or any(map(named.get, table.IN_ONE_CELL)):
        return {}
    pairs = [("lat", "lon"), ("x", "y")]
    if (given_crs and "lat" not in named) or named.get("x"):
        pairs.reverse()
    usual = [
        header for header in headers if plain(header) not in ABROAD or header in named.values()
    ]
    for among, pair in itertools.product((usual, headers), pairs):
        found = match_fields(among, pair, named, str(wish.path), wish.key)
        if len(found) == 2:
            return found
    return {}


def hemisphere_columns(records: Records, fields: dict[str, str]) -> dict[str, str]:
    """Of `lat` and `lon`, the headers of the columns that hold N or S, and E or W."""
    headers = records.headers
    headed: dict[str, str] = {}
    following: dict[str, str] = {}
    for axis, (pattern, letters) in _HEMISPHERES.items():
        for before, header in itertools.pairwise(["", *headers]):
            is_headed = re.fullmatch(pattern, plain(header))
            if is_headed or before == fields[axis]:
                cells = (row.values.get(header) for row in records.items[:SAMPLE])
                fits = [tidy(cell).lower() in letters for cell in cells if not is_blank(cell)]
                if 2 * sum(fits) > len(fits):
                    (headed if is_headed else following)[axis] = header
    # One such column under another name may well be a heading.
    return following | headed if len(following | headed) == 2 else headed


def one_column(records: Records, wish: Wish) -> dict[str, str]:
    """The field and its header. The records get their shapes and coordinate system from it."""
    wanted = [name for name in table.IN_ONE_CELL if wish.named.get(name)]
    found = match_fields(records.headers, wanted, wish.named, str(wish.path), wish.key)
    field, header = next(iter(found.items())) if found else _guess_column(records, wish)
    records.items = [_with_shape(row, row.values.get(header), field) for row in records.items]
    records.has_shapes = True
    cells = (row.values.get(header) for row in records.items[:SAMPLE])
    records.crs = next(filter(None, map(shapes.own_crs, cells)), WGS84)
    if not found and records.crs == WGS84 and not are_projected(records):
        order, other = "longitude and latitude", "lat_lon"
        if field == "lat_lon":
            order, other = "latitude and longitude", "lon_lat"
        records.remarks.append(f"{header!r} is read as {order} ({wish.key}.{other} swaps them)")
    return {field: header}


def are_projected(records: Records) -> bool:
    corners = (row.point or (row.lines or [[]])[0][:1] for row in records.items[:SAMPLE])
    with contextlib.suppress(TypeError, ValueError):
        return any(np.abs(np.array(each, float)).max(initial=0) > 360 for each in corners)
    return False


def _guess_column(records: Records, wish: Wish) -> tuple[str, str]:
    rows, found = records.items[:SAMPLE], {}
    for header in records.headers:
        cells = [cell for row in rows if not is_blank(cell := row.values.get(header))]
        kinds = [kind for cell in cells if (kind := shapes.kind_of(cell))]
        if 2 * len(kinds) >= len(cells) > 0:
            found[header] = kinds[0], cells
    drawn = [header for header, (kind, _) in found.items() if kind == "geometry"]
    if len(drawn or found) > 1:
        first, second, *_ = drawn or found
        field = "geometry" if drawn else "lat_lon"
        raise InputError(
            f"{wish.path}: both {first!r} and {second!r} could be the position. "
            f"Choose with {wish.key}.{field}."
        )
    if not found:
        raise table.no_header(wish, ", ".join(records.headers))
    if drawn:
        return "geometry", drawn[0]
    ((header, (_, cells)),) = found.items()
    is_list = isinstance(cells[0], list) and plain(header) in ("coordinates", "coords")
    is_east_first = (
        is_list
        or plain(header).endswith(_EAST_FIRST)
        or any(abs(numbers[0]) > 90 for numbers in filter(None, map(shapes.pair, cells[:5])))
    )
    return "lon_lat" if is_east_first else "lat_lon", header


def _with_shape(row: Record, cell: Any, field: str) -> Record:
    if row.fault or is_blank(cell):
        return row
    try:
        if field == "geometry":
            return Record(row.place, row.values, *shapes.shape_of(cell))
    except InputError:
        raise
    except ValueError as error:
        return replace(row, fault=str(error))
    if not (numbers := shapes.pair(_bare_pair(cell) if isinstance(cell, str) else cell)):
        is_address = isinstance(cell, str) and not re.search(r"\d\.\d", cell)
        return row if is_address else replace(row, fault=f"{cell!r:.60} is no pair of numbers")
    return Record(row.place, row.values, numbers[::-1] if field == "lat_lon" else numbers)


def _bare_pair(text: str) -> str:
    """Without the word POINT before it, or a height behind it."""
    text = re.sub(r"(?i)^\s*POINT", "", text)
    three = re.fullmatch(r"[(\[]?(-?\d+\.\d+[,; ]+-?\d+\.\d+)[,; ]+-?[\d.]+[)\]]?", text.strip())
    return three[1] if three else text
