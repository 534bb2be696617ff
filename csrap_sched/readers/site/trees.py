"""Rows in JSON or XML of any layout: wrapped in other values, in groups, or nested inside."""

from collections import Counter
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from csrap_sched.errors import InputError
from csrap_sched.readers import shapes, table
from csrap_sched.readers.limits import check_row_count
from csrap_sched.readers.records import Record, Records, Wish

DEEPEST = 12
SAMPLE = 200  # rows of a list in which a position is looked for
TOP = "the top"

Tree = dict[str, Any]


def read_tree(document: Any, wish: Wish) -> Records:
    lists: dict[str, list[Tree]] = {}
    for path, row in _rows(document, "", 0):
        lists.setdefault(path or TOP, []).append(row)
    fitting = [path for path, rows in lists.items() if _has_positions(rows[:SAMPLE], wish)]
    if not fitting and isinstance(document, dict) and _has_positions([document], wish):
        lists[TOP], fitting = [document], [TOP]
    if (chosen := wish.choose(lists, fitting, "list")) is None:
        keys = _flat(max(lists.values(), key=len)[:1])[0] if lists else {}
        raise table.no_header(wish, ", ".join(keys))
    check_row_count(len(lists[chosen]), wish.path)
    records = Records([Record(f"item {n}", row) for n, row in enumerate(_flat(lists[chosen]), 1)])
    if len(fitting) > 1:
        records.remarks.append(f"its list {chosen!r} is read (site.{wish.role}_sheet)")
    return records


def _rows(value: Any, path: str, depth: int) -> Iterator[tuple[str, Tree]]:
    """Each object that stands in a list, with the keys that lead to that list."""
    if depth > DEEPEST:
        return
    if isinstance(value, dict) and not shapes.is_geometry(value):
        if (rows := _table(value) or _keyed(value)) is None:
            for key, inner in value.items():
                if isinstance(inner, dict | list):
                    yield from _rows(inner, f"{path}.{key}".removeprefix("."), depth + 1)
            return
        value = rows
    if isinstance(value, list):
        if len(value) > 1 and isinstance(value[0], list):  # as a sheet: its header first
            value = _table({"columns": value[0], "data": value[1:]}) or []
        for item in (item for item in value if isinstance(item, dict)):
            yield path, item
            for key, inner in item.items():
                if isinstance(inner, dict | list):
                    yield from _rows(inner, f"{path}.{key}".removeprefix("."), depth + 1)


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


def _flat(rows: list[Tree]) -> list[Tree]:
    """A nested value goes by its own key, unless a shallower one or one beside it has that."""
    leaves = [dict(_leaves(row)) for row in rows]
    paths = dict.fromkeys(path for row in leaves for path in row)
    depths = Counter((path[-1], len(path)) for path in paths)
    least = dict(sorted(depths, reverse=True))
    names = {
        path: path[-1]
        if least[path[-1]] == len(path) and depths[path[-1], len(path)] == 1
        else ".".join(path)
        for path in paths
    }
    return [{names[path]: value for path, value in row.items()} for row in leaves]


def _has_positions(rows: list[Tree], wish: Wish) -> bool:
    flat = _flat(rows)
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

    def converted(element: Element, depth: int) -> Any:
        if depth > 4 * DEEPEST:
            raise InputError(f"{wish.path}: the values are nested too deeply.")
        text = (element.text or "").strip()
        tree: Tree = {_local(name): value for name, value in element.items()}
        if not len(element) and (text or not tree):
            return text if tree.keys() <= {"name", "type", "unit"} else {"name": text} | tree
        for child in element:
            value = converted(child, depth + 1)
            if isinstance(value, str) and child.get("name"):  # <field name="lat">
                tree[child.attrib["name"]] = value
            elif (element.tag, child.tag) in repeats:
                if not isinstance(tree.get(key := _local(child.tag)), list):
                    tree[key] = []
                tree[key].append(value)
            else:
                tree[_local(child.tag)] = value
        return tree

    return converted(root, 0)


def _local(name: str) -> str:
    return name.rpartition("}")[2]
