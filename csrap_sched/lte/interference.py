"""A cell's running measure of its interference."""

import numpy as np

from csrap_sched.lte.link import on_grid
from csrap_sched.support.arrays import Array


class InterferenceMeter:
    """The PHYs add to `heard` and `subframes`, and `update` folds those into an average."""

    def __init__(self, cells: int, rbs: int, memory_ms: float) -> None:
        self.heard = np.zeros((cells, rbs))  # interference over noise, summed over the subframes
        self.subframes = np.zeros(cells, np.int32)
        self._memory_ms = memory_ms
        self._sum, self._weight = np.zeros((cells, rbs)), np.zeros((cells, 1))

    def update(self) -> Array:
        """[cell, rb]: interference plus noise over the noise, in dB. Old subframes fade out."""
        kept = np.exp(-self.subframes[:, None] / self._memory_ms)
        self._sum = kept * self._sum + self.heard
        self._weight = kept * self._weight + self.subframes[:, None]
        self.heard[:] = self.subframes[:] = 0
        return rise_db(self._sum / np.maximum(self._weight, 1))


def rise_db(over_noise: Array) -> Array:
    """On the grid of the SINR reports."""
    return on_grid(10 * np.log10(1 + over_noise))
