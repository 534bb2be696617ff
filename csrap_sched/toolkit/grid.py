"""A frame's RBs, and which of them are taken.

Each cell has a grid of its own: the paper's T slots of M RBs. A slot's taken RBs are the set bits
of one integer, RB 0 the lowest, so that a run is tested against them in one operation.
"""

from collections.abc import Iterable
from functools import lru_cache
from operator import index

import numpy as np

from csrap_sched.arrays import Array
from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Grant, plain_grant


class Grid:
    """Collects grants that do not clash. A UE's runs lie in its serving cell."""

    def __init__(self, frame: Frame, grants: Iterable[Grant] = ()) -> None:
        self.grants: list[Grant] = []
        self.cell_of: list[int] = frame._problem.cell_list  # by UE, phones included
        self._rbs = frame.rbs
        usable = frame.usable_rbs
        for_pucch = _run_bits(0, frame.rbs) ^ _run_bits(usable.start, len(usable))
        self._taken = [[for_pucch] * frame.slots for _ in range(frame.cells)]  # [cell][slot]
        self._slots_of: dict[int, int] = {}  # by UE: the slots in which it sends, as bits
        for grant in grants:
            self.add(grant)

    def add(self, grant: Grant) -> None:
        ue, slot, start, length, _ = grant = plain_grant(grant)
        self._taken[self.cell_of[ue]][slot] |= ((1 << length) - 1) << start
        self._slots_of[ue] = self._slots_of.get(ue, 0) | 1 << slot
        self.grants.append(grant)

    def is_sending(self, ue: int, slot: int) -> bool:
        """A UE has one grant per slot at most."""
        return bool(self._slots_of.get(ue, 0) >> index(slot) & 1)

    def first_fit(
        self, ue: int, runs: Iterable[tuple[int, int]], avoid: Iterable[Grant] = ()
    ) -> Grant | None:
        """The first (length, start) that is free in a slot in which the UE does not send yet.

        It takes the lowest such slot. The RBs of the grants in `avoid` count as taken, too.
        The grant is not added.
        """
        cell, sending = self.cell_of[ue], self._slots_of.get(ue, 0)
        taken = self._taken[cell].copy()
        for other, slot, start, length, _ in avoid:
            if self.cell_of[other] == cell:
                taken[slot] |= ((1 << index(length)) - 1) << index(start)
        for length, start in runs:
            run = _run_bits(index(start), index(length))
            for slot, rbs in enumerate(taken):
                if not (rbs & run or sending >> slot & 1):
                    return Grant(index(ue), slot, index(start), index(length))
        return None

    def free(self, cell: int, slot: int) -> int:
        """How many RBs are left."""
        return self._rbs - self._taken[cell][slot].bit_count()

    def room(self, cell: int, slot: int) -> Array:
        """[start]: the longest free run from each RB."""
        return _room(self._taken[cell][slot], self._rbs)

    def fitting(self, lengths: Array) -> Array:
        """A candidate table, [camera, start], with only the runs that are free in some slot."""
        widest = np.array([_widest_room(tuple(slots), self._rbs) for slots in self._taken])
        room = widest if len(widest) == 1 else widest[self.cell_of[: len(lengths)]]
        return np.where(lengths <= room, lengths, 0)


def _run_bits(start: int, length: int) -> int:
    return ((1 << length) - 1) << start


def _lowest_bit(bits: int) -> int:
    """The place of the lowest set bit: negation flips all the bits above it."""
    return (bits & -bits).bit_length() - 1


@lru_cache(maxsize=4096)
def _room(taken: int, rbs: int) -> Array:
    room = np.zeros(rbs, int)
    free = ~taken & _run_bits(0, rbs)
    while free:  # one gap at a time, from the left
        start = _lowest_bit(free)
        length = _lowest_bit(~(free >> start))
        room[start : start + length] = np.arange(length, 0, -1)
        free ^= _run_bits(start, length)
    room.flags.writeable = False
    return room


@lru_cache(maxsize=256)
def _widest_room(slots: tuple[int, ...], rbs: int) -> Array:
    return np.max([_room(taken, rbs) for taken in slots], axis=0)
