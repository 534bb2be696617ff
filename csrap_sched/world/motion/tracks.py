"""Where each target is at any time. Time 0 opens the measured window."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from csrap_sched.support.arrays import Array


class Piece(NamedTuple):
    """A target is present from the first of these times until the last, and goes straight."""

    target: int
    time_s: Array
    xy_m: Array

    def at(self, times_s: Array) -> Array:
        return np.column_stack([np.interp(times_s, self.time_s, axis) for axis in self.xy_m.T])

    def within(self, start_s: float, end_s: float) -> "Piece | None":
        start_s, end_s = max(start_s, self.time_s[0]), min(end_s, self.time_s[-1])
        if start_s >= end_s:
            return None
        inside = self.time_s[(self.time_s > start_s) & (self.time_s < end_s)]
        times_s = np.concatenate([[start_s], inside, [end_s]])
        return Piece(self.target, times_s, self.at(times_s))


@dataclass(frozen=True, eq=False)
class Tracks:
    """The pieces laid end to end: by target, and then by time."""

    ids: tuple[str, ...]
    target: Array
    time_s: Array
    xy_m: Array
    is_joined: Array  # false at the last sample of a piece

    @classmethod
    def of(cls, ids: Iterable[str], pieces: list[Piece]) -> "Tracks":
        lengths = [len(piece.time_s) for piece in pieces]
        is_joined = np.ones(sum(lengths), bool)
        is_joined[np.cumsum(lengths) - 1] = False
        targets, times_s, places = zip(*pieces, strict=True)
        found = np.repeat(targets, lengths), np.concatenate(times_s), np.vstack(places)
        return cls(tuple(ids), *found, is_joined)

    def pieces(self) -> Iterator[Piece]:
        ends = np.flatnonzero(~self.is_joined) + 1
        for first, end in zip(np.append(0, ends[:-1]).tolist(), ends.tolist(), strict=True):
            yield Piece(int(self.target[first]), self.time_s[first:end], self.xy_m[first:end])

    def at(self, times_s: Array) -> Array:
        """[time, target, 2]: NaN where it is absent."""
        targets, times_s = np.arange(len(self.ids)), times_s[:, None]
        row = self._keys.searchsorted(targets + 1j * times_s, "right") - 1
        is_present = self.is_joined[row] & (self.target[row] == targets)
        xy_m = self.xy_m[row] + (times_s - self.time_s[row])[..., None] * self._velocity[row]
        return np.where(is_present[..., None], xy_m, np.nan)

    @property
    def first_xy_m(self) -> Array:
        return self.xy_m[self.target.searchsorted(np.arange(len(self.ids)))]

    @cached_property
    def _keys(self) -> Array:
        """Complex numbers sort by their real parts, and then by their imaginary ones."""
        return self.target + 1j * self.time_s

    @cached_property
    def _velocity(self) -> Array:
        velocity, rows = np.zeros_like(self.xy_m), np.flatnonzero(self.is_joined)
        velocity[rows] = np.diff(self.xy_m, axis=0)[rows] / np.diff(self.time_s)[rows, None]
        return velocity
