"""Rows in JSON or XML of any layout: wrapped in other values, in groups, or nested inside."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element

from csrap_sched.errors import InputError
from csrap_sched.readers import shapes, table
from csrap_sched.readers.limits import check_row_count
from csrap_sched.readers.records import Record, Records, Wish

DEEPEST = 12
SAMPLE = 200  # rows of a list in which a position is looked for
TOP = "the top"
_WRAPPERS = frozenset(("properties", "attributes", "fields", "tags", "record", "data"))

Tree = dict[str, Any]


def read_tree(document: Any, wish: Wish) -> Records:
    lists: dict[str, list[Tree]] = {}
    for path, row in _rows(document, "", 0):
        lists.setdefault(path or TOP, []).append(row)
    fitting = [path for path, rows in lists.items() if _has_positions(rows[:SAMPLE], wish)]
    if not lists and isinstance(document, dict) and _has_positions([document], wish):
        lists[TOP], fitting = [document], [TOP]
    # A list that is named after the role is meant, even if only a district's centre is readable.
    meant = [path for path in lists if re.search(rf"(?i){wish.role}s?(list|data)?$", path)]
    if wish.sheet is None and (meant or TOP in fitting):
        fitting = [path for path in fitting if path in (meant or [TOP])]
    if (chosen := wish.choose(lists, fitting, "list")) is None:
        rows = lists[meant[0]] if meant else max(lists.values(), key=len, default=[document])
        raise table.no_header(
            wish, ", ".join(_flat(rows[0], wish) if isinstance(rows[0], dict) else ())
        )
    check_row_count(len(lists[chosen]), wish.path)
    records = Records(
        [Record(f"item {n}", _flat(row, wish)) for n, row in enumerate(lists[chosen], 1)]
    )
    if chosen != TOP:
        records.remarks.append(wish.chosen("list", chosen))
    return records


def _rows(value: Any, path: str, depth: int) -> Iterator[tuple[str, Tree]]:
    """Each object that stands in a list, with that list's key. Lists of one key count as one."""
    if depth > DEEPEST:
        return
    if isinstance(value, dict) and not shapes.is_geometry(value):
        if (rows := _table(value) or _keyed(value)) is None:
            for key, inner in value.items():
                if isinstance(inner, dict | list):
                    yield from _rows(inner, str(key), depth + 1)
            return
        value = rows
    if isinstance(value, list):
        if len(value) > 1 and isinstance(value[0], list):  # as a sheet: its header first
            value = _table({"columns": value[0], "data": value[1:]}) or []
        for item in (item for item in value if isinstance(item, dict)):
            yield path, item
            for key, inner in item.items():
                if isinstance(inner, dict | list):
                    yield from _rows(inner, str(key), depth + 1)


def _table(value: Tree) -> list[Tree] | None:
    """Rows as lists under a list of columns, as Socrata and pandas write them."""
    rows, columns = value.get("data"), value.get("columns")
    if isinstance(meta := value.get("meta"), dict) and isinstance(meta.get("view"), dict):
        columns = meta["view"].get("columns")
    if not (isinstance(rows, list) and isinstance(columns, list) and rows):
        return None
    names: list[Any] = [
        each.get("fieldName") if isinstance(each, dict) else each for each in columns
    ]
    if not (all(isinstance(n, str) for n in names) and all(isinstance(row, list) for row in rows)):
        return None
    own = [not name.startswith(":") for name in names]  # and not Socrata's bookkeeping
    return [{n: c for n, c, is_own in zip(names, row, own, strict=False) if is_own} for row in rows]


def _keyed(value: Tree) -> list[Tree] | None:
    """Rows under their ids: objects alone, of plain values, that share their keys."""
    rows = list(value.values())
    if len(rows) < 2 or not all(isinstance(row, dict) for row in rows):
        return None
    shared = rows[0].keys() & rows[1].keys()
    if 2 * len(shared) <= len(rows[0]) or any(_holds_rows(rows[0][key]) for key in shared):
        return None
    return [{"id": key, **row} for key, row in value.items()]


def _holds_rows(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(each, dict) for each in value[:1])


def _leaves(row: Tree, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    for key, value in row.items():
        if isinstance(value, dict) and len(path) < DEEPEST and not shapes.is_geometry(value):
            yield from _leaves(value, (*path, str(key)))
        elif not _holds_rows(value):
            yield (*path, str(key)), value


def _flat(row: Tree, wish: Wish) -> Tree:
    """A nested value goes by its whole path, as `wind.direction`, and so is no field.

    It goes by its own key if it stands beside the row's position, or in a mere wrapper.
    """
    if not any(isinstance(value, dict | list) for value in row.values()):
        return row
    groups: dict[tuple[str, ...], Tree] = {}
    for path, value in _leaves(row):
        groups.setdefault(path[:-1], {})[path[-1]] = value
    placed = (
        path
        for path in sorted(groups, key=len)
        if _names_a_position(tuple(groups[path]), tuple(wish.named.items()))
    )
    home, flat = next(placed, ()), {}
    for path in sorted(groups, key=lambda path: (bool(path), path != home)):
        is_plain = path == home[: len(path)] or _WRAPPERS.issuperset(path)
        for key, value in groups[path].items():
            flat[key if is_plain and key not in flat else ".".join((*path, key))] = value
    return flat


@lru_cache(maxsize=256)
def _names_a_position(keys: tuple[str, ...], named: tuple[tuple[str, str], ...]) -> bool:
    return table.names_a_position(keys, dict(named))


def _has_positions(rows: list[Tree], wish: Wish) -> bool:
    flat = [_flat(row, wish) for row in rows]
    headers = {name for row in flat for name in row}
    has_cell = any(shapes.kind_of(cell) for row in flat for cell in row.values())
    return has_cell or table.names_a_position(headers, wish.named)


def from_xml(root: Element, wish: Wish) -> Any:
    """As JSON would have it. Elements that repeat make a list, wherever else they stand alone."""
    repeats = {
        (parent.tag, tag)
        for parent in root.iter()
        if len(parent) > 1
        for tag, count in Counter(child.tag for child in parent).items()
        if count > 1
    }

    row_tags = {tag for _, tag in repeats}

    def converted(element: Element, depth: int) -> Any:
        if depth > 4 * DEEPEST:
            raise InputError(f"{wish.path}: the values are nested too deeply.")
        text = (element.text or "").strip()
        tree: Tree = {_local(name): value for name, value in element.items()}
        if not len(element) and (text or not tree):
            if table.names_a_position(tree, wish.named):
                return {"name": text} | tree
            unit = next(filter(None, map(tree.get, ("unit", "units", "uom"))), "")
            return f"{text} {unit}".strip() if text else ""
        for child in element:
            value = converted(child, depth + 1)
            if isinstance(value, str) and child.get("name"):  # <field name="lat">
                tree[child.attrib["name"]] = value
            elif (element.tag, child.tag) in repeats or (
                child.tag in row_tags and isinstance(value, dict)
            ):
                if not isinstance(tree.get(key := _local(child.tag)), list):
                    tree[key] = []
                tree[key].append(value)
            else:
                tree[_local(child.tag)] = value
        return tree

    return converted(root, 0)


def _local(name: str) -> str:
    return name.rpartition("}")[2]
