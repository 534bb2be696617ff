"""Rows in JSON or XML of any layout: wrapped in other values, in groups, or nested inside."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from csrap_sched.errors import InputError
from csrap_sched.readers import shapes, table
from csrap_sched.readers.limits import check_row_count
from csrap_sched.readers.records import Record, Records, Wish, some
from csrap_sched.readers.site.nested_rows import (
    DEEPEST,
    Path,
    Tree,
    flat_rows,
    has_positions,
    holds_rows,
)

SAMPLE = 200  # rows of a list in which a position is looked for
TOP = "the top"
ALL = "*"


def read_tree(document: Any, wish: Wish) -> Records:
    lists: dict[Path, list[Tree]] = {}
    for path, row in _rows(document, (), 0):
        lists.setdefault(path, []).append(row)
    fitting = [path for path, rows in lists.items() if has_positions(rows[:SAMPLE], wish)]
    if not lists and isinstance(document, dict) and has_positions([document], wish):
        lists[()], fitting = [document], [()]
    # A list that is named after the role is meant, even if only a district's centre is readable.
    meant = [p for p in lists if re.search(rf"(?i){wish.role}s?(list|data)?$", _key(p))]
    if wish.sheet is None and (meant or () in fitting):
        fitting = [path for path in fitting if path in (meant or [()])]
    if not (chosen := _choose(list(lists), fitting, wish)):
        rows = lists[meant[0]] if meant else max(lists.values(), key=len, default=[document])
        first = flat_rows(rows[:1], wish)[0] if isinstance(rows[0], dict) else {}
        raise table.no_header(wish, ", ".join(first))
    rows = [row for path in chosen for row in lists[path]]
    check_row_count(len(rows), wish.path)
    records = Records([Record(f"item {n}", row) for n, row in enumerate(flat_rows(rows, wish), 1)])
    if len(chosen) > 1:
        names = some([*map(_name, chosen)], 4)
        records.remarks.append(f"its lists {names} are read as one (site.{wish.role}_sheet)")
    elif chosen != [()]:
        records.remarks.append(wish.chosen("list", _key(chosen[0])))
    return records


def _key(path: Path) -> str:
    return path[-1] if path else TOP


def _name(path: Path) -> str:
    return ".".join(path) or TOP


def _choose(paths: list[Path], fitting: list[Path], wish: Wish) -> list[Path]:
    """Lists of one key are groups of one list, if that key is the role's or the only one."""
    likely = [path for path in fitting if wish.role in _key(path).lower()] or fitting
    if wish.sheet == ALL:
        return fitting
    if wish.sheet is not None:
        named = [p for p in paths if _name(p) == wish.sheet] or [
            p for p in paths if _key(p) == wish.sheet
        ]
        if not named:
            wish.choose([*map(_name, paths)], [], "list")  # says that there is no such list
        named = [path for path in named if path in fitting]
        if len(named) < 2 or set(named) == set(likely) or wish.role in wish.sheet.lower():
            return named
        likely = named
    elif len({*map(_key, likely)}) < 2:
        return likely
    raise InputError(
        f"{wish.path}: the lists {some([*map(_name, likely)])} have positions. "
        f"Choose with site.{wish.role}_sheet, or set it to {ALL!r} for all."
    )


def _rows(value: Any, path: Path, depth: int) -> Iterator[tuple[Path, Tree]]:
    """Each object that stands in a list, with the keys that lead to that list."""
    if depth > DEEPEST:
        return
    if isinstance(value, dict) and not shapes.is_geometry(value):
        if (rows := _table(value) or _keyed(value)) is None:
            yield from _rows_within(value, path, depth)
            return
        value = rows
    if isinstance(value, list):
        if len(value) > 1 and isinstance(value[0], list):  # as a sheet: its header first
            value = _table({"columns": value[0], "data": value[1:]}) or []
        for item in (item for item in value if isinstance(item, dict)):
            yield path, item
            yield from _rows_within(item, path, depth)


def _rows_within(tree: Tree, path: Path, depth: int) -> Iterator[tuple[Path, Tree]]:
    for key, inner in tree.items():
        if isinstance(inner, dict | list):
            yield from _rows(inner, (*path, str(key)), depth + 1)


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
    if 2 * len(shared) <= len(rows[0]) or any(holds_rows(rows[0][key]) for key in shared):
        return None
    return [{"id": key, **row} for key, row in value.items()]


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
