"""The track files of OziExplorer, in which the GeoLife data come, too."""

import re
from pathlib import Path

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers.limits import check_row_count
from csrap_sched.readers.track_samples import Samples, finite
from csrap_sched.readers.tracks.dates import DAY_S

MARK = re.compile(r"(?i)\s*(Geolife trajectory|OziExplorer Track Point File)")
HEADER_LINES = 6


def read_plt(text: str, path: Path) -> Samples:
    """A line starts with the latitude, the longitude, 1 after a break, the height, and days."""
    check_row_count(text.count("\n"), path)
    lines = [(f"line {n}", line) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    if len(lines) > 1 and not re.match(r"(?i)\s*WGS ?84", datum := lines[1][1]):
        raise InputError(f"{path}, {lines[1][0]}: the datum {datum!r:.60} is not WGS 84.")
    rows = {place: [*line.split(","), *[""] * 4][:5] for place, line in lines[HEADER_LINES:]}
    table = [[finite(c, "the value", f"{path}, {p}") for c in row] for p, row in rows.items()]
    lat, lon, is_break, _, days = np.reshape(table, (-1, 5)).T
    time_s = np.round(days * DAY_S, 2)  # the days have as few as 7 decimals
    points, ids = np.column_stack([lon, lat]), ["track 1"] * len(rows)
    return Samples(ids, time_s, points, list(rows), True, segments=np.cumsum(is_break))
