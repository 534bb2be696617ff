"""A frame's RBs, and which of them are taken.

Each cell has a grid of its own: the paper's T slots of M RBs. A slot's taken RBs are the set bits
of one integer, RB 0 the lowest, so that a run is tested against them in one operation.
"""

from collections.abc import Iterable
from functools import lru_cache
from operator import index

import numpy as np
from numpy.typing import ArrayLike

from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Grant, plain_grant
from csrap_sched.scheduling.masks import checked_mask, forbidden_bits
from csrap_sched.support.arrays import Array


class Grid:
    """Collects `grants` that do not clash, each in its UE's cell, `cell_of[ue]`.

    With `allowed_rbs`, as in a Plan, it finds a UE room only within its row.
    """

    def __init__(
        self, frame: Frame, grants: Iterable[Grant] = (), allowed_rbs: ArrayLike | None = None
    ) -> None:
        self.allowed_rbs = mask = None if allowed_rbs is None else checked_mask(frame, allowed_rbs)
        self._forbidden = {} if mask is None else dict(enumerate(forbidden_bits(mask)))
        self.grants: list[Grant] = []
        self.cell_of: list[int] = frame._state.cell_list  # by UE, phones included
        self._rbs = frame.rbs
        usable = frame.usable_rbs
        for_pucch = _run_bits(0, frame.rbs) ^ _run_bits(usable.start, len(usable))
        self._taken = [[for_pucch] * frame.slots for _ in range(frame.cells)]  # [cell][slot]
        self._slots_of: dict[int, int] = {}  # by UE: the slots in which it sends, as bits
        for grant in grants:
            self.add(grant)

    def add(self, grant: Grant) -> None:
        """Take the grant's RBs."""
        ue, slot, start, length, _ = grant = plain_grant(grant)
        self._taken[self.cell_of[ue]][slot] |= ((1 << length) - 1) << start
        self._slots_of[ue] = self._slots_of.get(ue, 0) | 1 << slot
        self.grants.append(grant)

    def is_sending(self, ue: int, slot: int) -> bool:
        """Whether the UE has its one grant in that subframe already."""
        return bool(self._slots_of.get(ue, 0) >> index(slot) & 1)

    def first_fit(
        self,
        ue: int,
        runs: Iterable[tuple[int, int]],
        avoid: Iterable[Grant] = (),
        emptiest: bool = False,
    ) -> Grant | None:
        """The first (length, start) that is free in a slot in which the UE does not send yet.

        It takes the lowest such slot, or the `emptiest`. The RBs of the grants in `avoid` count as
        taken, too. The grant is not added.
        """
        cell, sending = self.cell_of[ue], self._slots_of.get(ue, 0)
        taken = self._taken_for(cell, ue)
        for other, slot, start, length, _ in avoid:
            if self.cell_of[other] == cell:
                taken[slot] |= ((1 << index(length)) - 1) << index(start)
        slots = [*enumerate(taken)]
        if emptiest:
            slots.sort(key=lambda each: each[1].bit_count())
        for length, start in runs:
            run = _run_bits(index(start), index(length))
            for slot, rbs in slots:
                if not (rbs & run or sending >> slot & 1):
                    return Grant(index(ue), slot, index(start), index(length))
        return None

    def free(self, cell: int, slot: int, ue: int = -1) -> int:
        """How many RBs are left, or with `ue` how many of those it may use."""
        return self._rbs - (self._taken[cell][slot] | self._forbidden.get(ue, 0)).bit_count()

    def room(self, cell: int, slot: int, ue: int = -1) -> Array:
        """[start]: the longest free run of RBs from there, or with `ue` one that it may use."""
        return _room(self._taken[cell][slot] | self._forbidden.get(ue, 0), self._rbs)

    def fitting(self, lengths: Array) -> Array:
        """A candidate table, [camera, start], with only the runs of RBs that are free somewhere."""
        cell_of = self.cell_of[: len(lengths)]
        if self._forbidden:
            taken = [self._taken_for(cell, ue) for ue, cell in enumerate(cell_of)]
            room = np.array([_widest_room(tuple(slots), self._rbs) for slots in taken])
        else:
            widest = np.array([_widest_room(tuple(slots), self._rbs) for slots in self._taken])
            room = widest if len(widest) == 1 else widest[cell_of]
        return np.where(lengths <= room, lengths, 0)

    def _taken_for(self, cell: int, ue: int) -> list[int]:
        if forbidden := self._forbidden.get(ue):
            return [rbs | forbidden for rbs in self._taken[cell]]
        return self._taken[cell].copy()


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
