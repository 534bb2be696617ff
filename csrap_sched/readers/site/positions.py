"""Where each row of a file stands, and in what system. A few rows may have no such place."""

import contextlib
import itertools
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.arrays import Array
from csrap_sched.errors import InputError
from csrap_sched.extras import extra
from csrap_sched.readers import shapes, table
from csrap_sched.readers.numbers import AmbiguityError, Numbers, is_blank
from csrap_sched.readers.records import (
    ABROAD,
    WGS84,
    Line,
    Record,
    Records,
    Skips,
    Wish,
    match_fields,
    plain,
    where,
)
from csrap_sched.readers.site import projections

NO_POSITION = "they have no position"
METRES = "m|metres|meters"
MOST_FAULTY = 0.1  # of the rows, or one: with more, it is not the rows that are wrong
SAMPLE = 200
_ORDERS = "longitude and latitude", "latitude and longitude"
_EAST_FIRST = "lonlat", "lnglat", "longlat", "longitudelatitude", "xy"

Fault = tuple[str, str]  # a place, and what is wrong there


def skip_faults(
    faults: list[Fault], sound: int, skipped: Skips, path: Path, hint: str = ""
) -> None:
    if len(faults) >= max(sound, 1) or len(faults) > max(MOST_FAULTY * (sound + len(faults)), 1):
        place, cause = faults[0]
        more = f" {len(faults) - 1:,} more rows cannot be read either." * (len(faults) > 1)
        raise InputError(f"{path}, {place}: {cause.rstrip('.')}.{more}{hint}")
    for place, cause in faults:
        skipped.add("they cannot be read", f"{place}: {cause.split('. ')[0].rstrip('.')}")


