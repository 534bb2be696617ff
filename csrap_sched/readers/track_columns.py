"""Which columns may hold a track's id, and which its time."""

import re
from collections.abc import Sequence

from csrap_sched.readers.numbers import is_blank, tidy
from csrap_sched.readers.records import Record, plain
from csrap_sched.readers.units import TIME, Unit, split_unit

SAMPLE = 50
# Patterns for a plain header, the likeliest first.
_NUMBERED = "(id|no|number|name)?"
MOVER = "vehicle|veh|car|bus|taxi|person|pedestrian|ped|agent|object|target|node|user"
_NAME = "name|label"
_IDS = (
    f"(track|trajectory|traj){_NUMBERED}",
    f"({MOVER}){_NUMBERED}",
    "id",
    f"(trip|device){_NUMBERED}|{_NAME}",
)
_COUNTED = "time|t|ts|timestamp|timesteptime|elapsed|epoch|unixtime"
_DATED = "(datetime|recordedat|recordedattime|gpstime|time|timestamp)(utc)?|zeit"
_OTHER = "(utc|gps|local|sim|simulation|elapsed|unix)(time|timestamp)|timeelapsed|utc|.*hhmmss.*"
FRAME = "frame(id|no|num|number|index)?"
_DATE = "(utc|gps|local)?(date|datum|fecha)(utc|local)?"
_BEFORE_A_UNIT = ".*(?:time|stamp|elapsed|epoch|unix)|t(?=..)"  # `ts` is a timestamp
_A_MOMENT = re.compile(r".*\d:\d\d:\d\d.*|\d{4}\D?\d\d\D?\d\d[ T_-]\d\d\D?\d\d.*")


def time_unit(header: str) -> Unit | None:
    return split_unit(header, TIME, _BEFORE_A_UNIT)[1]


def id_columns(headers: list[str]) -> list[str]:
    return [h for pattern in _IDS for h in headers if re.fullmatch(pattern, plain(h))]


def is_a_name(header: str) -> bool:
    return bool(re.fullmatch(f"{_NAME}|title", plain(header)))


def is_a_time(header: str) -> bool:
    return _rank(header, False) is not None


def time_columns(rows: Sequence[Record], headers: list[str], has_fps: bool = False) -> list[str]:
    """Those that are headed so, the likeliest first. Else those that hold times, or a date."""
    ranks = {h: rank for h in headers if (rank := _rank(h, has_fps)) is not None}
    dates = [h for h in headers if plain(h) == "date"]
    if ranks:
        ranks |= {h: 2 for h in dates if _holds_moments(rows, h)}
        return sorted((h for h in headers if h in ranks), key=ranks.__getitem__)
    timed = [h for h in headers if _holds_moments(rows, h)]
    return [h for h in dates if h in timed] or timed or dates


def date_column(headers: list[str], time: str) -> str | None:
    """Of several, `local_time` takes `local_date`."""
    dates = [h for h in headers if re.fullmatch(_DATE, plain(h)) and h != time]
    paired = [h for h in dates if plain(h).replace("date", "time") == plain(time)]
    return next(iter(paired or dates), None)


def _rank(header: str, has_fps: bool) -> int | None:
    stem, unit = split_unit(header, TIME, _BEFORE_A_UNIT)
    if re.fullmatch(FRAME, plain(header)):
        return 0 if has_fps else 3
    if re.fullmatch(_COUNTED, stem) or plain(header) in ("seconds", "milliseconds"):
        return 4 if unit and unit.name in ("hours", "days") else 1
    if re.fullmatch(_DATED, plain(header)):
        return 2
    is_time = re.fullmatch(f"{_DATED}|{_OTHER}", stem) or (unit and stem.startswith("since"))
    return 4 if is_time else None


def _holds_moments(rows: Sequence[Record], header: str) -> bool:
    cells = [
        tidy(cell)[:60] for row in rows[:SAMPLE] if not is_blank(cell := row.values.get(header))
    ]
    return 2 * sum(bool(_A_MOMENT.fullmatch(cell)) for cell in cells) > len(cells)
