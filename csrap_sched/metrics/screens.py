"""What the server showed of each target. Times are those of capture, as for delivered coverage."""

from typing import Any

import numpy as np

from csrap_sched.support.arrays import Array

GREY = -1  # in place of a video frame's row: no picture has come yet
BY_LEAST_ERROR = (
    "The pictures' quality is from release 0.1.0, which showed each target by the camera with the "
    "least error, and so paid for redundant cameras. Run it again before you compare it."
)
SPELL = np.dtype(
    [
        ("start_s", "f8"),
        ("end_s", "f8"),
        ("camera", "i4"),
        ("row", "i8"),  # of the video frame that is shown
        ("number", "i4"),  # of that camera's capture in this spell; -1 before its first
        ("frozen", "?"),
    ]
)


def screen(
    cameras: list[int], captures_s: list[Array], good_rows: list[Array], rates: Array, end_s: float
) -> Array:
    """The spells of the measured window for a target that those cameras see.

    The lists are by camera and capture. `good_rows` has the row of each good video frame, or GREY;
    `rates` is by row. A good frame of the highest rate is shown, or else the last that was.
    """
    edges = np.unique(np.concatenate([[0, end_s], *(captures_s[c] for c in cameras)]))
    edges = edges[edges <= end_s]
    numbers = np.array([captures_s[c].searchsorted(edges[:-1], "right") - 1 for c in cameras])
    rows = np.array(
        [np.append(good_rows[c], GREY)[n] for c, n in zip(cameras, numbers, strict=True)]
    )
    offered = np.append(rates, 0)[rows]  # [camera, spell]
    every, is_live = np.arange(rows.shape[1]), (rows != GREY).any(axis=0)
    last_live = np.maximum.accumulate(every * is_live)
    seat = _seats(offered)
    spells = np.empty(len(every), SPELL)
    spells["start_s"], spells["camera"], spells["frozen"] = (
        edges[:-1],
        np.take(cameras, seat),
        ~is_live,
    )
    spells["row"], spells["number"] = rows[seat, last_live], numbers[seat, every]
    spells = spells[spells["start_s"] >= 0]
    what = spells[["camera", "row", "number"]]
    spells = spells[np.append(True, what[1:] != what[:-1])]
    spells["end_s"] = np.append(spells["start_s"][1:], end_s)
    return spells


def _seats(rates: Array) -> Array:
    """[spell]: the camera shown, for the rates of the good frames, [camera, spell], or else 0.

    The choice never looks at a picture. The least error would go to whichever camera films an
    easy moment, and so rise with the number of cameras.
    """
    is_best = rates == rates.max(axis=0)
    seats, seat = np.empty(rates.shape[1], int), 0
    for spell, best in enumerate(is_best.T.tolist()):
        seats[spell] = seat = seat if best[seat] else best.index(True)
    return seats


def chose_by_least_error(metrics: Any) -> bool:
    """Of a stored summary, or a table of them."""
    return "psnr_db" in metrics and "code_digest" not in metrics
