"""Where each row of a file stands, and in what system. A few rows may have no such place."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers import table
from csrap_sched.readers.numbers import AmbiguityError, Numbers, is_blank, tidy
from csrap_sched.readers.records import (
    WGS84,
    Fault,
    Line,
    Record,
    Records,
    Wish,
    plain,
    skip_faults,
    stem_and_unit,
    where,
)
from csrap_sched.readers.site import projections
from csrap_sched.readers.site.position_columns import (
    are_projected,
    hemisphere_columns,
    one_column,
    two_columns,
)
from csrap_sched.support.arrays import Array
from csrap_sched.support.extras import extra

NO_POSITION = "they have no position"
METRES = "m|metres|meters"


class Positions:
    """`fields` has the headers that are used, and `crs` the system: None for plain metres."""

    def __init__(
        self, records: Records, wish: Wish, given_crs: str | None, checks_metres: bool = True
    ) -> None:
        self._checks_metres = checks_metres  # by their density, which says nothing of tracks
        self.records, self._wish, self._path = records, wish, wish.path
        self.fields: dict[str, str] = {}
        own = records.crs
        if records.has_shapes and not any(row.point or row.lines for row in records.items):
            records.has_shapes = not table.names_a_position(records.headers, wish.named)
        if records.has_shapes and wish.role != "building" and _is_named(records, wish):
            records.has_shapes = False
            records.items = [Record(row.place, row.values) for row in records.items]
        if not records.has_shapes:
            records.crs = None
            self.fields = two_columns(records.headers, wish, given_crs) or one_column(records, wish)
            own = WGS84 if "lat" in self.fields else records.crs
        if own == WGS84 and given_crs and "lat" not in self.fields and are_projected(records):
            own = None  # GeoJSON should be in degrees, but GIS programs also write others
        if "lat" in self.fields:
            for axis, header in hemisphere_columns(records, self.fields).items():
                self.fields[f"{axis}_side"] = header
                records.remarks.append(f"{header!r} gives the hemisphere of {self.fields[axis]!r}")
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
        points, kept, faults = self._read(numbers)
        self._apply_sides_and_units(points, kept)
        if self.crs and not _is_near_origin(points, self.crs):
            is_real = points.any(axis=1)
            for number in kept[~is_real]:
                skipped.add(NO_POSITION, rows[number].place)
            points, kept = points[is_real], kept[is_real]
        if self.crs and len(kept):
            on_globe = self.lon_lat(points)
            is_sound = ~np.isnan(on_globe[:, 0])
            for number, point in zip(kept[~is_sound], points[~is_sound].tolist(), strict=True):
                cause = f"the position {point} is impossible in {self.crs:.40}"
                faults.append((rows[number].place, cause))
            points, kept = on_globe[is_sound], kept[is_sound]
        hint = self._projection_hint(faults[0][1]) if faults and not len(kept) else ""
        skip_faults(faults, len(kept), skipped, self._path, hint)
        if not len(kept):
            raise InputError(
                f"{self._path}: none of its rows has a position{where([rows[0].place])}."
            )
        if self._checks_metres and not self.crs:
            self._check_metres(points)
        return points, kept.tolist()

    def traits(self, points: Array) -> set[str]:
        """Of what `points` returned, for `check_unread`."""
        if self.crs != WGS84:
            return {"projected" if self.crs else "metres"}
        return {"degrees"} if (points < 0).any() else {"degrees", "unsigned degrees"}

    def _apply_sides_and_units(self, points: Array, kept: Array) -> None:
        for axis, (angle, length) in enumerate((("lon", "x"), ("lat", "y"))):
            if header := self.fields.get(f"{angle}_side"):
                sides = (tidy(self.records.items[n].values.get(header)).lower() for n in kept)
                is_negative = np.array(
                    [side in ("s", "w", "south", "west") for side in sides], bool
                )
                points[is_negative, axis] = -np.abs(points[is_negative, axis])
            header = self.fields.get(length, "")
            unit = stem_and_unit(header, length)[1]
            # A coordinate system has a unit of its own, which may be the foot.
            if not unit or unit.per_base == 1 or (self.crs and unit.name == "feet"):
                continue
            if self.crs or np.isnan(unit.per_base):
                raise InputError(
                    f"{self._path}: {header!r} is in {unit.name}. Convert it to metres."
                )
            points[:, axis] /= unit.per_base
            self.records.remarks.append(f"{header!r} is converted from {unit.name}")

    def lon_lat(self, points: Array) -> Array:
        assert self.crs
        return projections.to_lon_lat(points, self.crs, self._whose)

    def _read(self, numbers: Numbers) -> tuple[Array, Array, list[Fault]]:
        """Positions in the file's own system, the rows that have one, and the others' faults."""
        east, north = self._parsers(numbers)
        found, kept, faults = [], [], []
        for number, row in enumerate(self.records.items):
            try:
                cells = self._cells(row)
                if any(map(is_blank, cells)):
                    self.records.skipped.add(NO_POSITION, row.place)
                    continue
                found.append((east(cells[0]), north(cells[1])))
                kept.append(number)
            except AmbiguityError as error:
                raise InputError(f"{self._path}, {row.place}: {error}") from None
            except InputError:
                raise
            except ValueError as error:
                faults.append((row.place, str(error)))
        return np.array(found, float).reshape(-1, 2), np.array(kept, int), faults

    def _projection_hint(self, cause: str) -> str:
        if self.crs != WGS84 or "impossible" not in cause:
            return ""
        columns = (
            f", and the columns with {self._wish.key}.x and .y" if "lat" in self.fields else ""
        )
        return f" If they are on a map projection, name it with site.crs{columns}."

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
        if names and (
            plain(names[0]).endswith(("m", "metres", "meters")) or stem_and_unit(names[0], "x")[1]
        ):
            return
        what = " and ".join(map(repr, names)) or "its positions, with no coordinate system,"
        if verdict := projections.look_like_degrees(points):
            raise InputError(
                f"{self._path}: {what} look like degrees. If they are, set site.crs = 'EPSG:4326'"
                + ("; if metres, call them x_m and y_m." if names else ".")
            )
        if verdict is None or not names:
            self.records.remarks.append(f"{what} are taken as plain metres (site.crs)")


def _is_named(records: Records, wish: Wish) -> bool:
    """Whether the user names columns of this file as the position, in place of its shapes."""
    named = {plain(wish.named.get(field, "")) for field in table.POSITION_FIELDS} - {""}
    return bool(named) and not named.isdisjoint(map(plain, records.headers))


def _is_near_origin(points: Array, crs: str) -> bool:
    """Only then is (0, 0) a place, and no stand-in for a missing one."""
    others = np.abs(points[points.any(axis=1)]).max(axis=1, initial=0)
    return bool(len(others) and np.median(others) < (0.1 if crs == WGS84 else 10_000))


def _named(name: str, cell: Any, parse: Callable[[Any, str], float], unit: str) -> float:
    try:
        return parse(cell, unit)
    except ValueError as error:
        raise type(error)(f"{name} {cell!r:.60} {error}") from None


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
