"""Tells a site file's format from its content, whatever its name."""

import io
import re
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException, ElementTree

from csrap_sched.errors import InputError
from csrap_sched.readers import table
from csrap_sched.readers.records import Record, Records
from csrap_sched.readers.site import features, opencellid, osm
from csrap_sched.readers.site.tags import SHORTHANDS, Tags
from csrap_sched.text import as_text, parse_json, read_bytes

OSM_TAGS = {
    "camera": ("man_made=surveillance",),
    "building": ("building",),
    "mast": ("communication:mobile_phone",),
}
EXPORT_TAGS = OSM_TAGS | {"camera": ("man_made=surveillance", "surveillance")}


def read_records(
    path: Path,
    role: str,
    words: tuple[str, ...] = (),
    named: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Records:
    """The cameras, targets, masts or buildings of a file, picked by tags among other things."""

    def osm_tags() -> Tags:
        if not (words or role in OSM_TAGS):
            raise InputError(
                f"{path}: say which map features are targets with site.target_tags: tags such as "
                f"'amenity=bank', or any of {', '.join(SHORTHANDS)}."
            )
        return Tags(words or OSM_TAGS[role])

    data = read_bytes(path)
    if data[4:15] == b"\n\tOSMHeader":
        return osm.read_elements(osm.pbf_elements(path, osm_tags()), path, osm_tags())
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old or encrypted workbook. Save it as xlsx or CSV.")
    is_zip = data.startswith(b"PK\x03\x04")
    if is_zip and (kml := _kml_in_zip(data, path)):
        data, is_zip = kml, False
    if is_zip:
        records = table.read_workbook(data, path, named or {}, sheet, role)
    else:
        declared = re.match(rb"\s*<\?xml[^>]*encoding=['\"]([-\w]+)", data)
        if declared and not declared[1].lower().startswith(b"utf"):
            encoding = declared[1].decode()
        text = as_text(data, path, encoding)
        if re.match(r"\s*<(\?xml|!|(\w+:)?(kml|osm)\b)", text):
            root = _parse_xml(text, path)
            if root.tag == "osm":
                return osm.read_elements(osm.xml_elements(root), path, osm_tags())
            if not root.tag.endswith("kml"):
                raise InputError(f"{path}: this XML is neither OpenStreetMap nor KML.")
            records = features.read_kml(root, path)
        elif re.match(r"\s*(\{|\[\s*[{\]])", text):
            document = parse_json(text, path)
            if isinstance(document, dict) and "elements" in document:
                return osm.read_elements(document["elements"], path, osm_tags())
            records = _json_records(document, path)
        else:
            text = opencellid.with_header(text) if role == "mast" else text
            records = table.read_delimited(text, path, named or {}, f"site.{role}_columns")
    # An export of a map query may hold other things, too.
    if not words and records.is_osm and role in EXPORT_TAGS:
        usual = Tags(EXPORT_TAGS[role])
        words = EXPORT_TAGS[role] if any(usual.match(r.values) for r in records.items) else ()
    if words:
        tags, before = Tags(words), len(records.items)
        records.items = [record for record in records.items if tags.match(record.values)]
        if before > len(records.items):
            records.skipped[f"they are not {tags.text}"] = before - len(records.items)
    return records


def _json_records(document: object, path: Path) -> Records:
    if isinstance(document, dict) and ("features" in document or "geometry" in document):
        return features.read_geojson(document, path)
    if isinstance(document, list) and all(isinstance(row, dict) for row in document):
        return Records([Record(f"item {i}", row) for i, row in enumerate(document, 1)])
    raise InputError(f"{path}: this JSON is not GeoJSON, Overpass JSON or a list of rows.")


def _kml_in_zip(data: bytes, path: Path) -> bytes | None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            table.check_zip(archive, path)
            return next((archive.read(n) for n in archive.namelist() if n.endswith(".kml")), None)
    except (zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError) as error:
        raise InputError(f"{path}: the archive cannot be read: {error}.") from None


def _parse_xml(text: str, path: Path) -> Element:
    # The text is decoded already, so the declaration has done its work.
    text = re.sub(r"^(\s*)<\?xml.*?\?>", r"\1", text, flags=re.S)
    try:
        return ElementTree.fromstring(re.sub("[\udc80-\udcff]", "\ufffd", text))
    except DefusedXmlException:
        raise InputError(f"{path}: it declares XML entities, which are not expanded.") from None
    except ElementTree.ParseError as error:
        raise InputError(f"{path}: not valid XML: {error}.") from None
