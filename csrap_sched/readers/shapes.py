"""Positions that stand in one cell: WKT, a GeoJSON geometry, or a pair of numbers."""

import json
import re
from collections.abc import Iterator
from typing import Any

from csrap_sched.readers.records import Line
from csrap_sched.support.extras import extra

Shape = tuple[tuple[Any, Any] | None, list[Line] | None]  # a Record's `point` and `lines`

_WKT = re.compile(
    r"(?i)\s*(SRID=(?P<srid>\d+);)?\s*(?P<body>(MULTI)?(POINT|LINESTRING|POLYGON) ?Z?M?\s*\(.*)",
    re.S,
)
_POINT = re.compile(r"(?i)POINT ?Z?M?\s*\(\s*([^\s()]+)\s+([^\s()]+)[^()]*\)\s*")
_NUMBER = r"([-+]?\d+\.\d+|0)°?"
# Bare or in brackets; in brackets also on the line after an address.
_PAIR = re.compile(rf"(?:\s*[(\[]?|.*\n\s*\()\s*{_NUMBER}\s*[,;\s]\s*{_NUMBER}\s*[)\]]?\s*", re.S)


_KEYED = re.compile(r"""(?i)["'](lat|latitude|lon|lng|long|longitude)["']\s*:\s*["']?([-+.\de]+)""")


def kind_of(cell: Any) -> str | None:
    """ "geometry", whose order is east then north, or "pair", whose order is open; or None."""
    if isinstance(cell, dict):
        return "geometry" if is_geometry(cell) else None
    if isinstance(cell, str) and (
        _WKT.match(cell) or re.match(r"\s*\{.*coordinates.:", cell, re.S) or _keyed_point(cell)
    ):
        return "geometry"
    numbers = pair(cell)
    # Other pairs, such as a size or two headings, are seldom so fine.
    return "pair" if numbers and any(round(number, 2) != number for number in numbers) else None


def is_geometry(value: Any) -> bool:
    return (
        isinstance(value, dict)
        and "type" in value
        and ("coordinates" in value or "geometries" in value)
    )


def pair(cell: Any) -> tuple[float, float] | None:
    if isinstance(cell, list) and len(cell) == 5:  # Socrata's: an address, the pair, and two more
        cell = cell[1:3]
    if isinstance(cell, list) and len(cell) in (2, 3):
        cell = f"{cell[0]}, {cell[1]}"
    match = _PAIR.fullmatch(cell) if isinstance(cell, str) and len(cell) < 500 else None
    return (float(match[1]), float(match[2])) if match else None


def _keyed_point(text: str) -> list[str] | None:
    """East and north, from an object with one of each, as in {'lon': 16.37, 'lat': 48.2}."""
    found = _KEYED.findall(text) if text.lstrip().startswith("{") else []
    by_axis = {key.lower().startswith("lat"): number for key, number in found}
    return [by_axis[False], by_axis[True]] if len(found) == len(by_axis) == 2 else None


def own_crs(cell: Any) -> str | None:
    match = _WKT.match(cell) if isinstance(cell, str) else None
    return f"EPSG:{match['srid']}" if match and match["srid"] else None


def shape_of(geometry: Any) -> Shape:
    """Of WKT or GeoJSON. Both parts are None if it is empty; a ValueError if it is malformed."""
    try:
        if isinstance(geometry, str):
            geometry = _parsed(geometry)
        if not geometry or not (geometry.get("coordinates") or geometry.get("geometries")):
            return None, None
        if geometry["type"] == "Point":
            east, north, *_ = geometry["coordinates"]
            return (east, north), None
        lines = list(_lines(geometry))
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError, RecursionError):
        raise ValueError("its coordinates are malformed") from None
    return (lines[0][0], None) if sum(map(len, lines)) == 1 else (None, lines)


def _parsed(text: str) -> Any:
    if text.strip().upper().endswith("EMPTY"):
        return None
    if not (wkt := _WKT.match(text)):
        if "coordinates" not in text and (keyed := _keyed_point(text)):
            return {"type": "Point", "coordinates": keyed}
        return json.loads(text.translate(str.maketrans("'()", '"[]')))  # also as Python prints it
    if point := _POINT.fullmatch(wkt["body"]):
        return {"type": "Point", "coordinates": [float(point[1]), float(point[2])]}
    shapely = extra("shapely", "geo", "WKT")
    return shapely.from_wkt(wkt["body"], on_invalid="ignore").__geo_interface__


def _lines(geometry: dict[str, Any]) -> Iterator[Line]:
    def walk(nested: Any) -> Iterator[Line]:
        if isinstance(nested[0][0], list | tuple):
            for part in nested:
                yield from walk(part)
        else:
            yield [(float(east), float(north)) for east, north, *_ in nested]

    if geometry["type"] == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _lines(part)
    else:
        coordinates = geometry["coordinates"]
        yield from walk([coordinates] if geometry["type"] == "Point" else coordinates)
