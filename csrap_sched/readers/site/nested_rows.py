"""Makes columns of a row's nested values, and decides which of them is its position."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from csrap_sched.errors import InputError
from csrap_sched.readers import shapes, table
from csrap_sched.readers.records import LOOKALIKES, NAMES, Wish, plain
from csrap_sched.readers.site.position_columns import two_columns

DEEPEST = 12
_WRAPPERS = frozenset(("properties", "attributes", "fields", "tags", "record", "data"))
_WHERE_IT_STANDS = r"(geo|gps)?(position|location|pos|loc|coordinates?|coords?|geometry)"

Tree = dict[str, Any]
Path = tuple[str, ...]
Groups = dict[Path, Tree]  # a row's plain values, by the keys that lead to their object


def flat_rows(rows: list[Tree], wish: Wish) -> list[Tree]:
    """A nested value goes by its whole path, as `wind.direction`, and so is no field.

    It goes by its own key if it stands beside the row's position, or in a mere wrapper.
    """
    if not any(isinstance(value, dict | list) for row in rows for value in row.values()):
        return rows
    grouped = [_groups(row) for row in rows]
    homes = [_homes(groups, wish) for groups in grouped]
    # One choice holds for all rows, or one that lacks its position would stand at the other.
    rivals: Groups = {}
    for groups, own in zip(grouped, homes, strict=True):
        if own and len(every := {path: groups[path] for path in own} | _cells(groups, own)) > 1:
            rivals = every | rivals
    if not rivals:
        return [
            _flat(groups, own[0] if own else ()) for groups, own in zip(grouped, homes, strict=True)
        ]
    home = _choose(rivals, wish)
    return [_flat(groups, home) for groups in grouped]


def has_positions(rows: list[Tree], wish: Wish) -> bool:
    return any(_homes(groups, wish) or _cells(groups, []) for groups in map(_groups, rows))


def holds_rows(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(each, dict) for each in value[:1])


def _groups(row: Tree) -> Groups:
    groups: Groups = {}
    for path, value in _leaves(row):
        groups.setdefault(path[:-1], {})[path[-1]] = value
    return groups


def _leaves(row: Tree, path: Path = ()) -> Iterator[tuple[Path, Any]]:
    for key, value in row.items():
        if isinstance(value, dict) and len(path) < DEEPEST and not shapes.is_geometry(value):
            yield from _leaves(value, (*path, str(key)))
        elif not holds_rows(value):
            yield (*path, str(key)), value
        else:  # of a mast's list of sectors, what must not go unmentioned
            for name in value[0]:
                if any(pattern.search(plain(name)) for pattern in LOOKALIKES.values()):
                    cells = (str(each.get(name)) for each in value if isinstance(each, dict))
                    yield (*path, str(key), name), "/".join(cells)


def _homes(groups: Groups, wish: Wish) -> list[Path]:
    """The objects whose keys name a position."""
    named = tuple(wish.named.items())
    return [path for path, values in groups.items() if _names_a_position(tuple(values), named)]


def _cells(groups: Groups, homes: list[Path]) -> Groups:
    """The single values that are a whole position, but for those that only repeat a home."""
    if () in homes:
        return {}
    known = _decimals([groups[path] for path in homes])
    return {
        (*path, key): {}
        for path, values in groups.items()
        for key, value in values.items()
        if path not in homes and shapes.kind_of(value) and not (homes and _decimals(value) <= known)
    }


def _decimals(value: Any) -> set[float]:
    return {round(float(number), 5) for number in re.findall(r"-?\d+\.\d+", str(value))}


def _choose(rivals: Groups, wish: Wish) -> Path:
    """By the rules for columns: the user's word, a clear name, or degrees before metres.

    A single value among them has no group of its own.
    """
    named = {wish.named[field] for field in table.POSITION_FIELDS if wish.named.get(field)}
    clear_name = re.compile(f"({wish.role})?{_WHERE_IT_STANDS}|{wish.role}")

    def is_named(path: Path) -> bool:
        own = {(*path, key) for key in rivals[path]} or {path}
        return any(".".join(each) in named for each in own)

    def is_clear(path: Path) -> bool:
        return all(key in _WRAPPERS or clear_name.fullmatch(plain(key)) for key in path)

    def is_in_degrees(path: Path) -> bool:
        return all(rivals.values()) and not {*map(plain, rivals[path])}.isdisjoint(NAMES["lat"])

    for rule in (is_named, _WRAPPERS.issuperset, is_clear, is_in_degrees):
        if len(found := [path for path in rivals if rule(path)]) == 1:
            return found[0] if rivals[found[0]] else found[0][:-1]
    first, second, *_ = sorted(rivals, key=lambda path: not rivals[path])
    columns = two_columns(list(rivals[first]), Wish(wish.path, wish.role, {}, None, None), None)
    example = " and ".join(
        f"{wish.key}.{f} = {'.'.join((*first, h))!r}" for f, h in columns.items()
    )
    raise InputError(
        f"{wish.path}: both {'.'.join(first)!r} and {'.'.join(second)!r} could be the position. "
        f"Choose by the whole path{f', as in {example}' * bool(example)}."
    )


def _flat(groups: Groups, home: Path) -> Tree:
    flat: Tree = {}
    for path in sorted(groups, key=lambda path: (bool(path), path != home)):
        is_plain = path == home[: len(path)] or _WRAPPERS.issuperset(path)
        for key, value in groups[path].items():
            flat[key if is_plain and key not in flat else ".".join((*path, key))] = value
    return flat


@lru_cache(maxsize=256)
def _names_a_position(keys: tuple[str, ...], named: tuple[tuple[str, str], ...]) -> bool:
    return table.names_a_position(keys, dict(named))
