"""What every site reader produces, and the names by which a field is recognised."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from csrap_sched.errors import InputError, suggestion

MAX_ROWS = 1_000_000
WGS84 = "EPSG:4326"

Line = list[tuple[float, float]]

# In lower case, without spaces or punctuation. The first is the documented name.
SYNONYMS = {
    "id": "id cameraid camid targetid osmid camera cam target ref number no name label title "
    "cellid mastid mast siteid",
    "x": "xm x easting eastings eastingm east xcoord xcoordinate posx pointx xmetres xmeters",
    "y": "ym y northing northings northingm north ycoord ycoordinate posy pointy ymetres ymeters",
    "lat": "lat latitude latdeg latitudedeg latitudewgs84 latwgs84 gpslat gpslatitude latdd",
    "lon": "lon longitude lng long londeg longitudedeg longitudewgs84 lonwgs84 gpslon "
    "gpslongitude londd",
    "heading": "headingdeg heading headingdegrees cameradirection direction directiondeg bearing "
    "bearingdeg azimuth azimuthdeg orientation facing",
    "fov": "fovdeg fov fovdegrees fieldofview fieldofviewdeg hfov hfovdeg viewangle angleofview",
    "view_distance": "viewdistancem viewdistance range rangem viewrange viewrangem",
    "rate": "ratekbps ratekbits bitratekbps bitratekbits kbps rate bitrate",
    "height": "heightm height antennaheight antennaheightm mastheight mastheightm antheight",
    "tilt": "tiltdeg tilt downtilt downtiltdeg electricaltilt electricaltiltdeg etilt",
    "mechanical_tilt": "mechanicaltilt mechanicaltiltdeg mtilt",
    "pixels": "pixels px horizontalpixels pixelswide widthpx resolution",
    "detail": "detail dori ppm pixelspermetre pixelspermeter",
    "scene": "scene scenefile",
    "scene_start": "scenestarts scenestart",
    "views": "viewswanted views",
    "priority": "priority weight importance",
}
NAMES = {name: words.split() for name, words in SYNONYMS.items()}
_OTHER_UNITS = "rad radians ft feet km mi yd cm mbps mbits bps bits".split()  # noqa: SIM905


@dataclass(frozen=True, slots=True)
class Record:
    place: str  # where it stands in its file, as in "line 7"
    values: Mapping[str, Any]
    point: tuple[Any, Any] | None = None  # east, north; None where the values hold the position
    lines: list[Line] | None = None  # of a way or a polygon


@dataclass
class Records:
    items: list[Record]
    crs: str | None = None  # of `point` and `lines`; None in a table
    is_osm: bool = False
    delimiter: str = ""
    skipped: dict[str, int] = field(default_factory=dict)  # by reason


def plain(name: object) -> str:
    return re.sub(r"[\W_]+", "", str(name)).lower()


def match_fields(
    headers: Iterable[str], wanted: Iterable[str], named: Mapping[str, str], place: str, key: str
) -> dict[str, str]:
    """The header of each wanted field. `named` holds the user's choices, from the setting `key`."""
    headers = list(headers)
    found = {}
    for name, header in named.items():
        same = [h for h in headers if h == header] or [
            h for h in headers if plain(h) == plain(header)
        ]
        if not same:
            raise InputError(
                f"{place}: {key}.{name}: there is no {header!r}.{suggestion(header, headers)}"
            )
        found[name] = same[0]
    free = [h for h in headers if h not in found.values()]
    for name in (name for name in wanted if name not in found):
        words = NAMES[name]
        matches = sorted(
            (h for h in free if plain(h) in words), key=lambda h: words.index(plain(h))
        )
        # Any of several names will do for an id. For a number, only the documented one outranks.
        if len(matches) > 1 and name != "id" and [plain(h) for h in matches].count(words[0]) != 1:
            raise InputError(
                f"{place}: both {matches[0]!r} and {matches[1]!r} could be the {name}. "
                f"Choose with {key}.{name}."
            )
        if matches:
            found[name] = matches[0]
        elif name != "id":
            in_other_units = {word + unit for word in words for unit in _OTHER_UNITS}
            for header in (h for h in free if plain(h) in in_other_units):
                raise InputError(f"{place}: convert {header!r} to metres, degrees or kbit/s.")
    return found


def check_row_count(count: int, place: object) -> None:
    if count > MAX_ROWS:
        raise InputError(f"{place}: over the limit of {MAX_ROWS:,} rows.")
