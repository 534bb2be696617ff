"""Picks rows or map features by their tags."""

from collections.abc import Iterable, Mapping
from typing import Any

SHORTHANDS = {
    "crossings": ("highway=crossing",),
    "entrances": ("entrance",),
    "banks": ("amenity=bank",),
    "atms": ("amenity=atm",),
    "parking": ("amenity=parking", "amenity=parking_entrance"),
    "bus-stops": ("highway=bus_stop",),
    "traffic-signals": ("highway=traffic_signals",),
}


class Tags:
    """Matches any of: `key=value`, `key` or `key=*` for any value but "no", or a shorthand."""

    def __init__(self, words: Iterable[str]) -> None:
        self.text = " or ".join(tags := [t for w in words for t in SHORTHANDS.get(w, (w,))])
        pairs = (tag.partition("=") for tag in tags)
        self._wanted = [(key.strip(), value.strip().lower() or "*") for key, _, value in pairs]
        self.keys = sorted({key for key, _ in self._wanted})

    def match(self, values: Mapping[str, Any]) -> bool:
        for key, wanted in self._wanted:
            if values.get(key) not in (None, ""):
                value = values[key]  # a workbook's whole numbers come as floats
                words = str(
                    int(value) if isinstance(value, float) and value.is_integer() else value
                )
                found = [part.strip() for part in words.lower().split(";")]
                if wanted in found or wanted == str(value) or (wanted == "*" and found != ["no"]):
                    return True
        return False
