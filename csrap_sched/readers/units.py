"""The one rule by which a header gives the unit of its column."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple


class Unit(NamedTuple):
    name: str
    per_base: float  # how many make a second, a metre, a degree, a kbit/s or a dB


def _spelt(*units: tuple[float, str]) -> dict[str, Unit]:
    return {word: Unit(words.split()[0], size) for size, words in units for word in words.split()}


TIME = _spelt(
    (1, "seconds second secs sec s"),
    (1e3, "milliseconds millisecond millisecs millisec millis msecs msec ms"),
    (1e6, "microseconds microsecond microsecs microsec micros usecs usec us µs μs"),
    (1e9, "nanoseconds nanosecond nanosecs nanosec nanos nsecs nsec ns"),
    (1 / 60, "minutes minute mins min"),
    (1 / 3600, "hours hour hrs hr h"),
    (1 / 86_400, "days"),
)
LENGTH = _spelt(
    (1, "metres metre meters meter m"),
    (100, "centimetres centimeters cm"),
    (1000, "millimetres millimeters mm"),
    (1e-3, "kilometres kilometers km"),
    (1 / 0.3048, "feet foot ft"),
    (1 / 0.9144, "yards yd"),
    (1 / 1609.344, "miles mi"),
    (math.nan, "pixels pixel px"),
)
ANGLE = _spelt((1, "degrees deg"), (math.pi / 180, "radians rad"))
RATE = _spelt((1, "kbps kbits kbit"), (1e-3, "mbps mbits mbit"), (1e3, "bps bits"))
LEVEL = _spelt((1, "db decibels"))
_LEADS = "since", "from", "of", "elapsed"  # as in seconds_since_start


def with_row_of_units(headers: list[str], cells: list[str]) -> list[str] | None:
    """If that row gives units, the headers with those that are not the usual ones."""
    known = TIME | LENGTH | ANGLE | RATE | LEVEL
    words = [cell.strip("()[] -").lower() for cell in cells]
    fits = [word in known or bool(re.search("[/%°]", word)) for word in words if word]
    if (
        2 * sum(fits) <= len(fits)
        or known.keys().isdisjoint(words)
        or re.search(r"\d", "".join(words))
    ):
        return None
    unusual = {
        n: word for n, word in enumerate(words) if word in known and known[word].per_base != 1
    }
    return [
        f"{header} ({unusual[n]})"
        if n in unusual and not header.lower().endswith(unusual[n])
        else header
        for n, header in enumerate(headers)
    ]


def split_unit(header: str, units: Mapping[str, Unit], stems: str) -> tuple[str, Unit | None]:
    """The header in lower case without its punctuation and its unit, and that unit.

    A unit is a word of its own, as in `time (ms)` and `timeMs`, or is glued to one of `stems`,
    which is a pattern.
    """
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header).lower())
    may_lead = len(words) < 2 or words[1] in _LEADS
    for place in reversed(range(0 if may_lead else 1, len(words))):
        if words[place] in units and (not place or words[place - 1] != "of"):
            rest = words[:place] + words[place + 1 :]
            return "".join(word for word in rest if word != "in"), units[words[place]]
    whole = "".join(words)
    if glued := re.fullmatch(f"(?P<stem>{stems})(?P<unit>{'|'.join(units)})", whole):
        return glued["stem"], units[glued["unit"]]
    return whole, None
