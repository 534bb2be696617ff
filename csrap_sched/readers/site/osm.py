"""OpenStreetMap as Overpass JSON, XML or PBF. The last two are brought into the first's form."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from csrap_sched.errors import InputError
from csrap_sched.readers.limits import check_row_count
from csrap_sched.readers.records import WGS84, Line, Record, Records
from csrap_sched.readers.site.tags import Tags
from csrap_sched.support.extras import extra

Item = dict[str, Any]


def read_elements(elements: Sequence[Item], path: Path, tags: Tags) -> Records:
    """The elements with the wanted tags. Others only lend their positions."""
    try:
        by_id: dict[tuple[str, str], Item] = {}
        for element in elements:  # Overpass repeats a node, without tags, for each way's skeleton
            key = element["type"], str(element["id"])
            by_id[key] = by_id.get(key, {}) | element
        records = Records([], True, WGS84, is_osm=True)
        for (kind, number), element in by_id.items():
            if tags.match(element.get("tags") or {}):
                _add(records, f"{kind}/{number}", element, by_id)
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError) as error:
        raise InputError(f"{path}: an OpenStreetMap element is malformed: {error!r}") from None
    check_row_count(len(records.items), path)
    return records


def _add(records: Records, name: str, element: Item, by_id: Mapping[tuple[str, str], Item]) -> None:
    values = {**element["tags"], "id": name}
    if element["type"] == "node":
        records.items.append(Record(name, values, (element.get("lon"), element.get("lat"))))
        return
    members = element.get("members", [element])
    parts = [by_id.get((m["type"], str(m.get("ref"))), {}) | m for m in members]
    lines = [_line(part, by_id) for part in parts if part["type"] == "way"]
    if lines and all(lines):
        records.items.append(Record(name, values, lines=lines))
    elif centre := element.get("center"):
        records.items.append(Record(name, values, (centre["lon"], centre["lat"])))
    else:
        records.skipped.add("their outline is not wholly in the file", name)


def _line(way: Item, by_id: Mapping[tuple[str, str], Item]) -> Line:
    """Empty if a node is missing."""
    corners = way.get("geometry") or [by_id.get(("node", str(n))) for n in way.get("nodes", ())]
    if not all(corners):
        return []
    return [(float(corner["lon"]), float(corner["lat"])) for corner in corners]


def xml_elements(root: Element) -> list[Item]:
    def corners(parent: Element) -> list[dict[str, str]]:
        return [nd.attrib for nd in parent.iterfind("nd") if "lat" in nd.attrib]

    elements = []
    for node in root:
        is_gone = node.get("action") == "delete" or node.get("visible") == "false"
        if node.tag not in ("node", "way", "relation") or is_gone:
            continue
        element: Item = {**node.attrib, "type": node.tag, "geometry": corners(node)}
        element["tags"] = {tag.get("k"): tag.get("v") for tag in node.iterfind("tag[@k]")}
        element["nodes"] = [nd.get("ref") for nd in node.iterfind("nd")]
        if node.tag == "relation":
            element["members"] = [
                member.attrib | ({"geometry": corners(member)} if len(member) else {})
                for member in node.iterfind("member")
            ]
        if (centre := node.find("center")) is not None:
            element["center"] = centre.attrib
        elements.append(element)
    return elements


def pbf_elements(path: Path, tags: Tags) -> list[Item]:
    osmium = extra("osmium", "geo", path)

    def reading(kinds: Any) -> Any:
        return osmium.FileProcessor(osmium.io.File(str(path.resolve()), "pbf"), kinds)

    def wanted(kinds: Any) -> Iterator[tuple[Any, Item]]:
        count = 0
        for item in reading(kinds).with_filter(osmium.filter.KeyFilter(*tags.keys)):
            if tags.match(values := dict(item.tags)):
                check_row_count(count := count + 1, path)
                yield item, {"id": item.id, "tags": values}

    def by_number(kinds: Any, numbers: set[int]) -> Iterator[Any]:
        return iter(reading(kinds).with_filter(osmium.filter.IdFilter(numbers)) if numbers else ())

    def node(item: Any) -> Item:
        return {"type": "node", "id": item.id, "lon": item.lon, "lat": item.lat}

    def way(item: Any) -> Item:
        return {"type": "way", "id": item.id, "nodes": [n.ref for n in item.nodes]}

    def members(item: Any) -> list[Item]:
        return [{"type": "way", "ref": m.ref} for m in item.members if m.type == "w"]

    # From relations down to nodes, so that only what is needed is ever held in memory.
    try:
        relations: list[Item] = [
            e | {"type": "relation", "members": members(r)} for r, e in wanted(osmium.osm.RELATION)
        ]
        ways = [e | way(w) for w, e in wanted(osmium.osm.WAY)]
        ways += map(
            way, by_number(osmium.osm.WAY, {m["ref"] for r in relations for m in r["members"]})
        )
        nodes = [e | node(n) for n, e in wanted(osmium.osm.NODE)]
        nodes += map(node, by_number(osmium.osm.NODE, {n for w in ways for n in w["nodes"]}))
    except (RuntimeError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path}: this is no readable PBF file: {error}") from None
    return nodes + ways + relations
