"""The band, cut into a few parts, and the runs that those make.

With some 45 runs to choose from and not a thousand, all cells can be planned in one array.
"""

import numpy as np

from csrap_sched.scheduling.frame import Frame
from csrap_sched.support.arrays import Array

PARTS = 9  # of 5 RBs at 10 MHz: about the width of a fade under ETU
NARROW_LENGTHS = 1, 2, 3
NARROW_COUNTS_AS = 2  # RBs


class Band:
    """With `narrow`, it also has runs of a few RBs at every place, for cameras short of power."""

    def __init__(self, frame: Frame, narrow: bool = False) -> None:
        usable, allowed = frame.usable_rbs, np.array(frame.allowed_lengths)
        parts = min(PARTS, len(usable))
        edges = usable.start + np.arange(parts + 1) * len(usable) // parts
        first, last = np.triu_indices(parts)
        span = edges[last + 1] - edges[first]
        length = allowed[np.searchsorted(allowed, span, side="right") - 1]
        # A run that an allowed length cuts short of its last part is one of the shorter runs.
        kept = edges[first] + length > edges[last]
        runs = [*zip(edges[first][kept], length[kept], strict=True)]
        wide = len(runs)
        runs += [(s, n) for n in NARROW_LENGTHS * narrow for s in usable if s + n <= usable.stop]
        self.start, self.length = np.array(runs).T  # [run]
        self.is_narrow: Array = np.arange(len(runs)) >= wide
        # A weak camera runs out of subframes and not of RBs, so it takes the run that carries most.
        self.counts_as: Array = np.where(self.is_narrow, NARROW_COUNTS_AS, self.length)
        rb = np.arange(frame.rbs)
        self.rbs: Array = (self.start[:, None] <= rb) & (rb < (self.start + self.length)[:, None])
        self.overlaps: Array = self.rbs @ self.rbs.T  # [run, run]
        self.averaging: Array = (self.rbs / self.length[:, None]).T.astype(np.float32)  # [rb, run]


def power_gain_db(frame: Frame, cameras: Array, offsets_db: Array, length: Array | int) -> Array:
    """A grant's power per RB over the sounded one, a row per camera. The UE's maximum caps both."""
    headroom_db = frame.headroom_db[cameras, None]
    sounded_db = np.minimum(headroom_db - 10 * np.log10(frame.rbs), 0)
    return np.minimum(offsets_db, headroom_db - 10 * np.log10(length)) - sounded_db


def leakage(frame: Frame) -> Array:
    """[camera, cell]: what arrives at another cell, over what arrives at the camera's own."""
    cameras, loss_db = np.arange(frame.cameras), frame.loss_db
    own_db = loss_db[cameras, frame.cell_of, None]
    shares = linear(np.where(np.isfinite(own_db), own_db, -np.inf) - loss_db)
    shares[cameras, frame.cell_of] = 0
    return shares


def linear(decibels: Array) -> Array:
    return np.exp(decibels * np.float32(np.log(10) / 10))
