"""Reads the cameras, targets or masts in a file.

Positions come first. Ids and details are read only for the rows that are then used, so a fault
elsewhere in a city's list does no harm.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.pictures.scene import SYNTHETIC
from csrap_sched.readers.numbers import Numbers, is_blank, tidy
from csrap_sched.readers.plausibility.columns import check_still, check_unread
from csrap_sched.readers.records import LOOKALIKES, Record, Wish, match_fields, plain, where
from csrap_sched.readers.site import opencellid
from csrap_sched.readers.site.formats import ENCODING_REMEDY, read_records
from csrap_sched.readers.site.positions import METRES, Positions
from csrap_sched.scenario import optics
from csrap_sched.scenario.loading import anchored_scene
from csrap_sched.scenario.settings import Scenario
from csrap_sched.scenario.site_settings import SiteSettings
from csrap_sched.support.spreadsheet import unguard
from csrap_sched.support.text_files import require_decoded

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
    rf"(?i)omni.*|{'|'.join(_ALL_ROUND)}"
    r"|(all|any|both|various|multiple)([ -](directions?|round|ways?))?"
)
_TURNS = re.compile(r"(?i)\b(ptz|dome|panning|pan.tilt)")
_KIND = re.compile("typ|kind|model")
_NO_WAY = re.compile(r"(?i)(unknown|unspecified|undefined|not?)([ -][a-z ]*)?")
_DASHED = re.compile(r"[\d.]+( ?- ?[\d.]+)+")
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


def amount(name: str, value: Any, numbers: Numbers) -> float:
    unit, least, most = _AMOUNTS[name]
    number = numbers.read(value, unit, below_1000=most < 1000)
    if not least <= number <= most:
        raise ValueError(f"must be from {least:g} to {most:g}.")
    if name == "views" and not number.is_integer():
        raise ValueError("is not a whole number.")
    return number


class _FaultyRowError(InputError):
    cause = ""


class Places:
    """`points` is [place, 2]: longitude and latitude if `are_degrees`, and else plain metres."""

    def __init__(self, path: Path, role: str, scenario: Scenario) -> None:
        site, self.path, self._role = scenario.site, path, role
        wish, tags = wish_of(path, role, site), getattr(site, f"{role}_tags")
        records = read_records(wish, tags)
        self._is_by_enb = False
        if role == "mast" and opencellid.is_opencellid(records):
            opencellid.only_lte(records)
            if opencellid.has_estimates(records, wish):
                records, self._is_by_enb = opencellid.by_enb(records, path, site.decimal), True
                wish = replace(wish, named={"id": opencellid.ENB_ID, **wish.named})
        if not records.items:
            skipped = "".join(f"; {remark}" for remark in records.skipped.remarks())
            raise InputError(f"{path}: it holds no {role}s{skipped}.")
        self.records, self._wish, self._is_map = records, wish, records.has_shapes
        positions = Positions(records, wish, site.crs)
        self._headers = [h for h in records.headers if h not in positions.fields.values()]
        self.fields = self._match()
        self._kind_headers = [h for h in self._headers if _KIND.search(plain(h))]
        self._kind_headers += [self.fields["heading"]] if "heading" in self.fields else []
        counted = [h for name, h in (self.fields | positions.fields).items() if name != "id"]
        cells = (row.values.get(header) for header in counted for row in records.items)
        self._numbers = Numbers(cells, records.delimiter, site.decimal, "site.decimal")
        self.points, self._rows = positions.points(self._numbers)
        self.are_degrees = positions.crs is not None
        self.warnings = self._doubts(positions.traits(self.points))
        self._unreadable = 0
        self._asked = {"pixels": site.detail, "detail": site.pixels, "scene": scenario.video.scene}

    def rows(self, places: Iterable[int]) -> list[Record]:
        return [self.records.items[self._rows[place]] for place in places]

    def readable(self, places: Iterable[int]) -> list[int]:
        """Those whose details can be read. The others are skipped, and shown."""
        sound = []
        for place, row in zip(places := list(places), self.rows(places), strict=True):
            try:
                self._details(row, {})
                sound.append(place)
            except _FaultyRowError as error:
                self.records.skipped.add("they cannot be read", f"{row.place}: {error.cause}")
                self._unreadable += 1
        return sound

    def take(self, places: Sequence[int]) -> tuple[list[str], list[dict[str, Any]]]:
        """The ids of those places, and by field what else their rows give. Call it once."""
        numbers, rows = [self._rows[place] for place in places], self.rows(places)
        for name in self._asked.keys() & self.fields.keys() - self._wish.named.keys():
            if not (self._asked[name] or self._means(name, rows)):
                del self.fields[name]
        if self._role == "mast" and not self.records.is_osm:
            self._check_commas(rows)
        unreadable: dict[str, list[str]] = {}
        ids, details = self._ids(numbers), [self._details(row, unreadable) for row in rows]
        remarks = self.records.remarks
        for name, faulty in unreadable.items():
            remarks.append(
                f"{len(faulty)} have an unreadable {name}, which is ignored{where(faulty)}"
            )
        if drawn := [row.place for row in rows if row.lines]:
            remarks.append(f"{len(drawn)} are lines or areas, taken at their centres{where(drawn)}")
        if not self.records.is_osm:
            self._remark_on_columns(rows)
        return ids, details

    def note(self, *outcome: str) -> str:
        """What was read, skipped and assumed, around what came of it."""
        records = self.records
        read = f"{len(self.points) + records.skipped.total - self._unreadable:,} rows read"
        parts = read, *records.skipped.remarks(), *outcome, *records.remarks
        return f"{self.path.name}: {'; '.join(parts)}."

    def _doubts(self, traits: set[str]) -> list[str]:
        if self.records.is_osm:
            return []
        rows = self.rows(range(len(self.points)))
        unread = [header for header in self._headers if header not in self.fields.values()]
        found = check_unread(rows, unread, traits)
        if self._role != "mast" and self._wish.named.get("id") != "":
            found += check_still(
                rows, self.points, self.fields.get("id"), unread, self._role, self.path
            )
        return [f"{self.path.name}: {warning}" for warning in found]

    def _match(self) -> dict[str, str]:
        headers, named = self._headers, self._wish.named
        if self.records.is_osm:  # on a map, most tags that sound right mean something else
            own = "id", "@id", "camera:direction", "priority", "height", *named.values()
            headers = [h for h in headers if h in own or ("_" in h and ":" not in h)]
        wanted = "id", *FIELDS[self._role]
        fields = match_fields(headers, wanted, named, str(self.path), self._wish.key)
        if "total" in plain(fields.get("tilt")) and "mechanical_tilt" not in named:
            fields.pop("mechanical_tilt", None)  # it is a part of that
        return fields

    def lookalikes(self, name: str) -> list[str]:
        """The unused headers that sound like that field."""
        unused = (h for h in self._headers if h not in self.fields.values())
        return [h for h in unused if LOOKALIKES[name].search(plain(h))]

    def _check_commas(self, rows: list[Record]) -> None:
        if self._numbers.doubts_bearings(self._cell(row, "heading") for row in self.records.items):
            for row in (row for row in rows if str(self._cell(row, "heading")).count(",") == 1):
                raise InputError(
                    f"{self.path}, {row.place}: heading {self._cell(row, 'heading')!r} is "
                    "ambiguous: it may be two bearings, or one with decimals. Set site.decimal to "
                    "'.' for two, or to ',' for one."
                )

    def _means(self, name: str, rows: list[Record]) -> bool:
        """Such a header often stands for something else. Then its values do not fit."""
        values = [row.values.get(self.fields[name]) for row in rows]
        try:
            read = [self._detail(name, value)[name] for value in values if not is_blank(value)]
            return name != "scene" or any(one == SYNTHETIC or Path(one).is_file() for one in read)
        except (ValueError, OSError):
            return False

    def _remark_on_columns(self, rows: list[Record]) -> None:
        guessed = [
            f"{header!r} as the {name.replace('_', ' ')}"
            for name, header in self.fields.items()
            if name not in ("id", *self._wish.named) and not plain(header).startswith(plain(name))
        ]
        if guessed:
            self.records.remarks.append(f"{', '.join(guessed)} ({self._wish.key})")
        unused = [h for h in self._headers if h not in self.fields.values()]
        if unused := [h for h in unused if any(row.values.get(h) is not None for row in rows)]:
            telling = {h for name in LOOKALIKES for h in self.lookalikes(name)}
            shown = [h for n, h in enumerate(unused) if n < 12 or h in telling]
            listed = ", ".join(map(repr, shown)) + ", ..." * (len(shown) < len(unused))
            self.records.remarks.append(f"columns not used: {listed}")

    def _ids(self, numbers: list[int]) -> list[str]:
        """An id that is missing or repeats gets its row's number, from 1."""
        rows, remarks = self.records.items, self.records.remarks
        given = [self._id(rows[number]) for number in numbers]
        if self._is_by_enb:
            return given
        # Map features often share a name, and so do a mast's sectors. That is no fault in the file.
        is_name = self._is_map and plain(self.fields.get("id")) in ("name", "label", "title")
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

    def _cell(self, row: Record, name: str) -> Any:
        return row.values.get(self.fields[name]) if name in self.fields else None

    def _id(self, row: Record) -> str:
        value = self._cell(row, "id")
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        text = "" if value is None else re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", str(value)).strip()
        if self._wish.encoding:  # then it is the wrong one
            require_decoded(text, f"{self.path}, {row.place}", ENCODING_REMEDY)
        return unguard(re.sub("[\ud800-\udfff]", "\ufffd", text))

    def _details(self, row: Record, unreadable: dict[str, list[str]]) -> dict[str, Any]:
        details: dict[str, Any] = {}
        is_osm = self.records.is_osm
        for name in FIELDS[self._role]:
            value = self._cell(row, name)
            if name == "heading" and is_osm and is_blank(value) and name not in self._wish.named:
                value = row.values.get("direction")
            try:
                details |= {} if is_blank(value) else self._detail(name, value)
            except ValueError as error:
                if not is_osm:  # nobody can be asked to mend a map extract
                    raise self._refusal(row, name, f"{name} {value!r:.60} {error}") from None
                unreadable.setdefault(name, []).append(row.place)
        if details.pop("any_way", False):  # so its field of view is no limit
            details["fov"] = 360
        if details.get("fov", 360) < 360 and "heading" not in details:
            raise self._refusal(row, "fov", "it has a field of view, but no heading.")
        if str(row.values.get("camera:type")).lower() in _ALL_ROUND:
            details.setdefault("fov", 360)
        details["turns"] = any(_TURNS.search(str(row.values.get(h))) for h in self._kind_headers)
        details["is_fixed"] = is_osm and "heading" in details
        return details

    def _refusal(self, row: Record, name: str, cause: str) -> InputError:
        """A default in its place would change what the camera sees or sends."""
        remedy = f"Mend it, or turn the column off with {self._wish.key}.{name} = false."
        error = _FaultyRowError(f"{self.path}, {row.place}: {cause} {remedy}")
        error.cause = cause.rstrip(".")
        return error

    def _detail(self, name: str, value: Any) -> dict[str, Any]:
        if name == "heading" and isinstance(value, list):
            value = ";".join(map(str, value))
        if name == "heading" and self._role == "mast" and _DASHED.fullmatch(tidy(value)):
            value = "omni" if tidy(value) == "0-360" else tidy(value).replace("-", ";")  # no arc
        if name == "heading" and _NO_WAY.fullmatch(tidy(value)):
            return {}
        if name == "heading" and _ANY_WAY.fullmatch(tidy(value)):
            return {"heading": [np.nan]} if self._role == "mast" else {"any_way": True}
        if name == "heading":
            headings, fov = self._numbers.headings(value)
            return {"heading": headings} | ({"fov": fov} if fov else {})
        if name == "scene":
            return {name: anchored_scene(str(value).strip(), self.path.parent)}
        if name == "detail" and (density := optics.named_density(str(value))):
            return {name: density}
        number = amount(name, value, self._numbers)
        if name == "rate" and number < 20 and "kb" not in plain(f"{self.fields[name]}{value}"):
            raise ValueError("has no unit, and looks like Mbit/s. Give kbit/s, under rate_kbps.")
        return {name: number}
