"""Tells a site file's format from its content, whatever its name."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException, ElementTree

from csrap_sched.errors import InputError, suggestion
from csrap_sched.readers import code_pages, limits, shapes, table
from csrap_sched.readers.records import NAMES, Record, Records, Wish, some
from csrap_sched.readers.site import archives, features, gdal, opencellid, osm, trees
from csrap_sched.readers.site.tags import SHORTHANDS, Tags, listed_values
from csrap_sched.readers.site.workbooks import read_workbook
from csrap_sched.support.text_files import as_text, parse_json, read_bytes

OSM_TAGS = {
    "camera": ("man_made=surveillance",),
    "building": ("building",),
    "mast": ("communication:mobile_phone",),
}
EXPORT_TAGS = OSM_TAGS | {"camera": ("man_made=surveillance", "surveillance")}
ENCODING_REMEDY = "Name it with site.encoding, such as 'cp1252', or save the file as UTF-8."
_SHAPEFILE, _OLD_WORKBOOK, _ZIP = b"\0\0\x27\x0a", b"\xd0\xcf\x11\xe0", b"PK\x03\x04"


def read_records(wish: Wish, words: tuple[str, ...] = ()) -> Records:
    """The cameras, targets, masts or buildings of a file, picked by the tags in `words`."""
    records = _Opener(wish, words).of_bytes(read_bytes(wish.path))
    # An export of a map query may hold other things, too.
    if not words and records.is_osm and wish.role in EXPORT_TAGS:
        usual = Tags(EXPORT_TAGS[wish.role])
        words = EXPORT_TAGS[wish.role] if any(usual.match(r.values) for r in records.items) else ()
    rows, by_default = records.items, OSM_TAGS.get(wish.role, ()) if records.is_osm else ()
    tags = Tags(words or by_default, wish.role == "mast")
    if words:
        tags = tags.spelt_as(records.headers)
        records.items = [r for r in rows if tags.match(r.values) or r.fault]
        records.skipped.add(f"they are not {tags.text}", count=len(rows) - len(records.items))
    records.tags = words or (by_default if rows and tags.match(rows[0].values) else ())
    if not records.items and tags.keys and wish.role != "building":
        raise _none_picked(wish, words or by_default, tags, rows)
    return records


def _none_picked(wish: Wish, words: tuple[str, ...], tags: Tags, rows: list[Record]) -> InputError:
    hints = [suggestion(word, SHORTHANDS) for word in words if word not in SHORTHANDS]
    for key in tags.keys if rows else ():
        values = sorted({value for row in rows for value in listed_values(row.values.get(key))})
        hints.append(f" {key!r} has {some(values)}." if values else f" No row has {key!r}.")
    example = ", such as 'man_made=mast'" * (wish.role == "mast" and not rows)
    return InputError(
        f"{wish.path}: it holds no {wish.role}s with the tags {list(words)}.{''.join(hints)} "
        f"Name others with site.{wish.role}_tags{example}."
    )


class _Opener:
    def __init__(self, wish: Wish, words: tuple[str, ...]) -> None:
        self.wish, self.path, self.words = wish, wish.path, words

    def of_bytes(self, data: bytes, is_member: bool = False) -> Records:
        wish, path = self.wish, self.path
        if data[4:15] == b"\n\tOSMHeader":
            return osm.read_elements(osm.pbf_elements(path, self._tags()), path, self._tags())
        if path.suffix.lower() in (".dbf", ".shx", ".prj") and not is_member:
            raise InputError(f"{path}: this is a part of a Shapefile. Give its .shp file.")
        if data.startswith(_SHAPEFILE):
            return gdal.read_layer(archives.shapefile_beside(path, data), wish)
        if data.startswith(b"SQLite format 3\0"):
            return gdal.read_layer({"gpkg": data}, wish)
        if data.startswith(_ZIP) and (member := archives.unzip(data, wish)):
            if is_member:
                raise InputError(f"{path}: it holds another archive. Unpack it first.")
            return self._of_member(*member)
        if data.startswith((_ZIP, _OLD_WORKBOOK)):
            return read_workbook(data, wish)
        return self._of_unknown_text(data)

    def _of_member(self, name: str, parts: dict[str, bytes]) -> Records:
        if archives.is_named(name, self.wish):  # it has done its work
            self.wish = replace(self.wish, sheet=None)
        if "shp" in parts:
            records = gdal.read_layer(parts, self.wish)
        else:
            records = self.of_bytes(next(iter(parts.values())), is_member=True)
        records.remarks[:0] = [] if "kml" in parts else [self.wish.chosen("file", name)]
        return records

    def _of_unknown_text(self, data: bytes) -> Records:
        encoding, guessed = self.wish.encoding, None
        declared = re.match(rb"\s*<\?xml[^>]*encoding=['\"]([-\w]+)", data)
        if declared and not declared[1].lower().startswith(b"utf"):
            encoding = declared[1].decode()
        if not encoding and b"\0" not in data[:4096]:
            expected = *self.wish.named.values(), *self.words, *NAMES["lat"], *NAMES["lon"]
            if (encoding := (guessed := code_pages.guess(data, expected))) == code_pages.MIXED:
                data, encoding = code_pages.as_utf8(data), None
        text = as_text(data, self.path, encoding)
        if re.match(r"\s*<[?!A-Za-z]", text):
            records = self._of_xml(text)
        elif re.match(r"\s*(\{|\[\s*[{\[\]])", text):
            records = self._of_json(text)
        else:
            text = opencellid.with_header(text) if self.wish.role == "mast" else text
            is_open = bool(guessed or self.wish.encoding)
            records = table.read_delimited(text, self.wish, is_open)
        records.remarks += [code_pages.remark(guessed)] if guessed else []
        return records

    def _of_xml(self, text: str) -> Records:
        if re.search(r"(?i)<html\b", text[:1000]):
            raise InputError(
                f"{self.path}: this is a web page. Download the data that it links to."
            )
        root = parse_xml(text, self.path)
        kind = root.tag.rpartition("}")[2]
        if kind == "osm":
            return osm.read_elements(osm.xml_elements(root), self.path, self._tags())
        if kind == "kml":
            return features.read_kml(root, self.path, self.wish.role == "track")
        if kind == "gpx":
            return gdal.read_layer({"gpx": _undeclared(text).lstrip().encode()}, self.wish)
        return trees.read_tree(trees.from_xml(root, self.wish), self.wish)

    def _of_json(self, text: str) -> Records:
        if re.match(r"\s*\{.*\}[ \t]*\n\s*\{", text[:100_000]):  # an object on each line
            limits.check_row_count(text.strip().count("\n") + 1, self.path)
            text = "[" + re.sub(r"\}[ \t]*(?=\n\s*\{)", "},", text) + "]"
        limits.check_json(text, self.path, any_length=("elements",))
        document = parse_json(text, self.path, ENCODING_REMEDY)
        if isinstance(document, list) and all(_is_feature(each) for each in document):
            document = {"features": document}
        if isinstance(document, dict):
            if _is_overpass(document):
                return osm.read_elements(document["elements"], self.path, self._tags())
            if _is_arcgis(document):
                return self._of_arcgis(document)
            is_list = isinstance(rows := document.get("features"), list)
            if _is_feature(document) or (is_list and (not rows or any(map(_is_feature, rows)))):
                return features.read_geojson(document, self.path, self.wish.role == "track")
        return trees.read_tree(document, self.wish)

    def _of_arcgis(self, document: dict[str, Any]) -> Records:
        """GDAL wants the fields and the kind of geometry listed, which a bare answer omits."""
        rows = [row for row in document["features"] if isinstance(row, dict)]
        geometry = next(row["geometry"] for row in rows if isinstance(row.get("geometry"), dict))
        names = dict.fromkeys(name for row in rows for name in row.get("attributes") or {})
        kinds = {"rings": "Polygon", "paths": "Polyline", "points": "Multipoint", "x": "Point"}
        kind = next((kind for key, kind in kinds.items() if key in geometry), "Point")
        whole = {
            "geometryType": f"esriGeometry{kind}",
            "spatialReference": document.get("spatialReference")
            or geometry.get("spatialReference"),
            "fields": [{"name": name, "type": "esriFieldTypeString"} for name in names],
            "features": rows,
        }
        records = gdal.read_layer({"json": json.dumps(whole).encode()}, self.wish)
        if document.get("exceededTransferLimit"):
            records.remarks.append("its server says that it has more features than it sent")
        return records

    def _tags(self) -> Tags:
        if not (self.words or self.wish.role in OSM_TAGS):
            raise InputError(
                f"{self.path}: say which map features are targets with site.target_tags: tags "
                f"such as 'amenity=bank', or any of {', '.join(SHORTHANDS)}."
            )
        return Tags(self.words or OSM_TAGS[self.wish.role], self.wish.role == "mast")


def parse_xml(text: str, path: Path) -> Element:
    limits.check_xml(text := _undeclared(text), path)
    try:
        return ElementTree.fromstring(text)
    except DefusedXmlException:
        raise InputError(f"{path}: it declares XML entities, which are not expanded.") from None
    except ElementTree.ParseError as error:
        raise InputError(f"{path}: not valid XML: {error}.") from None


def _undeclared(text: str) -> str:
    """The text is decoded already, so the declaration has done its work."""
    text = re.sub(r"^(\s*)<\?xml.*?\?>", r"\1", text, count=1, flags=re.S)
    return re.sub("[\udc80-\udcff]", "\ufffd", text)


def _is_feature(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    return value.get("type") == "Feature" or (
        shapes.is_geometry(value.get("geometry"))
        and value.keys() <= {"geometry", "properties", "id", "type"}
    )


def _is_overpass(document: dict[str, Any]) -> bool:
    rows = document.get("elements")
    kinds = "node", "way", "relation"
    return isinstance(rows, list) and (
        not rows or any(isinstance(row, dict) and row.get("type") in kinds for row in rows)
    )


def _is_arcgis(document: dict[str, Any]) -> bool:
    rows = document.get("features")
    return isinstance(rows, list) and any(
        isinstance(row, dict)
        and isinstance(row.get("geometry"), dict)
        and not row["geometry"].keys().isdisjoint(("x", "rings", "paths", "points"))
        for row in rows
    )
