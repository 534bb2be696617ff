"""A frame's RBs, and which of them are taken."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np

from csrap_sched.lte.tables import Array
from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Grant


def run_bits(start: int, length: int) -> int:
    """A run of RBs as the bits of an integer."""
    return ((1 << length) - 1) << start


def by_length(lengths: Array) -> Iterator[tuple[int, int]]:
    """One camera's candidates as (length, start), the shortest first, then the lowest start."""
    row = lengths.tolist()
    for length in sorted(set(row) - {0}):
        start = -1
        for _ in range(row.count(length)):
            start = row.index(length, start + 1)
            yield length, start


def shortest(lengths: Array) -> Array:
    """Each camera's shortest candidate, inf if it has none."""
    return np.asarray(np.where(lengths > 0, lengths, np.inf).min(axis=1))


def first_free(ue: int, runs: Iterable[tuple[int, int]], occupied: list[int]) -> Grant | None:
    """The first (length, start) that avoids the occupied RBs of some slot, in its lowest slot."""
    for length, start in runs:
        run = ((1 << length) - 1) << start
        for slot, used in enumerate(occupied):
            if not used & run:
                return Grant(ue, slot, start, length)
    return None


@lru_cache(maxsize=4096)
def _room(used: int, rbs: int) -> Array:
    room = np.zeros(rbs, int)
    free = ~used & run_bits(0, rbs)
    while free:
        start = (free & -free).bit_length() - 1
        length = (~(free >> start) & (free >> start) + 1).bit_length() - 1
        room[start : start + length] = np.arange(length, 0, -1)
        free &= -1 << (start + length)
    room.flags.writeable = False
    return room


class Grid:
    def __init__(self, frame: Frame, grants: Iterable[Grant] = ()) -> None:
        self._rbs = frame.rbs
        outside = run_bits(0, frame.rbs) ^ run_bits(frame.usable_rbs.start, len(frame.usable_rbs))
        self.used = [outside] * frame.slots
        self.sending = [0] * frame.slots  # UEs, as bits
        self.grants: list[Grant] = []
        for grant in grants:
            self.add(grant)

    def add(self, grant: Grant) -> None:
        ue, slot, start, length, _ = grant
        self.used[slot] |= ((1 << length) - 1) << start
        self.sending[slot] |= 1 << ue
        self.grants.append(grant)

    def first_fit(self, ue: int, runs: Iterable[tuple[int, int]]) -> Grant | None:
        """The first (length, start) that is free in a slot in which the UE does not send yet."""
        closed = [
            -1 if ues >> ue & 1 else rbs for rbs, ues in zip(self.used, self.sending, strict=True)
        ]
        return first_free(ue, runs, closed)

    def free(self, slot: int) -> int:
        return self._rbs - self.used[slot].bit_count()

    def room(self, slot: int) -> Array:
        """For each start RB, how many free RBs follow from it."""
        return _room(self.used[slot], self._rbs)

    def fitting(self, lengths: Array) -> Array:
        """A candidate table with only the runs that are still free in some slot."""
        room = np.max([self.room(slot) for slot in range(len(self.used))], axis=0)
        return np.where(lengths <= room, lengths, 0)
