"""The layout of the ETH and UCY pedestrians: frame, id and position, with no header."""

import re
from pathlib import Path

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers.limits import check_row_count
from csrap_sched.readers.track_samples import Samples, finite, frames_to_seconds

SHORT, OBSMAT = 4, 8  # columns
_CELL = r"[-+]?[\d.]+(?:[eE][-+]?\d+)?"
FIRST_LINE = re.compile(rf"\s*{_CELL}(?:[ \t,]+{_CELL}){{3,}}[ \t]*(?:\n|$)")


def read_pedestrians(text: str, path: Path, fps: float | None) -> Samples:
    check_row_count(text.count("\n"), path)
    lines = enumerate(text.replace(",", " ").split("\n"), 1)
    rows = {f"line {number}": line.split() for number, line in lines if line.strip()}
    width = len(next(iter(rows.values())))
    for place, cells in rows.items():
        if len(cells) != width or width not in (SHORT, OBSMAT):
            raise InputError(
                f"{path}, {place}: without a header, each line must be a frame, an id, x and y, "
                f"or the {OBSMAT} numbers of an obsmat file. This has {len(cells)}."
            )
    table = np.array([[finite(c, "the value", f"{path}, {p}") for c in r] for p, r in rows.items()])
    if (table[:, :2] % 1).any() or (width == OBSMAT and table[:, 3].any()):
        raise InputError(
            f"{path}: it has no header, and its columns are not those of the ETH and UCY files. "
            "Add a header such as id, time_s, x_m, y_m."
        )
    columns, names = ([2, 3], "x and y") if width == SHORT else ([2, 4], "x, z and y")
    return Samples(
        [f"{number:.0f}" for number in table[:, 1]],
        frames_to_seconds(table[:, 0], fps, path),
        table[:, columns],
        list(rows),
        remarks=[f"it has no header, and is read as frame, id, {names}"],
        are_pedestrians=True,
    )
