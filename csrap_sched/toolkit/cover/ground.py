"""The ground that the cameras see, and a choice of cameras that fits their cells."""

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from csrap_sched.scheduling.frame import Frame
from csrap_sched.support.arrays import Array


class Ground(NamedTuple):
    """`xy_m` is [point, 2]: a square grid, as far as some camera sees it. `seen` is scipy's
    sparse array of 0 and 1, [camera, point]."""

    xy_m: Array
    seen: Any


_known: WeakKeyDictionary[object, Ground] = WeakKeyDictionary()


def ground_of(frame: Frame) -> Ground:
    """The Ground that the cameras see. A frame without a map has its targets as points, at NaN."""
    from scipy.sparse import csr_array

    run, views = frame._setup, frame._setup.views
    if run not in _known:
        xy_m, pairs = np.full((frame.targets, 2), np.nan), np.argwhere(frame.covers)
        if views:
            xy_m, pairs = views.ground()
        seen = csr_array((np.ones(len(pairs)), tuple(pairs.T)), (frame.cameras, len(xy_m)))
        _known[run] = Ground(xy_m, seen)
    return _known[run]


def most_seen(
    frame: Frame, seen: Any, worth: Array, shares: Array, load: float, favour: Array | float = 1
) -> list[int]:
    """Greedily, the cameras that add the most worth for their share of a cell, while that fits.

    `seen` is [camera, point], dense or sparse, and `worth` is by point. `shares` is by camera, and
    so is `favour`, which multiplies its merit. No cell's shares add up to more than `load`.
    """
    from scipy.sparse import csr_array

    seen, left, chosen = csr_array(seen, dtype=float), np.array(worth, float), []
    room, merit = np.full(frame.cells, float(load)), favour / np.asarray(shares, float)
    while (gain := seen @ left * merit * (shares <= room[frame.cell_of])).any():
        chosen.append(camera := int(gain.argmax()))
        room[frame.cell_of[camera]] -= shares[camera]
        left[seen.indices[seen.indptr[camera] : seen.indptr[camera + 1]]] = 0
    return sorted(chosen)
