"""Columns that were not read, though they change the meaning of one that was."""

import re
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from csrap_sched.errors import InputError
from csrap_sched.readers import units
from csrap_sched.readers.numbers import is_blank, tidy
from csrap_sched.readers.records import Record, plain, some
from csrap_sched.readers.track_columns import id_columns, is_a_name, is_a_time, time_columns
from csrap_sched.support.arrays import Array


class _Sign(NamedTuple):
    beside: str  # what was read, as the callers of `check_unread` describe it
    header: str  # a pattern for a plain one
    value: str  # a pattern for one that tells
    must_vary: bool
    advice: str


def _other_than_base(known: dict[str, units.Unit]) -> str:
    return "|".join(word for word, unit in known.items() if unit.per_base != 1)


_SYSTEM = "crs|srs|srid|epsg(code)?|coord(inate)?sys(tem)?|projection"
_ONE_SYSTEM = "the coordinate system. Bring all rows into one, and name it with site.crs"
_ONE_TIME = "a part of the time. Write the whole time in one column (site.track_columns.time)"
_SIGNS = (
    _Sign(
        "unsigned degrees",
        ".*hemisph.*|hemi?|ns|ew|quadrant",
        "[ns]? ?w|s ?e?|south.*|west.*",
        False,
        "the hemisphere. Give southern latitudes and western longitudes a minus sign",
    ),
    _Sign(
        "degrees",
        f"{_SYSTEM}|.*datum",
        r".*(gcj|bd-?09|tokyo|ed ?-?50|nad ?-?27|osgb).*",
        False,
        "the datum. Convert the positions to WGS 84",
    ),
    _Sign("metres", _SYSTEM, r".*\d{4}.*|.*utm.*", False, _ONE_SYSTEM),
    _Sign("projected", _SYSTEM, ".+", True, _ONE_SYSTEM),
    _Sign("projected", "utmzone(number)?", r"\d\d? ?[a-z]?", True, _ONE_SYSTEM),
    _Sign("projected", "zone", r"\d\d ?[c-x]", True, _ONE_SYSTEM),
    _Sign(
        "metres",
        "(xy|coord(inate)?|pos(ition)?|length)?units?",
        _other_than_base(units.LENGTH),
        False,
        "the positions' unit. Convert them to metres",
    ),
    _Sign(
        "bare seconds",
        "(time(stamp)?)?units?",
        _other_than_base(units.TIME),
        False,
        "the time's unit. Put it in the time's header, as in time_ms",
    ),
    _Sign("recurring times", ".*(date|datum|day|week)|doy|hour|minute", "[^:]+", True, _ONE_TIME),
    _Sign(
        "whole seconds",
        "(time|stamp|timestamp)?([mnu]s(ecs?)?|(milli|micro|nano)(s|secs?|seconds?))|subsec.*",
        r"\d+",
        True,
        _ONE_TIME,
    ),
    _Sign("local times", "tz|timezone|(utc|gmt|tz|timezone)offset.*", ".+", True, _ONE_TIME),
    _Sign("local times", "ampm|meridiem", "[ap]m", True, _ONE_TIME),
    _Sign(
        "losses",
        ".*(shadow|antennagain|[tr]xgain|penetration|wallloss).*",
        ".*[1-9].*",
        False,
        "a part of the loss. Unless the loss includes it, add it there",
    ),
    _Sign("losses", "units?", "(?!db$).+", False, "the losses' unit. Convert them to dB"),
)


def check_unread(rows: Sequence[Record], unread: Iterable[str], read: Collection[str]) -> list[str]:
    warnings = {}
    for header in unread:
        for sign in (
            s for s in _SIGNS if s.beside in read and re.fullmatch(s.header, plain(header))
        ):
            cells = {str(row.values.get(header)) for row in rows}
            values = {tidy(cell) for cell in cells if not is_blank(cell)}
            telling = sorted(value for value in values if re.fullmatch(sign.value, value.lower()))
            if len(telling) > sign.must_vary:
                warnings[header] = (
                    f"the column {header!r} ({some(telling, 3)}) is not read, but seems to give "
                    f"{sign.advice}."
                )
    return list(warnings.values())


def check_still(
    rows: Sequence[Record],
    points: Array,
    id_header: str | None,
    unread: list[str],
    role: str,
    path: Path,
) -> list[str]:
    """A list of cameras or targets in which one id comes at several times is a list of tracks."""
    if not (times := time_columns(rows, unread)):
        return []
    for header in [*filter(None, [id_header]), *id_columns(unread)]:
        if len({str(row.values.get(header)) for row in rows}) == len(rows):
            continue
        states: dict[str, list[tuple[str, tuple[float, ...]]]] = {}
        for row, point in zip(rows, points.tolist(), strict=True):
            if not is_blank(name := row.values.get(header)):
                states.setdefault(str(name), []).append((str(row.values.get(times[0])), (*point,)))
        timed = {name: own for name, own in states.items() if len({at for at, _ in own}) > 1}
        if not timed:
            continue
        moving = sum(len(own) for own in timed.values() if len({place for _, place in own}) > 1)
        problem = (
            f"{header!r} has {some(list(timed), 3)} at several times of {times[0]!r}, but each row "
            f"is a {role} that stands still. "
            + ("Give tracks as motion.tracks." if role == "target" else "Keep one row for each.")
            + f" If the rows are different {role}s, set site.{role}_columns.id = false."
        )
        are_tracks = 2 * moving > len(rows) and is_a_time(times[0]) and not is_a_name(header)
        if are_tracks and header == id_header:
            raise InputError(f"{path}: {problem}")
        if are_tracks or header == id_header:
            return [problem]
    return []
