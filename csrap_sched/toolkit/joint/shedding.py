"""The cameras that cover the most priority within each cell's limit."""

import numpy as np

from csrap_sched.scheduling.frame import Frame
from csrap_sched.support.arrays import Array
from csrap_sched.toolkit.cover.sight import sight_of

TOLERATED = 1.1  # of a limit: the model's shares waver, and the queues will tell if it is too much
SAFE_LOAD = 0.9  # a cell without a limit takes over others' targets up to this
SHARE_POWERS = 1, 0.5, 0.1  # greedy choices: from the best for its share, to the one that sees most


class Shedding:
    """`shares` is by camera, and infinite for one that must not be used. `limits` is by cell."""

    def __init__(self, frame: Frame, cameras: list[int], shares: Array, limits: Array) -> None:
        self._cell_of, self._seen_by = frame.cell_of, sight_of(frame).seen_by
        self._priority, self._shares, self._cells = frame.priority, shares, frame.cells
        self._cameras = [camera for camera in cameras if np.isfinite(shares[camera])]
        own = np.maximum(self.load(self._cameras) + 1e-9, SAFE_LOAD)
        self._limits = np.where(np.isfinite(limits), limits, own)

    def kept(self, is_cut: Array) -> list[int]:
        """The cameras in use, less what the cells that were cut cannot carry, and what fits."""
        is_over = is_cut | (self.load(self._cameras) > TOLERATED * self._limits)
        return self._filled(self._trimmed(self._cameras, np.where(is_over, self._limits, np.inf)))

    def fresh(self, cover: list[int]) -> list[int]:
        """The best of several choices, one of which starts from that cover."""
        starts = [cover, *(self._filled([], power) for power in SHARE_POWERS)]
        tries = (self._filled(self._trimmed(start, self._limits)) for start in starts)
        return max(map(self.swapped, tries), key=self.worth)

    def swapped(self, cameras: list[int]) -> list[int]:
        """One camera for another, for as long as that covers more."""
        while cameras:
            views, cell_of = self._seen_by[:, cameras], self._cell_of
            count = views.sum(axis=1)
            own = views.T * self._priority * (count == 1)  # [leaving, target]
            gain = (own + self._priority * (count == 0)) @ self._seen_by - own.sum(axis=1)[:, None]
            freed = self._shares[cameras, None] * (cell_of[cameras, None] == cell_of)
            gain *= self._shares <= (self._limits - self.load(cameras))[cell_of] + freed
            leaving, coming = divmod(int(gain.argmax()), len(cell_of))
            if gain[leaving, coming] < 1e-6 * self._priority.max():
                break
            cameras = self._filled([*cameras[:leaving], coming, *cameras[leaving + 1 :]])
        return cameras

    def worth(self, cameras: list[int]) -> float:
        return float(self._priority @ self._seen_by[:, cameras].any(axis=1))

    def load(self, cameras: list[int]) -> Array:
        return np.bincount(self._cell_of[cameras], self._shares[cameras], self._cells)

    def _trimmed(self, cameras: list[int], limits: Array) -> list[int]:
        """Without those that add nothing, nor those that add least for a full cell's RBs."""
        left = sorted(cameras, key=lambda camera: -self._shares[camera])
        while left:
            views = self._seen_by[:, left]
            merit = (self._priority * (views.sum(axis=1) == 1)) @ views / self._shares[left]
            may_go = (self.load(left) > limits)[self._cell_of[left]] | (merit == 0)
            if not may_go.any():
                break
            del left[np.where(may_go, merit, np.inf).argmin()]
        return left

    def _filled(self, cameras: list[int], share_power: float = 1) -> list[int]:
        chosen, price = list(cameras), self._shares**share_power
        while True:
            fits = self._shares <= (self._limits - self.load(chosen))[self._cell_of]
            is_unseen = ~self._seen_by[:, chosen].any(axis=1)
            merit = (self._priority * is_unseen) @ self._seen_by / price * fits
            if not merit.any():
                return sorted(chosen)
            chosen.append(int(merit.argmax()))
