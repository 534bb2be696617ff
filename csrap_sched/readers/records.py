"""What every site reader produces, and the names by which a field is recognised."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, product
from pathlib import Path
from typing import Any

from csrap_sched.errors import InputError, suggestion
from csrap_sched.readers import units

WGS84 = "EPSG:4326"
SHOWN_PLACES = 4

Line = list[tuple[float, float]]

_LAT_ABROAD = "latitud latitudine breitengrad breite breedtegraad breddegrad широта 위도 緯度 纬度"
_LON_ABROAD = "longitud longitudine längengrad länge lengtegraad længdegrad долгота 경도 経度 经度"
ABROAD = f"{_LAT_ABROAD} {_LON_ABROAD}".split()  # some also mean a length or a width, so come last


def _tilts(*kinds: str) -> str:
    forms = product(kinds, ("tilt", "downtilt"), ("", "deg"))
    return " ".join(f"{kind}{tilt}{unit} {tilt}{kind}{unit}" for kind, tilt, unit in forms)


# In lower case, without spaces or punctuation. The first is the documented name. Some are as
# a Shapefile cuts them, to ten letters.
SYNONYMS = {
    "id": "id cameraid camid targetid osmid camera cam target ref number no name label title "
    "cellid mastid mast siteid cámara caméra kamera",
    "x": "xm x easting eastings eastingm east xcoord xcoordinate posx pointx xmetres xmeters",
    "y": "ym y northing northings northingm north ycoord ycoordinate posy pointy ymetres ymeters",
    "lat": "lat latitude latdeg latitudedeg latitudewgs84 latwgs84 gpslat gpslatitude latdd "
    + _LAT_ABROAD,
    "lon": "lon longitude lng long londeg longitudedeg longitudewgs84 lonwgs84 gpslon "
    "gpslongitude londd " + _LON_ABROAD,
    "heading": "headingdeg heading headingdegrees cameradirection direction directiondeg bearing "
    "bearingdeg azimuth azimuthdeg orientation facing "
    "headingde cameradir",
    "fov": "fovdeg fov fovdegrees fieldofview fieldofviewdeg hfov hfovdeg viewangle angleofview "
    "fieldofv",
    "view_distance": "viewdistancem viewdistance range rangem viewrange viewrangem viewdista",
    "rate": "ratekbps ratekbits bitratekbps bitratekbits kbps rate bitrate bitratekb",
    "height": "heightm height antennaheight antennaheightm mastheight mastheightm antheight",
    "tilt": "tiltdeg tilt downtilt downtiltdeg " + _tilts("electrical", "electric", "elec", "e"),
    "mechanical_tilt": _tilts("mechanical", "mech", "m"),
    "pixels": "pixels px horizontalpixels pixelswide widthpx resolution",
    "detail": "detail dori ppm pixelspermetre pixelspermeter",
    "scene": "scene scenefile",
    "scene_start": "scenestarts scenestart scenestar",
    "views": "viewswanted views viewswant",
    "priority": "priority weight importance",
}
NAMES = {name: words.split() for name, words in SYNONYMS.items()}
# Searched for in the headers that are left over. These are only ever shown, and never read.
LOOKALIKES = {
    "heading": re.compile(r"az[iy]m|^azi?\d*$|bearing|heading|direc|richt|orient|rumbo|азим|方位"),
    "height": re.compile(
        r"height|ht(m|ft)?$|hgt|agl|h(ö|oe)he|hauteur|hoogte|alt[ueo]|wysok|высот|高"
    ),
    "tilt": re.compile(r"tilt|^[em]dt$|^ret$|inclin|neigung|elevation|наклон"),
}
UNITS = {
    **dict.fromkeys(("x", "y", "view_distance", "height"), units.LENGTH),
    **dict.fromkeys(("lat", "lon", "heading", "fov", "tilt", "mechanical_tilt"), units.ANGLE),
    "rate": units.RATE,
    "scene_start": units.TIME,
}


@dataclass(frozen=True, slots=True)
class Record:
    place: str  # where it stands in its file, as in "line 7"
    values: Mapping[str, Any]
    point: tuple[Any, Any] | None = None  # east, north; None where the values hold the position
    lines: list[Line] | None = None  # of a way or a polygon
    fault: str | None = None  # why it cannot be read


class Skips:
    """The rows that were left out, by reason."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._places: dict[str, list[str]] = {}

    def add(self, reason: str, place: str | None = None, count: int = 1) -> None:
        self._counts[reason] += count
        if place:
            self._places.setdefault(reason, []).append(place)

    @property
    def total(self) -> int:
        return self._counts.total()

    def remarks(self) -> list[str]:
        return [
            f"{count:,} skipped because {reason}{where(self._places.get(reason, []))}"
            for reason, count in self._counts.items()
            if count
        ]


