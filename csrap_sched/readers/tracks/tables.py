"""Tracks as rows with an id, a time and a position, in any format that a site may have."""

import re
from typing import Any

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers.numbers import Numbers, is_blank, tidy
from csrap_sched.readers.records import Record, Wish, match_fields, plain, some
from csrap_sched.readers.site.formats import read_records
from csrap_sched.readers.site.positions import Positions, skip_faults
from csrap_sched.readers.tracks.samples import Samples
from csrap_sched.readers.tracks.times import UNITS, seconds_of
from csrap_sched.scenario.settings import Scenario
from csrap_sched.support.spreadsheet import unguard

# Patterns for a plain header, the likeliest first.
_NUMBERED = "(id|no|number|name)?"
_IDS = (
    f"(track|trajectory|traj){_NUMBERED}",
    f"(vehicle|veh|car|bus|taxi|person|pedestrian|ped|agent|object|target|node|user){_NUMBERED}",
    "id",
    f"(trip|device){_NUMBERED}|name|label",
)
_UNIT = f"({'|'.join(UNITS)})"
_TIMES = (
    f"(time|t|timestamp|timesteptime|elapsed|epoch|unixtime){_UNIT}?|seconds|milliseconds",
    "(datetime|recordedat|recordedattime|gpstime|time|timestamp)(utc)?|zeit|date",
)
_FRAMES = ("frame(id|no|num|number|index)?",)


def read_table(wish: Wish, scenario: Scenario) -> Samples:
    """Its points have `site.crs` applied, unless `motion` has an offset to add first."""
    site, motion, records = scenario.site, scenario.motion, read_records(wish)
    if not records.items:
        raise InputError(f"{wish.path}: it holds no tracks.")
    crs = site.crs if motion.offset_x_m is None else None
    positions = Positions(records, wish, crs, checks_metres=False)
    headers = [h for h in records.headers if h not in positions.fields.values()]
    patterns = (*_FRAMES, *_TIMES) if motion.fps else (*_TIMES, *_FRAMES)
    if not (times := _candidates(headers, "time", patterns, wish)):
        raise InputError(
            f"{wish.path}: none of the columns {some(headers)} is the time. "
            f"Name it with {wish.key}.time."
        )
    counted = times[0], *positions.fields.values()
    cells = (row.values.get(header) for header in counted for row in records.items)
    numbers = Numbers(cells, records.delimiter, site.decimal, "site.decimal")
    points, kept = positions.points(numbers)
    rows = [records.items[number] for number in kept]
    moments = _moments(rows, times[0], headers)
    time_s, remark = seconds_of(moments, times[0], numbers, motion.fps, wish.path)
    ids, by_whom = _ids(rows, [header for header in headers if header not in times], wish)
    faults = [
        (row.place, f"the time {moment!r:.60} cannot be read" if name else "it has no id")
        for row, moment, name, seconds in zip(rows, moments, ids, time_s, strict=True)
        if not name or np.isnan(seconds)
    ]
    skip_faults(faults, len(rows) - len(faults), records.skipped, wish.path)
    sound = np.flatnonzero(~np.isnan(time_s) & [bool(name) for name in ids])
    return Samples(
        [ids[n] for n in sound],
        time_s[sound],
        points[sound],
        [rows[n].place for n in sound],
        positions.crs is not None,
        [*records.remarks, f"{by_whom}, and {remark} ({wish.key})"],
        records.skipped,
    )


def _candidates(headers: list[str], field: str, patterns: tuple[str, ...], wish: Wish) -> list[str]:
    if field in wish.named:
        return (
            list(match_fields(headers, [field], wish.named, str(wish.path), wish.key).values())
            if wish.named[field]
            else []
        )
    return [h for pattern in patterns for h in headers if re.fullmatch(pattern, plain(h))]


def _moments(rows: list[Record], header: str, headers: list[str]) -> list[Any]:
    """A time of day takes its date from a column of its own, if there is one."""
    cells = [row.values.get(header) for row in rows]
    dates = [h for h in headers if plain(h) == "date" and h != header]
    if dates and re.match(r"\d{1,2}:", tidy(cells[0])):
        days = (tidy(row.values.get(dates[0])).partition(" ")[0] for row in rows)
        return [f"{day} {tidy(cell)}" for day, cell in zip(days, cells, strict=True)]
    return cells


def _ids(rows: list[Record], headers: list[str], wish: Wish) -> tuple[list[str], str]:
    """A column whose values never repeat only numbers the rows."""
    for header in _candidates(headers, "id", _IDS, wish):
        ids = [_as_id(row.values.get(header)) for row in rows]
        if any(ids) and (len(set(ids)) < len(ids) or "id" in wish.named):
            return ids, f"{header!r} names the tracks"
    if headers and "id" not in wish.named:
        raise InputError(
            f"{wish.path}: none of the columns {some(headers)} is a track's id. Name it with "
            f"{wish.key}.id, or set that to false if all rows are one track."
        )
    return ["track 1"] * len(rows), "all rows are one track"


def _as_id(cell: Any) -> str:
    text = "" if is_blank(cell) else re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", tidy(cell))
    return unguard(re.sub("[\ud800-\udfff]", "\ufffd", re.sub(r"^(\d+)[.,]0+$", r"\1", text)))
