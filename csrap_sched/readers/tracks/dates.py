"""Dates with times, and times of day, in the layouts that loggers and spreadsheets write."""

import re

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.support.arrays import Array

DAY_S = 86_400
SAMPLE = 200
ZONE = re.compile(r":\d\d(?:\.\d+)? ?(?:Z|UTC|[-+]\d\d(?::?\d\d)?)$")
_USUAL = re.compile(r"\d{4}[-/]\d\d[-/]\d\d[ T]\d\d:\d\d:\d\d(?!:)")
_CLOCK = re.compile(r"\d{1,2}:\d\d:\d\d([.,]\d+)?")
_YEAR_LAST = re.compile(r"(\d{1,2})[./-](\d{1,2})[./-](\d{4}),? (.*)")
_SHORT_YEAR = re.compile(r"(\d\d)(\d\d)(\d\d) (.*)")
# Each becomes ISO 8601, or gets a time with colons.
_RESPELT = (
    (  # 2026.03.10_14.05.00, 20260310140500, 2026:03:10 14:05:00:250
        re.compile(
            r"((?:19|20)\d\d)([-./:]?)(0[1-9]|1[0-2])\2([0-3]\d)[ T_-]?([0-2]\d)([-.:_]?)"
            r"([0-5]\d)\6([0-5]\d)(?:[.,](\d+)|[:_]?(\d{3}))?(Z| ?[-+]\d\d:?\d\d)?"
        ),
        r"\1-\3-\4 \5:\7:\8.\9\g<10>0\g<11>",
    ),
    (  # 10.3.2026 14.05.00
        re.compile(r"(\d\d?[./-]\d\d?[./-]\d{4})[ _](\d\d?)([-.])(\d\d)\3(\d\d(?:[.,]\d+)?)"),
        r"\1 \2:\4:\5",
    ),
    (  # 260310140500
        re.compile(r"([0-3]\d(?:0[1-9]|1[0-2])[0-3]\d)([0-2]\d)([0-5]\d)([0-5]\d)(?:\.0)?"),
        r"\1 \2:\3:\4",
    ),
    (  # 202603101405
        re.compile(r"(20\d\d)(0[1-9]|1[0-2])([0-3]\d)([0-2]\d)([0-5]\d)(?:\.0)?"),
        r"\1-\2-\3 \4:\5",
    ),
)
_OTHER_LAYOUTS = "%Y-%m-%d %I:%M:%S %p", "%Y-%m-%d %I:%M:%S.%f %p", "%d %b %Y %H:%M:%S"


def with_colons(texts: list[str]) -> list[str]:
    """Times that are packed into digits, or have other marks, as `date_seconds` reads them."""
    sample = [text for text in texts[:: len(texts) // SAMPLE + 1] if text]
    if all(_USUAL.match(text) for text in sample):
        return texts
    for pattern, layout in _RESPELT:
        if 10 * sum(map(bool, map(pattern.fullmatch, sample))) >= 9 * len(sample):
            return [m.expand(layout) if (m := pattern.fullmatch(text)) else text for text in texts]
    return texts


def are_clocks(texts: list[str]) -> bool:
    return 2 * sum(map(bool, map(_CLOCK.fullmatch, texts))) > len(texts)


def date_seconds(texts: list[str], place: str) -> Array:
    """From the earliest; NaN for one that cannot be read."""
    texts = [re.sub(r"(?<=:\d\d),(?=\d)", ".", text) if "," in text else text for text in texts]
    if are_clocks(texts):
        seconds = iso_seconds([f"2000-01-01 {text}" for text in texts])
        if np.nanmax(seconds, initial=0) > DAY_S / 2:
            raise InputError(f"{place} has no dates, and may run past midnight. Add the dates.")
        return seconds
    if any(map(_YEAR_LAST.fullmatch, texts)):
        orders = r"\3-\2-\1 \4", r"\3-\1-\2 \4"
        return _either_order(texts, _YEAR_LAST, orders, f"{place}: the day or the month")
    if any(map(_SHORT_YEAR.fullmatch, texts[:SAMPLE])):
        orders = r"20\1-\2-\3 \4", r"20\3-\2-\1 \4"
        return _either_order(texts, _SHORT_YEAR, orders, f"{place}: the day or the year")
    return iso_seconds(texts)


def _either_order(
    texts: list[str], pattern: re.Pattern[str], orders: tuple[str, str], what: str
) -> Array:
    one, other = (iso_seconds([pattern.sub(order, text) for text in texts]) for order in orders)
    unread = [np.isnan(seconds).sum() for seconds in (one, other)]
    if unread[0] == unread[1] and not np.array_equal(one, other, equal_nan=True):
        raise InputError(f"{what} may come first. Write 2026-01-31.")
    return one if unread[0] <= unread[1] else other


def iso_seconds(texts: list[str]) -> Array:
    """From the earliest. A time without a zone counts as UTC."""
    import pandas as pd

    # pandas 2.2 lends a zone to the later times that have none, so those go first.
    order = np.argsort([text[-1:] == "Z" or "+" in text or "-" in text[11:] for text in texts])
    series = pd.Series([text.removesuffix(" UTC") if ":" in text else "" for text in texts])[order]
    moments = pd.to_datetime(series, format="ISO8601", utc=True, errors="coerce")
    for layout in _OTHER_LAYOUTS:
        if moments.isna().all():
            moments = pd.to_datetime(series, format=layout, utc=True, errors="coerce")
    return (moments - moments.min()).dt.total_seconds().sort_index().to_numpy(float)
