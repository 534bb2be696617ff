"""A column of times: counted in some unit, frame numbers, Unix times, dates, or times of day."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers.numbers import AmbiguityError, Numbers, tidy
from csrap_sched.readers.records import plain
from csrap_sched.readers.track_columns import FRAME, time_unit
from csrap_sched.readers.track_samples import frames_to_seconds
from csrap_sched.readers.tracks import dates
from csrap_sched.readers.units import TIME
from csrap_sched.support.arrays import Array

EPOCHS = (1e17, TIME["ns"]), (1e14, TIME["us"]), (1e11, TIME["ms"])  # the least Unix time in each
LEAST_UNIX_S = 1e8  # in 1973. As frames, it would be over a month of video.
ONE_O_CLOCK = 10_000  # as hhmmss
_PACKED_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d(\.0)?")


class Times(NamedTuple):
    seconds: Array  # NaN where a cell cannot be read
    remark: str
    traits: set[str]  # for `check_unread`
    warnings: tuple[str, ...] = ()


def read_times(
    cells: list[Any], days: list[str], header: str, numbers: Numbers, fps: float | None, path: Path
) -> Times:
    """`days` has each row's date, if the file has a column of them. A time of day takes it."""
    place, texts = f"{path}: {header!r}", [tidy(cell) for cell in cells]
    if days and re.match(r"\d\d?\.\d\d\.\d\d", texts[0]):
        texts = [text.replace(".", ":", 2) for text in texts]
    if days and re.match(r"\d\d?:", texts[0]):
        texts = _dated(texts, days)
    unit = time_unit(header)
    texts = texts if unit and texts[0].isdecimal() else dates.with_colons(texts)
    if 2 * sum(":" in text for text in texts) > len(texts):
        return _of_dates(texts, header, place, "is the time")
    if "date" in plain(header) and all(map(_PACKED_DATE.fullmatch, texts)):
        raise InputError(
            f"{place} holds dates alone. Name the time of day with site.track_columns.time."
        )
    values = np.array([_number(cell, numbers, place) for cell in cells])
    known = values[~np.isnan(values)]
    size, are_whole = np.abs(known).max(initial=0), not (known % 1).any()
    may_count = re.fullmatch(FRAME, plain(header)) or (
        are_whole and (fps or "frame" in plain(header))
    )
    if may_count and not unit and size < LEAST_UNIX_S:
        return Times(frames_to_seconds(values, fps, path), f"{header!r} counts frames", set())
    is_clock = False if unit else _is_packed_clock(known, texts, header)
    if is_clock:
        clocks = [f"{v // 1e4:.0f}:{v // 100 % 100:02.0f}:{v % 100:09.6f}" for v in values.tolist()]
        clocks = _dated(clocks, days) if days else clocks
        return _of_dates(dates.with_colons(clocks), header, place, "is read as hhmmss")
    taken = unit or TIME["s"]
    if taken.per_base == 1:
        taken = next((each for least, each in EPOCHS if size >= least), taken)
    seconds = values / taken.per_base
    traits = _traits(seconds, size / taken.per_base < 7 * dates.DAY_S)
    traits |= {"bare seconds"} if not unit and size < LEAST_UNIX_S else set()
    remark = f"{header!r} is read as {taken.name}" + ", whatever motion.fps is" * bool(fps)
    doubt = f"{remark}, but may be a time of day. Head it time_hhmmss if so, and else time_s."
    return Times(seconds, remark, traits, (doubt,) * (is_clock is None))


def _dated(clocks: list[str], days: list[str]) -> list[str]:
    """Where all share one date, it does not matter which that is, or how it is written."""
    days = days if len(set(days)) > 1 else ["2000-01-01"] * len(days)
    return [f"{day} {clock}" for day, clock in zip(days, clocks, strict=True)]


def _number(cell: Any, numbers: Numbers, place: str) -> float:
    try:
        return numbers.read(cell)
    except AmbiguityError as error:
        raise InputError(f"{place}: {cell!r:.60} {error}") from None
    except ValueError:
        return np.nan


def _of_dates(texts: list[str], header: str, place: str, how: str) -> Times:
    seconds, sample = dates.date_seconds(texts, place), texts[:: len(texts) // dates.SAMPLE + 1]
    traits = _traits(seconds, dates.are_clocks(sample))
    has_zone = {bool(dates.ZONE.search(text)) for text in sample if ":" in text}
    traits |= {"local times"} if False in has_zone else set()
    doubt = f"some times of {header!r} have a zone, and the others count as UTC. Give each its own."
    return Times(seconds, f"{header!r} {how}", traits, (doubt,) * (len(has_zone) > 1))


def _traits(seconds: Array, has_no_date: bool) -> set[str]:
    traits = {
        "whole seconds": not np.nan_to_num(seconds % 1).any(),
        "recurring times": has_no_date and (np.diff(seconds) < 0).any(),
    }
    return {trait for trait, holds in traits.items() if holds}


def _is_packed_clock(values: Array, texts: list[str], header: str) -> bool | None:
    """Whether 91458 is 09:14:58. None if it may be, and that would matter."""
    if "hhmmss" in plain(header):
        return True
    values = np.unique(values)
    hours, minutes, seconds = values // 1e4, values // 100 % 100, values % 100
    is_new_minute = np.diff(values // 100) != 0
    are_valid = (hours >= 0) & (hours < 24) & (minutes < 60) & (seconds < 60)
    if not (is_new_minute.any() and are_valid.mean() > 0.95):
        return False
    if any(re.match(r"0\d{5}(?!\d)", text) for text in texts):
        return True
    # As seconds, a clock would pause for 40 s at each full minute, and only there.
    steps = np.diff(3600 * hours + 60 * minutes + seconds)
    usual = np.median(steps[~is_new_minute]) if not is_new_minute.all() else 0
    is_steady = np.median(steps[is_new_minute]) <= 2 * usual < 80
    if values.max() < ONE_O_CLOCK:  # a few small numbers fit a clock by chance
        return None if is_steady and len(values) > 20 else False
    return True if is_steady else None
