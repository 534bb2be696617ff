"""Fits one run of each of some cameras into one cell's frame: the hardest first, with repairs.

This is the paper's constraints (2) to (4), once the cameras are chosen. Slots are left for
`assign_slots`, so all that counts is each RB's depth: how many runs lie over it.
"""

from operator import index

import numpy as np

from csrap_sched.support.arrays import Array

Placed = dict[int, tuple[int, int]]  # camera: (start, length)
REPAIR_BUDGET = 40  # evictions


def pack(lengths: Array, cameras: list[int], slots: int, repair: bool = True) -> Placed:
    """Give those cameras of one cell a run of RBs each, and leave out any that finds no room.

    `lengths` is the whole candidate table.
    """
    cameras = [*map(index, cameras)]
    table = lengths[cameras].astype(int, copy=False)
    starts = _Packing(table, index(slots), REPAIR_BUDGET * repair).run()
    return {cameras[row]: (start, int(table[row, start])) for row, start in starts.items()}


class _Packing:
    """A row is one of the cameras to place. Tables are [row, start]."""

    def __init__(self, lengths: Array, slots: int, evictions: int) -> None:
        rbs = lengths.shape[1]
        self._slots, self._evictions_left = slots, evictions
        self._ends = np.arange(rbs) + lengths
        self._length = np.where(lengths > 0, lengths, np.inf)
        self._least = self._length.min(axis=1)  # [row]
        self._is_shortest = self._length == self._least[:, None]
        self._crowding = _crowding(self._is_shortest, self._ends)
        self._depth = np.zeros(rbs, int)
        self._full_before = np.zeros(rbs + 1, int)  # [rb]: how many RBs below it are full
        self._starts: dict[int, int] = {}  # of the rows that are placed
        self._times_evicted = np.zeros(len(lengths))
        # A row is hard if it has few shortest runs, and long ones. The hardest is last.
        ease = self._is_shortest.sum(axis=1) / self._least
        self._waiting: list[int] = np.lexsort((self._least, -ease)).tolist()

    def run(self) -> dict[int, int]:
        while self._waiting:
            row = self._waiting.pop()
            full_rbs = self._full_before[self._ends[row]] - self._full_before[:-1]  # [start]
            cost = np.where(full_rbs == 0, self._length[row] + self._crowding[row], np.inf)
            start = int(cost.argmin())
            # A row that keeps being evicted settles for a longer run, which ends the quarrel.
            tolerated = self._least[row] + self._times_evicted[row] // 2
            if cost[start] >= tolerated + 1 and self._evictions_left > 0:
                start = self._least_blocked(row, full_rbs)
                self._clear(start, self._ends[row, start])
            elif cost[start] == np.inf:
                continue
            self._starts[row] = start
            self._change_depth(row, start, +1)
        return self._starts

    def _least_blocked(self, row: int, full_rbs: Array) -> int:
        """The start of a shortest run. A jitter keeps two repairs from undoing each other."""
        jitter = (np.arange(len(full_rbs)) * 7 + self._evictions_left) % 5
        return int(np.where(self._is_shortest[row], full_rbs + jitter, np.inf).argmin())

    def _clear(self, start: int, end: int) -> None:
        """Evict until no RB of this run is full: the least evicted, and then the most flexible."""
        while full := np.flatnonzero(self._depth[start:end] >= self._slots).tolist():
            rb = start + full[0]
            over = [row for row, s in self._starts.items() if s <= rb < self._ends[row, s]]
            row = min(over, key=lambda r: self._times_evicted[r] - self._is_shortest[r].mean())
            self._change_depth(row, self._starts.pop(row), -1)
            self._times_evicted[row] += 1
            self._waiting.append(row)
            self._evictions_left -= 1

    def _change_depth(self, row: int, start: int, change: int) -> None:
        self._depth[start : self._ends[row, start]] += change
        np.cumsum(self._depth >= self._slots, out=self._full_before[1:])


def _crowding(is_shortest: Array, ends: Array) -> Array:
    """[row, start]: how much a run's RBs are wanted, if each row took a shortest run at random.

    It is scaled to less than one RB, so it only breaks ties between runs of one length.
    """
    rbs = ends.shape[1]
    chance = is_shortest / is_shortest.sum(axis=1, keepdims=True)
    # The demand rises where a run starts and falls where it ends.
    steps = np.bincount(ends.ravel(), -chance.ravel(), rbs + 1)
    steps[:-1] += chance.sum(axis=0)
    wanted = steps.cumsum()[:-1]  # [rb]
    wanted_before = np.append(0, wanted.cumsum())
    return (wanted_before[ends] - wanted_before[:-1]) / (wanted_before[-1] + 1)
