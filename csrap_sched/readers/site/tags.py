"""Picks rows or map features by their tags."""

import json
import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

from csrap_sched.errors import spelt
from csrap_sched.readers.numbers import is_blank
from csrap_sched.readers.records import plain

SHORTHANDS = {
    "crossings": ("highway=crossing",),
    "entrances": ("entrance",),
    "banks": ("amenity=bank",),
    "atms": ("amenity=atm",),
    "parking": ("amenity=parking", "amenity=parking_entrance"),
    "bus-stops": ("highway=bus_stop",),
    "traffic-signals": ("highway=traffic_signals",),
}


# A decimal comma, as in 1842,5 MHz, parts nothing.
_BETWEEN_VALUES = re.compile(r"[;/|+\n]| & | and |(?<!\d{3}),|,(?!\d\b)")


class Tags:
    """Matches any of: `key=value`, `key` or `key=*` for any value but "no", or a shorthand.

    Several that are joined by `&` must all hold. With `any_list`, a cell may list its values in
    any usual way, and not only with semicolons as OpenStreetMap does.
    """

    def __init__(self, words: Iterable[str], any_list: bool = False) -> None:
        self.text = " or ".join(tags := [t for w in words for t in SHORTHANDS.get(w, (w,))])
        # The & of AT&T is not followed by a key.
        self._options = [[*map(_condition, re.split(r"&(?=[^=&]+=)", tag))] for tag in tags]
        self.keys = sorted({key for option in self._options for key, _ in option})
        self._any_list = any_list

    def match(self, values: Mapping[str, Any]) -> bool:
        return any(
            all(self._holds(values.get(key), wanted) for key, wanted in option)
            for option in self._options
        )

    def spelt_as(self, headers: Sequence[str]) -> Self:
        """Case, spaces and punctuation in a key then do not matter."""
        alike = {plain(header): header for header in headers}
        own = {k: k if k in headers else alike.get(plain(k), k) for k in self.keys}
        self._options = [[(own[key], value) for key, value in each] for each in self._options]
        self.keys = sorted(set(own.values()))
        return self

    def _holds(self, cell: Any, wanted: str) -> bool:
        if cell in (None, ""):
            return False
        whole = _text(cell).lower()
        found = listed_values(whole) if self._any_list else [*map(str.strip, whole.split(";"))]
        return wanted in (whole, str(cell), *found) or (wanted == "*" and found != ["no"])


def listed_values(cell: Any) -> list[str]:
    """The operators, bands or the like that one cell lists."""
    parts = () if is_blank(cell) else _BETWEEN_VALUES.split(_text(cell))
    return [part.strip() for part in parts if not is_blank(part)]


def picking(key: str, words: Sequence[str], values: Mapping[str, str]) -> str:
    """The setting, as its user would type it, that narrows `words` to rows with these values."""
    more = [f"{header}={value}" for header, value in values.items()]
    tags = json.dumps(
        ["&".join(filter(None, [word, *more])) for word in words or [""]], ensure_ascii=False
    )
    return spelt(f'{{"{key}": {tags}}}', f"--set {shlex.quote(f'{key}={tags}')}")


def _condition(tag: str) -> tuple[str, str]:
    key, _, value = tag.partition("=")
    return key.strip(), value.strip().lower() or "*"


def _text(cell: Any) -> str:
    if isinstance(cell, list):
        return ";".join(map(_text, cell))
    is_whole = isinstance(cell, float) and cell.is_integer()  # a workbook's come as floats
    return str(int(cell) if is_whole else cell).strip()
