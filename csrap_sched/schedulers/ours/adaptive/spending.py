"""Shares the RBs out as video rates. `share` is by camera: of its cell's RBs, per kbit/s."""

import numpy as np

from csrap_sched import Frame
from csrap_sched.toolkit import Array

from .worth import SLOPE

MOST_SHARE = 0.2  # of its cell for one camera, whose I frames need several times that for a while
MOST_LEAD = 1.5  # of a cell's rates over the median cell's, at the same merit
HALVINGS = 16


def spend(frame: Frame, cameras: list[int], merit: Array, share: Array, loads: Array) -> Array:
    """[camera]: rates at which a further RB buys as much quality throughout each cell.

    `merit` is a camera's worth over its share. All have the lowest rung at least, and rise until
    their cell has its load. A quiet cell stops short, as it would only disturb the busy ones.
    """
    lowest, highest = frame.rungs_kbps[[0, -1]]
    ceiling = np.clip(MOST_SHARE / share, lowest, highest)
    shape = (merit / (merit.max() or 1)) ** (1 / (1 + SLOPE))

    def rates_at(levels: Array) -> Array:
        return np.clip(np.exp(levels)[frame.cell_of] * shape, lowest, ceiling)

    low, high = np.log(np.full((frame.cells, 2), (lowest, 1e3 * highest))).T
    for _ in range(HALVINGS):
        levels = (low + high) / 2
        fits = _loads(frame, cameras, share * rates_at(levels)) <= loads
        low, high = np.where(fits, levels, low), np.where(fits, high, levels)
    return rates_at(np.minimum(low, np.median(low) + np.log(MOST_LEAD)))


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
