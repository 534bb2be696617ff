"""Reads the cameras, targets or masts in a file: ids, positions, and what else each row gives."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from csrap_sched.arrays import Array
from csrap_sched.errors import InputError, suggestion
from csrap_sched.extras import extra
from csrap_sched.pictures.scene import SYNTHETIC
from csrap_sched.readers.numbers import Numbers, is_blank, tidy
from csrap_sched.readers.records import WGS84, Line, Record, match_fields, plain
from csrap_sched.readers.site import opencellid
from csrap_sched.readers.site.formats import read_records
from csrap_sched.readers.site.tags import SHORTHANDS
from csrap_sched.scenario import optics
from csrap_sched.scenario.loading import anchored_scene
from csrap_sched.scenario.settings import Scenario
from csrap_sched.spreadsheet import unguard
from csrap_sched.text import require_decoded

Value = TypeVar("Value")

FIELDS = {
    "camera": (
        "heading",
        "fov",
        "view_distance",
        "rate",
        "pixels",
        "detail",
        "scene",
        "scene_start",
    ),
    "target": ("views", "priority", "detail"),
    "mast": ("heading", "height", "tilt", "mechanical_tilt"),
}
_REMEDY = "Name it with site.encoding, such as 'cp1252', or save the file as UTF-8."
METRES = "m|metres|meters"
# field: (what may follow the number, least, most)
_AMOUNTS = {
    "fov": ("°|deg|degrees", 0.1, 360),
    "view_distance": (METRES, 0.1, 20_000),
    "rate": ("kbps|kbit/s|kb/s", 1, 50_000),
    "height": (METRES, 2, 300),
    "tilt": ("°|deg|degrees", -20, 45),
    "mechanical_tilt": ("°|deg|degrees", -20, 45),
    "pixels": (r"px|pixels|[x×*]\s*\d+", 16, optics.MOST_PIXELS),
    "detail": ("px/m|ppm", *optics.DENSITIES),
    "scene_start": ("s", 0, 1e6),
    "views": ("", 1, 1000),
    "priority": ("", 1e-6, 1e6),
}


@dataclass(frozen=True, eq=False)
class Places:
    path: Path
    ids: list[str]
    points: Array  # [place, 2]: east and north, in `crs`
    crs: str | None  # None for plain metres
    details: list[dict[str, Any]]  # by field; only what the row gives
    skipped: dict[str, int]
    remarks: list[str]


def read_places(path: Path, role: str, scenario: Scenario) -> Places:
    return _Reader(path, role, scenario).places()


class _Reader:
    def __init__(self, path: Path, role: str, scenario: Scenario) -> None:
        site = scenario.site
        self.path, self.role, self.site = path, role, site
        self.named = getattr(site, f"{role}_columns").model_dump(exclude_none=True)
        tags, sheet = getattr(site, f"{role}_tags"), getattr(site, f"{role}_sheet")
        self.records = read_records(path, role, tags, self.named, sheet, site.encoding)
        if role == "mast" and opencellid.is_opencellid(self.records):
            self.records, self.named = opencellid.as_masts(self.records, path, site.decimal), {}
        self.rows = self.records.items
        if not self.rows:
            by_tags = f" with the tags {list(tags)}" if tags else ""
            hints = "".join(suggestion(tag, SHORTHANDS) for tag in tags if tag not in SHORTHANDS)
            raise InputError(f"{path}: it holds no {role}s{by_tags}.{hints}")
        self.headers = list(dict.fromkeys(name for row in self.rows for name in row.values))
        self.fields = self._match()
        cells = (
            row.values.get(header)
            for name, header in self.fields.items()
            for row in self.rows
            if name != "id"
        )
        self.numbers = Numbers(cells, self.records.delimiter, site.decimal, "site.decimal")
        self.remarks: list[str] = []
        self.unreadable: Counter[str] = Counter()
        asked = {"pixels": site.detail, "detail": site.pixels, "scene": scenario.video.scene}
        for name in asked.keys() & self.fields.keys() - self.named.keys():
            if not (asked[name] or self._means(name)):
                del self.fields[name]

    def _means(self, name: str) -> bool:
        """Such a header often stands for something else. Then its values do not fit."""
        values = [row.values.get(self.fields[name]) for row in self.rows]
        try:
            read = [self._detail(name, value)[name] for value in values if not is_blank(value)]
        except ValueError:
            return False
        return name != "scene" or all(each == SYNTHETIC or Path(each).is_file() for each in read)

    def _match(self) -> dict[str, str]:
        key = f"site.{self.role}_columns"
        match = partial(match_fields, place=str(self.path), key=key)
        if self.records.is_osm:  # on a map, most tags that sound right mean something else
            own = (
                "id",
                "@id",
                "camera:direction",
                *(h for h in self.headers if "_" in h and ":" not in h),
                "priority",
                "height",
            )
            headers = [h for h in self.headers if h in own or h in self.named.values()]
            return match(headers, ["id", *FIELDS[self.role]], self.named)
        fields = match(self.headers, ["id", *FIELDS[self.role]], self.named)
        others = {k: v for k, v in fields.items() if k not in ("x", "y", "lat", "lon")}
        if self.records.crs:
            return others
        pairs = [("lat", "lon"), ("x", "y")]
        if self.site.crs or "x" in self.named:
            pairs.reverse()
        for pair in pairs:
            position = match(
                self.headers, pair, {k: self.named[k] for k in pair if k in self.named}
            )
            if len(position) == 2:
                return others | position
        raise InputError(f"{self.path}: no columns give the position. Name them with {key}.")

    def places(self) -> Places:
        crs = self.records.crs or (WGS84 if "lat" in self.fields else self.site.crs)
        if self.records.crs == WGS84 and self.site.crs and self._are_projected():
            crs = self.site.crs  # GeoJSON should be in degrees, but GIS programs also write others
        if crs:
            extra("pyproj", "geo", self.path)
        points = np.array([self._position(row, crs) for row in self.rows])
        if crs is None:
            self._refuse_degrees_as_metres(points)
        ids, details = self._ids(), [self._details(row) for row in self.rows]
        for name, count in self.unreadable.items():
            self.remarks.append(f"{count} have an unreadable {name}, which is ignored")
        unused = [h for h in self.headers if h not in self.fields.values()]
        if unused and self.records.crs is None:
            self.remarks.append(f"columns not used: {', '.join(map(ascii, unused[:12]))}")
        return Places(self.path, ids, points, crs, details, self.records.skipped, self.remarks)

    def _are_projected(self) -> bool:
        east = (self.rows[0].point or (self.rows[0].lines or [[(0, 0)]])[0][0])[0]
        return isinstance(east, int | float) and abs(east) > 360

    def _read(self, row: Record, name: str, value: Any, parse: Callable[[Any], Value]) -> Value:
        try:
            if value is None or not tidy(value):
                raise InputError(f"{self.path}, {row.place}: the {name} is missing.")
            if isinstance(value, str):
                require_decoded(value, f"{self.path}, {row.place}", _REMEDY)
            return parse(value)
        except InputError:
            raise
        except ValueError as error:
            raise InputError(f"{self.path}, {row.place}: {name} {value!r:.60} {error}") from None

    def _position(self, row: Record, crs: str | None) -> tuple[float, float]:
        names = ("lon", "lat") if crs == WGS84 and "x" not in self.fields else ("x", "y")
        east: Any
        north: Any
        if row.lines is not None:
            east, north = self._read(row, "outline", row.lines, partial(_middle, self.path))
        else:
            east, north = row.point or [row.values.get(self.fields[name]) for name in names]
        if crs != WGS84:
            metres = partial(self._within, unit=METRES, least=-1e9, most=1e9)
            return self._read(row, "x", east, metres), self._read(row, "y", north, metres)
        return (
            self._read(row, "longitude", east, partial(self._angle, "EW", 180)),
            self._read(row, "latitude", north, partial(self._angle, "NS", 90)),
        )

    def _angle(self, hemispheres: str, most: int, value: Any) -> float:
        degrees = self.numbers.degrees(value, hemispheres)
        if abs(degrees) > most:
            raise ValueError(f"is impossible: it must be from -{most} to {most}.")
        return degrees

    def _within(self, value: Any, unit: str, least: float, most: float) -> float:
        number = self.numbers.read(value, unit, below_1000=most < 1000)
        if not least <= number <= most:
            raise ValueError(f"must be from {least:g} to {most:g}.")
        return number

    def _refuse_degrees_as_metres(self, points: Array) -> None:
        is_small = (np.abs(points) <= 180).all() and np.ptp(points, axis=0).max() < 1
        is_fine = (points.round(2) != points).any()
        if is_small and is_fine and not plain(self.fields["x"]).endswith(("m", "metres", "meters")):
            raise InputError(
                f"{self.path}: {self.fields['x']!r} and {self.fields['y']!r} look like degrees. "
                "If they are, set site.crs = 'EPSG:4326'; if metres, call them x_m and y_m."
            )

    def _ids(self) -> list[str]:
        given = [self._id(row) for row in self.rows]
        # Map features often share a name, which is no fault in the file.
        is_name = self.records.crs and plain(self.fields.get("id")) in ("name", "label", "title")
        is_name = is_name or self.role == "mast"  # and so do the sectors of a mast
        repeated = {name for name, count in Counter(given).items() if count > 1 and is_name}
        ids = [
            f"{name} ({i})" if name in repeated and name else name
            for i, name in enumerate(given, 1)
        ]
        if missing := ids.count(""):
            self.remarks.append(f"{missing} have no id, and are numbered from 1")
        ids = [name or f"{self.role} {i}" for i, name in enumerate(ids, 1)]
        first: dict[str, str] = {}
        for name, row in zip(ids, self.rows, strict=True):
            if name in first:
                raise InputError(
                    f"{self.path}, {row.place}: the id {name!r} is already that of {first[name]}."
                )
            first[name] = row.place
        return ids

    def _id(self, row: Record) -> str:
        value = row.values.get(self.fields.get("id", ""))
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        text = "" if value is None else re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", str(value)).strip()
        return unguard(require_decoded(text, f"{self.path}, {row.place}", _REMEDY))

    def _details(self, row: Record) -> dict[str, Any]:
        details: dict[str, Any] = {}
        for name in FIELDS[self.role]:
            value = row.values.get(self.fields.get(name, ""))
            if name == "heading" and self.records.is_osm and is_blank(value):
                value = row.values.get("direction")
            if is_blank(value):
                continue
            try:
                details |= self._read(row, name, value, partial(self._detail, name))
            except InputError:
                if not self.records.is_osm:  # nobody can be asked to mend a map extract
                    raise
                self.unreadable[name] += 1
        if details.get("fov", 360) < 360 and "heading" not in details:
            raise InputError(f"{self.path}, {row.place}: it has a field of view, but no heading.")
        if str(row.values.get("camera:type")).lower() in ("dome", "panning", "panorama", "ptz"):
            details.setdefault("fov", 360)
        details["is_fixed"] = self.records.is_osm and "heading" in details
        return details

    def _detail(self, name: str, value: Any) -> dict[str, Any]:
        if name == "heading" and self.role == "mast" and tidy(value).lower().startswith("omni"):
            return {"heading": [np.nan]}
        if name == "heading":
            headings, fov = self.numbers.headings(value)
            return {"heading": headings} | ({"fov": fov} if fov else {})
        if name == "scene":
            return {name: anchored_scene(str(value).strip(), self.path.parent)}
        if name == "detail" and (density := optics.named_density(str(value))):
            return {name: density}
        number = self._within(value, *_AMOUNTS[name])
        if name == "views" and not number.is_integer():
            raise ValueError("is not a whole number.")
        if name == "rate" and number < 20 and "kb" not in plain(f"{self.fields[name]}{value}"):
            raise ValueError("has no unit, and looks like Mbit/s. Give kbit/s, under rate_kbps.")
        return {name: number}


def _middle(path: Path, lines: list[Line]) -> tuple[float, float]:
    """The centroid of an area, or else of its lines or points."""
    shapely = extra("shapely", "geo", path)
    corners = np.array([corner for line in lines for corner in line])
    if not (len(corners) and np.isfinite(corners).all()):
        raise ValueError("is empty or not finite.")
    drawn = shapely.MultiLineString([line for line in lines if len(line) > 1])
    shapes = shapely.build_area(drawn), drawn, shapely.MultiPoint(corners)
    centre = next(shape for shape in shapes if not shape.is_empty).centroid
    return centre.x, centre.y
