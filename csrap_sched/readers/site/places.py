"""Reads the cameras, targets or masts in a file.

Positions come first. Ids and details are read only for the rows that are then used, so a fault
elsewhere in a city's list does no harm.
"""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.errors import InputError, suggestion
from csrap_sched.pictures.scene import SYNTHETIC
from csrap_sched.readers.numbers import Numbers, is_blank, tidy
from csrap_sched.readers.records import Record, Wish, match_fields, plain, where
from csrap_sched.readers.site import opencellid
from csrap_sched.readers.site.formats import ENCODING_REMEDY, read_records
from csrap_sched.readers.site.positions import METRES, Positions
from csrap_sched.readers.site.tags import SHORTHANDS
from csrap_sched.scenario import optics
from csrap_sched.scenario.loading import anchored_scene
from csrap_sched.scenario.settings import Scenario
from csrap_sched.scenario.site_settings import SiteSettings
from csrap_sched.spreadsheet import unguard
from csrap_sched.text import require_decoded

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
_ALL_ROUND = "dome", "panning", "panorama", "ptz"
_ANY_WAY = re.compile(
    rf"(?i)omni.*|{'|'.join(_ALL_ROUND)}|(all|both|various|multiple)([ -](directions|round|ways))?"
)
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


def wish_of(path: Path, role: str, site: SiteSettings) -> Wish:
    named = getattr(site, f"{role}_columns").model_dump(exclude_none=True)
    return Wish(path, role, named, getattr(site, f"{role}_sheet"), site.encoding)


