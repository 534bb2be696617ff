"""GeoJSON and KML.

GDAL reads both too, but turns a malformed geometry into none without a word, and follows a link to
a coordinate system.
"""

from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from csrap_sched.errors import InputError
from csrap_sched.readers.limits import check_row_count
from csrap_sched.readers.records import WGS84, Line, Record, Records
from csrap_sched.readers.shapes import is_geometry, shape_of

MALFORMED = "its coordinates are malformed"


def read_geojson(document: dict[str, Any], path: Path, with_times: bool) -> Records:
    features = document.get("features", [document])
    if not isinstance(features, list):
        raise InputError(f"{path}: `features` must be a list.")
    items = []
    for number, feature in enumerate(features, 1):
        place = f"feature {number}"
        try:
            values = dict(feature.get("properties") or {})
            for key in [key for key, value in values.items() if isinstance(value, dict)]:
                if not is_geometry(values[key]):
                    values |= {f"{key}.{name}": inner for name, inner in values.pop(key).items()}
            if feature.get("id") is not None:
                values.setdefault("id", feature["id"])
            shape = shape_of(feature.get("geometry"))
            if with_times and shape[1] and (times := _fourths(feature["geometry"])):
                values.setdefault("times", times)
            items.append(Record(place, values, *shape))
        except (AttributeError, TypeError, ValueError):
            items.append(Record(place, {}, fault=MALFORMED))
    try:
        crs = str(document["crs"]["properties"]["name"])  # from before RFC 7946; QGIS writes it
    except (KeyError, TypeError):
        crs = WGS84
    is_osm = any("man_made" in item.values or "@id" in item.values for item in items)
    return Records(items, True, WGS84 if crs.endswith("CRS84") else crs, is_osm)


def _fourths(geometry: Any) -> list[Any]:
    """A line's points may have their times behind their heights."""
    is_line = isinstance(geometry, dict) and geometry["type"] == "LineString"
    return [point[3] for point in geometry["coordinates"] if point[3:]] if is_line else []


def read_kml(root: Element, path: Path, with_times: bool) -> Records:
    items: list[Record] = []
    folders = {
        placemark: folder.findtext("{*}name", "")
        for folder in root.iterfind(".//{*}Folder")
        for placemark in folder.iterfind(".//{*}Placemark")
    }
    for number, placemark in enumerate(root.iterfind(".//{*}Placemark"), 1):
        check_row_count(number, path)
        place = f"placemark {number}"
        values: dict[str, Any] = {
            "name": placemark.findtext("{*}name"),
            "folder": folders.get(placemark),
        }
        for data in placemark.iterfind(".//{*}Data"):
            values[data.get("name", "")] = data.findtext("{*}value")
        for data in placemark.iterfind(".//{*}SimpleData"):
            values[data.get("name", "")] = data.text
        if with_times and (tracks := placemark.findall(".//{*}Track")):
            is_joined = placemark.findtext(".//{*}interpolate", "").strip() in ("1", "true")
            parts = [tracks] if is_joined else [[track] for track in tracks]
            values["when"], lines = _timed_lines(parts, f"{path}, {place}")
            items.append(Record(place, values, None, lines))
            continue
        if with_times and (when := placemark.findtext("{*}TimeStamp/{*}when")):
            values.setdefault("when", when)
        shapes = placemark.findall(".//{*}Point/{*}coordinates") or placemark.findall(
            ".//{*}coordinates"
        )
        try:
            lines = [
                [_corner(c) for c in (shape.text or "").replace(", ", ",").split()]
                for shape in shapes
            ]
        except ValueError:
            items.append(Record(place, values, fault=MALFORMED))
            continue
        corners = [corner for line in lines for corner in line]
        shape = (corners[0], None) if len(corners) == 1 else (None, lines if corners else None)
        items.append(Record(place, values, *shape))
    return Records(items, True, WGS84)


def _timed_lines(parts: list[list[Element]], place: str) -> tuple[list[Any], list[Line]]:
    """Each part is the gx:Tracks that make one line. An empty gx:coord is a time with no place."""
    times, lines = [], []
    try:
        for tracks in parts:
            pairs = [
                (when.text, _corner(",".join(coord.text.split())))
                for track in tracks
                for when, coord in zip(
                    track.findall("{*}when"), track.findall("{*}coord"), strict=True
                )
                if coord.text and coord.text.strip()
            ]
            times += [when for when, _ in pairs]
            lines.append([corner for _, corner in pairs])
    except ValueError:
        raise InputError(
            f"{place}: each `when` of a track needs a gx:coord such as '10.75 59.91 0'."
        ) from None
    return times, lines


def _corner(text: str) -> tuple[float, float]:
    lon, lat, *height = map(float, text.split(","))
    if len(height) > 1:  # decimal commas
        raise ValueError
    return lon, lat
