"""Tracks as rows with an id, a time and a position, in any format that a site may have."""

from dataclasses import replace

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers.numbers import Numbers, is_blank, tidy
from csrap_sched.readers.plausibility.columns import check_unread
from csrap_sched.readers.records import Record, Wish, match_fields, plain, skip_faults, some
from csrap_sched.readers.site.formats import read_records
from csrap_sched.readers.site.places import amount
from csrap_sched.readers.site.positions import Positions
from csrap_sched.readers.track_columns import date_column, is_a_time, time_columns
from csrap_sched.readers.track_samples import Samples
from csrap_sched.readers.tracks import lines
from csrap_sched.readers.tracks.ids import ids_of
from csrap_sched.readers.tracks.times import read_times
from csrap_sched.scenario.settings import Scenario


def read_table(wish: Wish, scenario: Scenario) -> Samples:
    """Its points have `site.crs` applied, unless `motion` has an offset to add first."""
    site, motion, records = scenario.site, scenario.motion, read_records(wish)
    if not records.items:
        raise InputError(f"{wish.path}: it holds no tracks.")
    if of_lines := lines.unroll(records, wish):
        wish = replace(wish, named=of_lines)
    crs = site.crs if motion.offset_x_m is None else None
    positions = Positions(records, wish, crs, checks_metres=False)
    headers = [h for h in records.headers if h not in positions.fields.values()]
    time, *other_times = _time_columns(records.items, headers, wish, bool(motion.fps))
    counted = time, *positions.fields.values()
    cells = (row.values.get(header) for header in counted for row in records.items)
    numbers = Numbers(cells, records.delimiter, site.decimal, "site.decimal")
    points, kept = positions.points(numbers)
    rows, moments = (
        [records.items[n] for n in kept],
        [records.items[n].values.get(time) for n in kept],
    )
    date = date_column(headers, time)
    days = [_day(row.values.get(date)) for row in rows] if date else []
    days = days if any(day[:1].isdecimal() for day in days) else []  # a datum may be WGS84
    times = read_times(moments, days, time, numbers, motion.fps, wish.path)
    unread = [header for header in headers if header != time]
    warnings = [
        *times.warnings,
        *check_unread(rows, unread, times.traits | positions.traits(points)),
    ]
    may_be_ids = [header for header in unread if header not in (*other_times, date)]
    ids, by_whom = ids_of(rows, may_be_ids, times.seconds, wish, warnings)
    faults = [
        (row.place, f"the time {moment!r:.60} cannot be read" if name else "it has no id")
        for row, moment, name, seconds in zip(rows, moments, ids, times.seconds, strict=True)
        if not name or np.isnan(seconds)
    ]
    hint = (
        f" Write a time as seconds or as 2026-01-31 14:05:00, or name another with {wish.key}.time."
    )
    skip_faults(faults, len(rows) - len(faults), records.skipped, wish.path, hint * all(ids))
    sound = np.flatnonzero(~np.isnan(times.seconds) & [bool(name) for name in ids])
    details = _details([(ids[n], rows[n]) for n in sound], unread, wish, numbers, warnings)
    given = sorted({name for own in details.values() for name in own})
    records.remarks += [f"each track has its own {name}" for name in given]
    return Samples(
        [ids[n] for n in sound],
        times.seconds[sound],
        points[sound],
        [rows[n].place for n in sound],
        positions.crs is not None,
        [*records.remarks, f"{by_whom}, and {times.remark} ({wish.key})"],
        records.skipped,
        np.array([rows[n].values[lines.SEGMENT] for n in sound]) if of_lines else None,
        warnings=warnings,
        details=details,
    )


def _details(
    rows: list[tuple[str, Record]],
    headers: list[str],
    wish: Wish,
    numbers: Numbers,
    warnings: list[str],
) -> dict[str, dict[str, float]]:
    """By id. In a vehicle's log these words may mean something else, and a weight always does."""
    headers = [h for h in headers if plain(h) != "weight" or "priority" in wish.named]
    fields = match_fields(headers, ("views", "priority"), wish.named, str(wish.path), wish.key)
    details: dict[str, dict[str, float]] = {track: {} for track, _ in rows}
    for name, header in fields.items():
        try:
            for track, row in (each for each in rows if not is_blank(each[1].values.get(header))):
                value = amount(name, row.values[header], numbers)
                if details[track].setdefault(name, value) != value:
                    raise ValueError("differs from that of the track's earlier rows.")
        except ValueError as error:
            fault = f"{row.place}: {name} {row.values[header]!r:.60} {error}"
            if name in wish.named:
                raise InputError(f"{wish.path}, {fault}") from None
            warnings.append(f"{fault} So {header!r} is not read ({wish.key}.{name}).")
            for own in details.values():
                own.pop(name, None)
    return details


def _time_columns(rows: list[Record], headers: list[str], wish: Wish, has_fps: bool) -> list[str]:
    if "time" in wish.named:
        times = [*match_fields(headers, ["time"], wish.named, str(wish.path), wish.key).values()]
    else:
        times = time_columns(rows, headers, has_fps)
    if not times:
        raise InputError(
            f"{wish.path}: none of the columns {some(headers)} is the time. Name it with "
            f"{wish.key}.time."
            + " A line needs a time for each of its points."
            * bool(rows[0].lines)
        )
    if len(times) > 1 and not any(map(is_a_time, times)):
        raise InputError(
            f"{wish.path}: each of {some(times)} could be the time. Choose with {wish.key}.time."
        )
    return times


def _day(cell: object) -> str:
    """A spreadsheet takes the 0 from a packed date, or adds a time to a date."""
    day = tidy(cell).partition(" ")[0].removesuffix(".0")
    return day.zfill(6) if day.isdecimal() else day