class Positions:
    """Finds the columns of the position, and turns one that holds it whole into shapes.

    `fields` then has the headers that are used, and `crs` the system: None for plain metres.
    """

    def __init__(self, records: Records, wish: Wish, given_crs: str | None) -> None:
        self.records, self._wish, self._path = records, wish, wish.path
        self.fields: dict[str, str] = {}
        own = records.crs
        if records.has_shapes and not any(row.point or row.lines for row in records.items):
            records.has_shapes = not table.names_a_position(records.headers, wish.named)
        if not records.has_shapes:
            records.crs = None
            self.fields = self._two_columns(given_crs) or self._one_column()
            own = WGS84 if "lat" in self.fields else records.crs
        if own == WGS84 and given_crs and "lat" not in self.fields and self._are_projected():
            own = None  # GeoJSON should be in degrees, but GIS programs also write others
        self.crs = own or given_crs
        self._whose = self._path if own else "site.crs"
        if self.crs:
            name = projections.system(
                self.crs, self._whose if self.crs != WGS84 else self._path
            ).name
            if own and own != WGS84:
                records.remarks.append(f"its coordinate system is {name}")

    def points(self, numbers: Numbers) -> tuple[Array, list[int]]:
        """Longitudes and latitudes, or else plain metres; and the rows that have them."""
        rows, skipped = self.records.items, self.records.skipped
        east, north = self._parsers(numbers)
        found: list[Any] = []
        kept, faults = [], []
        for number, row in enumerate(rows):
            try:
                cells = self._cells(row)
                point = None if any(map(is_blank, cells)) else (east(cells[0]), north(cells[1]))
            except AmbiguityError as error:
                raise InputError(f"{self._path}, {row.place}: {error}") from None
            except InputError:
                raise
            except ValueError as error:
                faults.append((row.place, str(error)))
                continue
            if point is None:
                skipped.add(NO_POSITION, row.place)
            else:
                found.append(point)
                kept.append(number)
        points = np.array(found, float).reshape(-1, 2)
        if self.crs and not _is_near_origin(points, self.crs):
            is_real = points.any(axis=1)
            for number in np.compress(~is_real, kept):
                skipped.add(NO_POSITION, rows[number].place)
            points, kept = points[is_real], np.compress(is_real, kept).tolist()
        if self.crs and kept:
            found = points.tolist()
            points = self.lon_lat(points)
            is_sound = ~np.isnan(points[:, 0])
            for index in np.flatnonzero(~is_sound):
                cause = f"the position {found[index]} is impossible in {self.crs:.40}"
                faults.append((rows[kept[index]].place, cause))
            points, kept = points[is_sound], np.compress(is_sound, kept).tolist()
        is_off = (
            self.crs == WGS84 and not kept and "impossible" in "".join(faults[0] if faults else "")
        )
        hint = " If they are on a map projection, name it with site.crs" if is_off else ""
        hint += (
            f", and the columns with {self._wish.key}.x and .y."
            if hint and "lat" in self.fields
            else "." * is_off
        )
        skip_faults(faults, len(kept), skipped, self._path, hint)
        if not kept:
            raise InputError(
                f"{self._path}: none of its rows has a position{where([rows[0].place])}."
            )
        if not self.crs:
            self._check_metres(points)
        return points, kept

    def lon_lat(self, points: Array) -> Array:
        assert self.crs
        return projections.to_lon_lat(points, self.crs, self._whose)

    def _two_columns(self, given_crs: str | None) -> dict[str, str]:
        named, headers = self._wish.named, self.records.headers
        pairs = [("lat", "lon"), ("x", "y")]
        if (given_crs and "lat" not in named) or named.get("x"):
            pairs.reverse()
        if self._wish.role != "building" and not any(map(named.get, table.IN_ONE_CELL)):
            usual = [h for h in headers if plain(h) not in ABROAD or h in named.values()]
            for among, pair in itertools.product((usual, headers), pairs):
                if (
                    len(found := match_fields(among, pair, named, str(self._path), self._wish.key))
                    == 2
                ):
                    return found
        return {}

    def _one_column(self) -> dict[str, str]:
        records, wish = self.records, self._wish
        wanted = [name for name in table.IN_ONE_CELL if wish.named.get(name)]
        found = match_fields(records.headers, wanted, wish.named, str(self._path), wish.key)
        field, header = next(iter(found.items())) if found else self._guess_column()
        records.items = [_with_shape(row, row.values.get(header), field) for row in records.items]
        records.has_shapes = True
        cells = (row.values.get(header) for row in records.items[:SAMPLE])
        records.crs = next(filter(None, map(shapes.own_crs, cells)), WGS84)
        if not found and records.crs == WGS84 and not self._are_projected():
            order, other = (
                _ORDERS[field == "lat_lon"],
                "lon_lat" if field == "lat_lon" else "lat_lon",
            )
            records.remarks.append(f"{header!r} is read as {order} ({wish.key}.{other} swaps them)")
        return {field: header}

    def _guess_column(self) -> tuple[str, str]:
        rows, found = self.records.items[:SAMPLE], {}
        for header in self.records.headers:
            cells = [cell for row in rows if not is_blank(cell := row.values.get(header))]
            kinds = [kind for cell in cells if (kind := shapes.kind_of(cell))]
            if 2 * len(kinds) >= len(cells) > 0:
                found[header] = kinds[0], cells
        drawn = [header for header, (kind, _) in found.items() if kind == "geometry"]
        if len(drawn or found) > 1:
            first, second, *_ = drawn or found
            field = "geometry" if drawn else "lat_lon"
            raise InputError(
                f"{self._path}: both {first!r} and {second!r} could be the position. "
                f"Choose with {self._wish.key}.{field}."
            )
        if not found:
            raise table.no_header(self._wish, ", ".join(self.records.headers))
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

    def _are_projected(self) -> bool:
        corners = (row.point or (row.lines or [[]])[0][:1] for row in self.records.items[:SAMPLE])
        with contextlib.suppress(TypeError, ValueError):
            return any(np.abs(np.array(each, float)).max(initial=0) > 360 for each in corners)
        return False

    def _cells(self, row: Record) -> tuple[Any, Any]:
        if row.fault:
            raise ValueError(row.fault)
        if row.lines is not None:
            return _middle(self._path, row.lines)
        if self.records.has_shapes:
            return row.point or (None, None)
        east, north = ("lon", "lat") if "lat" in self.fields else ("x", "y")
        return row.values.get(self.fields[east]), row.values.get(self.fields[north])

    def _parsers(self, numbers: Numbers) -> tuple[Callable[[Any], float], ...]:
        def angle(name: str, hemispheres: str, most: int, cell: Any) -> float:
            degrees = _named(name, cell, numbers.degrees, hemispheres)
            if abs(degrees) > most:
                raise ValueError(
                    f"{name} {cell!r:.60} is impossible: it must be from -{most} to {most}."
                )
            return degrees

        def length(name: str, cell: Any) -> float:
            if abs(metres := _named(name, cell, numbers.read, METRES)) > 1e9:
                raise ValueError(f"{name} {cell!r:.60} must be from -1e+09 to 1e+09.")
            return metres

        if self.crs == WGS84:
            return partial(angle, "longitude", "EW", 180), partial(angle, "latitude", "NS", 90)
        return partial(length, "x"), partial(length, "y")

    def _check_metres(self, points: Array) -> None:
        names = [self.fields[axis] for axis in "xy" if axis in self.fields]
        if names and plain(names[0]).endswith(("m", "metres", "meters")):
            return
        what = " and ".join(map(repr, names)) or "its positions, with no coordinate system,"
        if verdict := projections.look_like_degrees(points):
            raise InputError(
                f"{self._path}: {what} look like degrees. If they are, set site.crs = 'EPSG:4326'"
                + ("; if metres, call them x_m and y_m." if names else ".")
            )
        if verdict is None or not names:
            self.records.remarks.append(f"{what} are taken as plain metres (site.crs)")


def _is_near_origin(points: Array, crs: str) -> bool:
    """Only then is (0, 0) a place, and no stand-in for a missing one."""
    others = np.abs(points[points.any(axis=1)]).max(axis=1, initial=0)
    return bool(len(others) and np.median(others) < (0.1 if crs == WGS84 else 10_000))


def _named(name: str, cell: Any, parse: Callable[[Any, str], float], unit: str) -> float:
    try:
        return parse(cell, unit)
    except ValueError as error:
        raise type(error)(f"{name} {cell!r:.60} {error}") from None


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
    if not (
        numbers := shapes.pair(
            re.sub(r"(?i)^\s*POINT", "", cell) if isinstance(cell, str) else cell
        )
    ):
        is_address = isinstance(cell, str) and not re.search(r"\d\.\d", cell)
        return row if is_address else replace(row, fault=f"{cell!r:.60} is no pair of numbers")
    return Record(row.place, row.values, numbers[::-1] if field == "lat_lon" else numbers)


def _middle(path: Path, lines: list[Line]) -> tuple[float, float]:
    """The centroid of an area, or else of its lines or points."""
    shapely = extra("shapely", "geo", path)
    corners = np.array([corner for line in lines for corner in line])
    if not (len(corners) and np.isfinite(corners).all()):
        raise ValueError("its outline is empty or not finite")
    drawn = shapely.MultiLineString([line for line in lines if len(line) > 1])
    shapes = shapely.build_area(drawn), drawn, shapely.MultiPoint(corners)
    centre = next(shape for shape in shapes if not shape.is_empty).centroid
    return centre.x, centre.y