def where(places: Sequence[str]) -> str:
    """The first few, in brackets."""
    listed = ", ".join(places[:SHOWN_PLACES]) + ", ..." * (len(places) > SHOWN_PLACES)
    return f" ({listed})" if places else ""


def some(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(f"{name!r:.60}" for name in names[:most]) + ", ..." * (len(names) > most)


@dataclass
class Records:
    items: list[Record]
    has_shapes: bool = False  # whether `point` and `lines` hold the positions, and not `values`
    crs: str | None = None  # of those, if the file says
    is_osm: bool = False
    delimiter: str = ""
    skipped: Skips = field(default_factory=Skips)
    remarks: list[str] = field(default_factory=list)  # what was assumed
    tags: tuple[str, ...] = ()  # by which the items were picked

    @property
    def headers(self) -> list[str]:
        return list(dict.fromkeys(chain.from_iterable(item.values for item in self.items)))


@dataclass(frozen=True)
class Wish:
    """What is wanted of a file, with the settings that say how to read it."""

    path: Path
    role: str  # camera, target, track, mast or building
    named: Mapping[str, str]  # headers by field; "" turns a field off
    sheet: str | None
    encoding: str | None

    @property
    def key(self) -> str:
        return f"site.{self.role}_columns"

    def chosen(self, what: str, name: str) -> str:
        return f"its {what} {name!r} is read (site.{self.role}_sheet)"

    def choose(self, parts: Collection[str], fitting: Sequence[str], what: str) -> str | None:
        """One of a file's sheets, layers or lists. Those that are `fitting` have positions."""
        if self.sheet is not None:
            if self.sheet not in parts:
                hint = suggestion(self.sheet, parts) or f" It has {list(parts)!r:.200}."
                raise InputError(f"{self.path}: there is no {what} {self.sheet!r}.{hint}")
            return self.sheet if self.sheet in fitting else None
        likely = [name for name in fitting if self.role in name.lower()] or fitting
        if len(likely) > 1:
            raise InputError(
                f"{self.path}: the {what}s {list(likely)!r:.200} have positions. "
                f"Choose with site.{self.role}_sheet."
            )
        return likely[0] if likely else None


def plain(name: object) -> str:
    return re.sub(r"[\W_]+", "", str(name)).lower()


def stem_and_unit(header: str, name: str) -> tuple[str, units.Unit | None]:
    """Of a header, if it were that of this field."""
    if name not in UNITS:
        return plain(header), None
    return units.split_unit(header, UNITS[name], "|".join(NAMES[name]))


def _refuse_other_unit(header: str, name: str, place: str, key: str) -> None:
    if (unit := stem_and_unit(header, name)[1]) and unit.per_base != 1:
        raise InputError(
            f"{place}: convert {header!r} to metres, degrees, seconds or kbit/s, "
            f"or turn it off with {key}.{name} = false."
        )


def match_fields(
    headers: Iterable[str], wanted: Iterable[str], named: Mapping[str, str], place: str, key: str
) -> dict[str, str]:
    """The header of each wanted field. `named` holds the user's choices, from the setting `key`."""
    headers, wanted = list(headers), list(wanted)
    found = {}
    for name, header in ((name, named[name]) for name in wanted if named.get(name)):
        same = (
            [h for h in headers if h == header]
            or [h for h in headers if plain(h) == plain(header)]
            or [h for h in headers if plain(h) == plain(header.rpartition(".")[2])]
        )
        if len(same) > 1:
            raise InputError(
                f"{place}: {key}.{name}: both {same[0]!r} and {same[1]!r} could be meant. "
                "Spell it exactly."
            )
        if not same:
            raise InputError(
                f"{place}: {key}.{name}: there is no {header!r}.{suggestion(header, headers)}"
            )
        found[name] = same[0]
        if name not in ("x", "y"):  # which `Positions` converts
            _refuse_other_unit(same[0], name, place, key)
    free = [h for h in headers if h not in (*found.values(), *named.values())]
    for name in (name for name in wanted if name not in named):
        words = NAMES[name]
        matches = sorted(
            (h for h in free if plain(h) in words), key=lambda h: words.index(plain(h))
        )
        if len(matches) > 1 and name != "id" and matches[0].strip() == matches[1].strip():
            raise InputError(
                f"{place}: the column {matches[0]!r} appears twice. Remove one, or take the first "
                f"by naming it in {key}.{name}."
            )
        # Any of several names will do for an id. For a number, only the documented one outranks.
        if len(matches) > 1 and name != "id" and [plain(h) for h in matches].count(words[0]) != 1:
            raise InputError(
                f"{place}: both {matches[0]!r} and {matches[1]!r} could be the {name}. "
                f"Choose with {key}.{name}."
            )
        if matches:
            found[name] = matches[0]
        else:
            for header in (h for h in free if stem_and_unit(h, name)[0] in words):
                _refuse_other_unit(header, name, place, key)
    return found


MOST_FAULTY = 0.1  # of the rows, or one: with more, it is not the rows that are wrong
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
