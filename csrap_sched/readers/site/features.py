"""GeoJSON and KML."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from csrap_sched.errors import InputError
from csrap_sched.readers.records import WGS84, Line, Record, Records, check_row_count


def read_geojson(document: dict[str, Any], path: Path) -> Records:
    features = document.get("features", [document])
    if not isinstance(features, list):
        raise InputError(f"{path}: `features` must be a list.")
    check_row_count(len(features), path)
    items = []
    for number, feature in enumerate(features, 1):
        place = f"feature {number}"
        try:
            values = dict(feature.get("properties") or {})
            if feature.get("id") is not None:
                values.setdefault("id", feature["id"])
            geometry = feature["geometry"]
            if geometry["type"] == "Point":
                east, north, *_ = geometry["coordinates"]
                items.append(Record(place, values, (east, north)))
            else:
                items.append(Record(place, values, lines=list(_lines(geometry))))
        except (AttributeError, IndexError, KeyError, TypeError, ValueError):
            raise InputError(
                f"{path}, {place}: its coordinates are missing or malformed."
            ) from None
    try:
        crs = str(document["crs"]["properties"]["name"])  # from before RFC 7946; QGIS writes it
    except (KeyError, TypeError):
        crs = WGS84
    is_osm = any("man_made" in item.values or "@id" in item.values for item in items)
    return Records(items, WGS84 if crs.endswith("CRS84") else crs, is_osm)


def _lines(geometry: dict[str, Any]) -> Iterator[Line]:
    def walk(nested: list[Any]) -> Iterator[Line]:
        if isinstance(nested[0][0], list):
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


def read_kml(root: Element, path: Path) -> Records:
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
        shapes = placemark.findall(".//{*}Point/{*}coordinates") or placemark.findall(
            ".//{*}coordinates"
        )
        try:
            lines = [
                [_corner(c) for c in (shape.text or "").replace(", ", ",").split()]
                for shape in shapes
            ]
            first = lines[0][0]
        except (IndexError, ValueError):
            raise InputError(
                f"{path}, {place}: its coordinates are missing or malformed."
            ) from None
        is_point = sum(map(len, lines)) == 1
        items.append(
            Record(place, values, first) if is_point else Record(place, values, lines=lines)
        )
    return Records(items, WGS84)


def _corner(text: str) -> tuple[float, float]:
    lon, lat, *height = map(float, text.split(","))
    if len(height) > 1:  # decimal commas
        raise ValueError
    return lon, lat
