"""A column of times: seconds, finer units, frame numbers, dates, or times of day."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers.numbers import AmbiguityError, Numbers, tidy
from csrap_sched.readers.records import plain
from csrap_sched.readers.tracks.samples import frames_to_seconds
from csrap_sched.support.arrays import Array

UNITS = {  # by a header's ending
    "ms|msec|millis|milliseconds": ("milliseconds", 1e3),
    "us|µs|usec|micros|microseconds": ("microseconds", 1e6),
    "ns|nanos|nanoseconds": ("nanoseconds", 1e9),
    "s|sec|secs|seconds": ("seconds", 1),
    "min|minutes": ("minutes", 1 / 60),
}
EPOCHS = (1e17, "nanoseconds", 1e9), (1e14, "microseconds", 1e6), (1e11, "milliseconds", 1e3)
_CLOCK = re.compile(r"\d{1,2}:\d\d:\d\d([.,]\d+)?")
_YEAR_LAST = re.compile(r"(\d{1,2})[./-](\d{1,2})[./-](\d{4}),? (.*)")
_STEM = "(time|timestamp)?"
_OTHER_LAYOUTS = "%Y-%m-%d %I:%M:%S %p", "%Y-%m-%d %I:%M:%S.%f %p", "%d %b %Y %H:%M:%S"
_DAY_S = 86_400


def seconds_of(
    cells: list[Any], header: str, numbers: Numbers, fps: float | None, path: Path
) -> tuple[Array, str]:
    """NaN where a cell cannot be read; and a remark on how the others were."""
    texts = [tidy(cell) for cell in cells]
    if 2 * sum(":" in text for text in texts) > len(texts):
        return _of_dates(texts, f"{path}: {header!r}"), f"{header!r} is the time"
    values = np.array([_number(cell, numbers, f"{path}: {header!r}") for cell in cells])
    word = re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", header.strip(" )]"))[-1].lower()
    stated = [unit for ending, unit in UNITS.items() if re.fullmatch(f"{_STEM}({ending})", word)]
    if "frame" in plain(header) or (fps and not stated):
        return frames_to_seconds(values, fps, path), f"{header!r} counts frames"
    size = np.abs(np.nan_to_num(values)).max()
    by_size = [(unit, per_s) for least, unit, per_s in EPOCHS if size >= least]
    unit, per_s = next(iter(stated + by_size), ("seconds", 1))
    return values / per_s, f"{header!r} is read as {unit}"


def _number(cell: Any, numbers: Numbers, place: str) -> float:
    try:
        return numbers.read(cell)
    except AmbiguityError as error:
        raise InputError(f"{place}: {cell!r:.60} {error}") from None
    except ValueError:
        return np.nan


def _of_dates(texts: list[str], place: str) -> Array:
    texts = [re.sub(r"(?<=:\d\d),(?=\d)", ".", text) for text in texts]
    if 2 * sum(map(bool, map(_CLOCK.fullmatch, texts))) > len(texts):
        seconds = iso_seconds([f"2000-01-01 {text}" for text in texts])
        if np.nanmax(seconds, initial=0) > _DAY_S / 2:
            raise InputError(f"{place} has no dates, and may run past midnight. Add the dates.")
        return seconds
    if not any(map(_YEAR_LAST.fullmatch, texts)):
        return iso_seconds(texts)
    by_day, by_month = (
        iso_seconds([_YEAR_LAST.sub(order, text) for text in texts])
        for order in (r"\3-\2-\1 \4", r"\3-\1-\2 \4")
    )
    unread = [np.isnan(seconds).sum() for seconds in (by_day, by_month)]
    if unread[0] == unread[1] and not np.array_equal(by_day, by_month, equal_nan=True):
        raise InputError(f"{place}: the day or the month may come first. Write 2026-01-31.")
    return by_day if unread[0] <= unread[1] else by_month


def iso_seconds(texts: list[str]) -> Array:
    """From the earliest. A time without a zone counts as UTC."""
    texts = [text.removesuffix(" UTC") if ":" in text else "" for text in texts]
    import pandas as pd

    moments = pd.to_datetime(pd.Series(texts), format="ISO8601", utc=True, errors="coerce")
    for layout in _OTHER_LAYOUTS:
        if moments.isna().all():
            moments = pd.to_datetime(pd.Series(texts), format=layout, utc=True, errors="coerce")
    return (moments - moments.min()).dt.total_seconds().to_numpy(float)