class Places:
    """`points` is [place, 2]: longitude and latitude if `are_degrees`, and else plain metres."""

    def __init__(self, path: Path, role: str, scenario: Scenario) -> None:
        site, self.path, self._role = scenario.site, path, role
        wish, tags = wish_of(path, role, site), getattr(site, f"{role}_tags")
        records = read_records(wish, tags)
        if role == "mast" and opencellid.is_opencellid(records):
            records = opencellid.as_masts(records, path, site.decimal)
            wish = Wish(path, role, {}, None, None)
        if not records.items:
            by_tags = f" with the tags {list(tags)}" if tags else ""
            hints = "".join(suggestion(tag, SHORTHANDS) for tag in tags if tag not in SHORTHANDS)
            raise InputError(f"{path}: it holds no {role}s{by_tags}.{hints}")
        self._records, self._wish, self._is_map = records, wish, records.has_shapes
        positions = Positions(records, wish, site.crs)
        self._headers = [h for h in records.headers if h not in positions.fields.values()]
        self._fields = self._match()
        counted = [h for name, h in (self._fields | positions.fields).items() if name != "id"]
        cells = (row.values.get(header) for header in counted for row in records.items)
        self._numbers = Numbers(cells, records.delimiter, site.decimal, "site.decimal")
        self.points, self._rows = positions.points(self._numbers)
        self.are_degrees = positions.crs is not None
        self._asked = {"pixels": site.detail, "detail": site.pixels, "scene": scenario.video.scene}

    def take(self, places: Sequence[int]) -> tuple[list[str], list[dict[str, Any]]]:
        """The ids of those places, and by field what else their rows give. Call it once."""
        numbers = [self._rows[place] for place in places]
        rows = [self._records.items[number] for number in numbers]
        for name in self._asked.keys() & self._fields.keys() - self._wish.named.keys():
            if not (self._asked[name] or self._means(name, rows)):
                del self._fields[name]
        unreadable: dict[str, list[str]] = {}
        ids, details = self._ids(numbers), [self._details(row, unreadable) for row in rows]
        remarks = self._records.remarks
        for name, faulty in unreadable.items():
            remarks.append(
                f"{len(faulty)} have an unreadable {name}, which is ignored{where(faulty)}"
            )
        if drawn := [row.place for row in rows if row.lines]:
            remarks.append(f"{len(drawn)} are lines or areas, taken at their centres{where(drawn)}")
        if not self._records.is_osm:
            self._remark_on_columns(rows)
        return ids, details

    def note(self, *outcome: str) -> str:
        """What was read, skipped and assumed, around what came of it."""
        records = self._records
        read = f"{len(self.points) + records.skipped.total:,} rows read"
        parts = read, *records.skipped.remarks(), *outcome, *records.remarks
        return f"{self.path.name}: {'; '.join(parts)}."

    def _match(self) -> dict[str, str]:
        headers, named = self._headers, self._wish.named
        if self._records.is_osm:  # on a map, most tags that sound right mean something else
            own = "id", "@id", "camera:direction", "priority", "height", *named.values()
            headers = [h for h in headers if h in own or ("_" in h and ":" not in h)]
        return match_fields(
            headers, ["id", *FIELDS[self._role]], named, str(self.path), self._wish.key
        )

    def _means(self, name: str, rows: list[Record]) -> bool:
        """Such a header often stands for something else. Then its values do not fit."""
        values = [row.values.get(self._fields[name]) for row in rows]
        try:
            read = [self._detail(name, value)[name] for value in values if not is_blank(value)]
            return name != "scene" or any(one == SYNTHETIC or Path(one).is_file() for one in read)
        except (ValueError, OSError):
            return False

    def _remark_on_columns(self, rows: list[Record]) -> None:
        guessed = [
            f"{header!r} as the {name.replace('_', ' ')}"
            for name, header in self._fields.items()
            if name not in ("id", *self._wish.named) and not plain(header).startswith(plain(name))
        ]
        if guessed:
            self._records.remarks.append(f"{', '.join(guessed)} ({self._wish.key})")
        unused = [h for h in self._headers if h not in self._fields.values()]
        if unused := [h for h in unused if any(row.values.get(h) is not None for row in rows)]:
            listed = ", ".join(map(repr, unused[:12])) + ", ..." * (len(unused) > 12)
            self._records.remarks.append(f"columns not used: {listed}")

    def _ids(self, numbers: list[int]) -> list[str]:
        """An id that is missing or repeats gets its row's number, from 1."""
        rows, remarks = self._records.items, self._records.remarks
        given = [self._id(rows[number]) for number in numbers]
        # Map features often share a name, and so do a mast's sectors. That is no fault in the file.
        is_name = self._is_map and plain(self._fields.get("id")) in ("name", "label", "title")
        is_name = is_name or self._role == "mast"
        counts = Counter(map(self._id, rows) if is_name else given)
        ids: dict[str, None] = {}
        repeated = []
        for number, name in zip(numbers, given, strict=True):
            unique = name or f"{self._role} {number + 1}"
            while unique in ids or counts[unique] > (unique == name):
                unique = f"{unique} ({number + 1})"
            repeated += [rows[number].place] * bool(name and unique != name)
            ids[unique] = None
        if missing := given.count(""):
            remarks.append(f"{missing} have no id, and are numbered from 1")
        if repeated and self._role != "mast":
            remarks.append(
                f"{len(repeated)} share an id, and get their number added{where(repeated)}"
            )
        return list(ids)

    def _id(self, row: Record) -> str:
        value = row.values.get(self._fields.get("id", ""))
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        text = "" if value is None else re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", str(value)).strip()
        if self._wish.encoding:  # then it is the wrong one
            require_decoded(text, f"{self.path}, {row.place}", ENCODING_REMEDY)
        return unguard(re.sub("[\ud800-\udfff]", "\ufffd", text))

    def _details(self, row: Record, unreadable: dict[str, list[str]]) -> dict[str, Any]:
        details: dict[str, Any] = {}
        is_osm = self._records.is_osm
        for name in FIELDS[self._role]:
            value = row.values.get(self._fields.get(name, ""))
            if name == "heading" and is_osm and is_blank(value) and name not in self._wish.named:
                value = row.values.get("direction")
            try:
                details |= {} if is_blank(value) else self._detail(name, value)
            except ValueError as error:
                if not is_osm:  # nobody can be asked to mend a map extract
                    raise self._refusal(row, name, f"{name} {value!r:.60} {error}") from None
                unreadable.setdefault(name, []).append(row.place)
        if details.pop("turns", False):  # so its field of view is no limit
            details["fov"] = 360
        if details.get("fov", 360) < 360 and "heading" not in details:
            raise self._refusal(row, "fov", "it has a field of view, but no heading.")
        if str(row.values.get("camera:type")).lower() in _ALL_ROUND:
            details.setdefault("fov", 360)
        details["is_fixed"] = is_osm and "heading" in details
        return details

    def _refusal(self, row: Record, name: str, cause: str) -> InputError:
        """A default in its place would change what the camera sees or sends."""
        remedy = f"Mend it, or turn the column off with {self._wish.key}.{name} = false."
        return InputError(f"{self.path}, {row.place}: {cause} {remedy}")

    def _detail(self, name: str, value: Any) -> dict[str, Any]:
        if name == "heading" and isinstance(value, list):
            value = ";".join(map(str, value))
        if name == "heading" and _ANY_WAY.fullmatch(tidy(value)):
            return {"heading": [np.nan]} if self._role == "mast" else {"turns": True}
        if name == "heading":
            headings, fov = self._numbers.headings(value)
            return {"heading": headings} | ({"fov": fov} if fov else {})
        if name == "scene":
            return {name: anchored_scene(str(value).strip(), self.path.parent)}
        if name == "detail" and (density := optics.named_density(str(value))):
            return {name: density}
        unit, least, most = _AMOUNTS[name]
        number = self._numbers.read(value, unit, below_1000=most < 1000)
        if not least <= number <= most:
            raise ValueError(f"must be from {least:g} to {most:g}.")
        if name == "views" and not number.is_integer():
            raise ValueError("is not a whole number.")
        if name == "rate" and number < 20 and "kb" not in plain(f"{self._fields[name]}{value}"):
            raise ValueError("has no unit, and looks like Mbit/s. Give kbit/s, under rate_kbps.")
        return {name: number}
