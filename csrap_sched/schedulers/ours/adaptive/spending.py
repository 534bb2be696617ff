"""Shares the RBs out as video rates. `share` is by camera: of its cell's RBs, per kbit/s."""

import numpy as np

from csrap_sched import Frame
from csrap_sched.toolkit import Array

from .worth import SLOPE

MOST_SHARE = 0.2  # of its cell for one camera, whose I frames need several times that for a while
HALVINGS = 24


def spend(frame: Frame, cameras: list[int], merit: Array, share: Array, load: float) -> Array:
    """[camera]: rates at which a further RB buys as much quality everywhere.

    `merit` is a camera's worth over its cost. All have the lowest rung at least, and rise until
    one cell is full. A cell that is full at the lowest rung holds no other back.
    """
    lowest, highest = frame.rungs_kbps[[0, -1]]
    ceiling = np.clip(MOST_SHARE / share, lowest, highest)
    shape = (merit / (merit.max() or 1)) ** (1 / (1 + SLOPE))
    is_full = _loads(frame, cameras, share * lowest) >= load
    shape[is_full[frame.cell_of]] = 0
    low, high = np.log(lowest), np.log(highest * 1e3)
    for _ in range(HALVINGS):
        level = (low + high) / 2
        rates = np.clip(np.exp(level) * shape, lowest, ceiling)
        fits = (_loads(frame, cameras, share * rates) <= load) | is_full
        low, high = (level, high) if fits.all() else (low, level)
    return np.clip(np.exp(low) * shape, lowest, ceiling)


def on_rungs(frame: Frame, cameras: list[int], rates_kbps: Array, share: Array) -> Array:
    """[camera]: rounded down, and then up, the nearest first, as far as each cell has RBs left."""
    rungs = frame.rungs_kbps
    below = np.maximum(rungs.searchsorted(rates_kbps * (1 + 1e-9), "right") - 1, 0)
    chosen, above = rungs[below], rungs[np.minimum(below + 1, len(rungs) - 1)]
    left = _loads(frame, cameras, share * (rates_kbps - chosen))
    way = (rates_kbps - chosen) / np.maximum(above - chosen, 1e-9)
    for camera in sorted(cameras, key=lambda camera: -way[camera]):
        more, cell = share[camera] * (above[camera] - chosen[camera]), frame.cell_of[camera]
        if more / 2 < left[cell] and way[camera] > 1e-6:
            left[cell] -= more
            chosen[camera] = above[camera]
    return chosen


def _loads(frame: Frame, cameras: list[int], shares: Array) -> Array:
    return np.bincount(frame.cell_of[cameras], shares[cameras], frame.cells).astype(float)
