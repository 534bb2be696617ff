"""Packs a nearly full frame of one cell, by a search that wastes no RB that it cannot spare.

It fills the slots from the left, always the one that is least filled. It is a limited discrepancy
search: it follows its preferred move, but for a few detours along each path.
"""

from operator import index
from typing import NamedTuple

import numpy as np

from csrap_sched.support.arrays import Array
from csrap_sched.toolkit.packing import Placed

DEAD_END_BUDGET = 400
DETOURS = 5  # departures from the preferred move, along one path
MOST_RBS = 600  # of the frame: the search recurses once for each that it leaves empty
_NOBODY = -1  # the row of the move that leaves an RB empty


def squeeze(lengths: Array, cameras: list[int], slots: int) -> Placed:
    """As `pack`, for a nearly full frame. It places all the cameras or none."""
    cameras = [*map(index, cameras)]
    table = lengths[cameras].astype(int, copy=False)
    slots, rbs = min(index(slots), len(cameras)), table.shape[1]
    if slots * rbs > MOST_RBS:
        return {}
    least = np.where(table > 0, table, rbs).min(axis=1)
    search = _Search(table, least)
    search.fill((0,) * slots, frozenset(range(len(cameras))), slots * rbs - least.sum(), DETOURS)
    return {cameras[row]: run for row, run in search.placed.items()}


class _Move(NamedTuple):
    """In the order of preference."""

    loss: float  # RBs wasted that waiting could have saved
    chances: int  # the row's shortest runs from here on
    minus_length: int
    row: int


class _Search:
    """A row is one of the cameras to place. Tables are lists by [start][row]."""

    def __init__(self, lengths: Array, least: Array) -> None:
        waste = np.where(lengths > 0, lengths - least[:, None], np.inf)  # over its shortest run
        self._lengths, self._waste = lengths.T.tolist(), waste.T.tolist()
        # The least that a row will waste, if it has not been placed before this start.
        self._waste_ahead = np.minimum.accumulate(waste[:, ::-1], axis=1)[:, ::-1].T.tolist()
        self._chances = (waste == 0)[:, ::-1].cumsum(axis=1)[:, ::-1].T.tolist()
        self._dead_ends: set[tuple[tuple[int, ...], frozenset[int]]] = set()
        self.placed: Placed = {}  # by row

    def fill(self, ends: tuple[int, ...], rows: frozenset[int], slack: float, detours: int) -> bool:
        """Place `rows` in slots filled up to `ends`, in rising order, wasting at most `slack`."""
        start = ends[0]
        if not rows:
            return True
        is_hopeless = start == len(self._lengths) or (ends, rows) in self._dead_ends
        if is_hopeless or len(self._dead_ends) > DEAD_END_BUDGET:
            return False
        spare = slack - sum(map(self._waste_ahead[start].__getitem__, rows))
        for detour, move in enumerate(self._moves(start, rows)[: detours + 1]):
            if move.loss > spare:
                continue
            length, row = -move.minus_length, move.row
            after = tuple(sorted((start + length, *ends[1:])))
            wasted = 1 if row == _NOBODY else self._waste[start][row]
            if self.fill(after, rows - {row}, slack - wasted, detours - detour):
                if row != _NOBODY:
                    self.placed[row] = start, length
                return True
        self._dead_ends.add((ends, rows))
        return False

    def _moves(self, start: int, rows: frozenset[int]) -> list[_Move]:
        length, waste, ahead = self._lengths[start], self._waste[start], self._waste_ahead[start]
        moves = [
            _Move(waste[row] - ahead[row], self._chances[start][row], -length[row], row)
            for row in rows
            if length[row]
        ]
        return sorted([*moves, _Move(1, 0, -1, _NOBODY)])
