"""Where each target is at any time. Time 0 opens the measured window."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from csrap_sched.scenario.settings import Scenario
from csrap_sched.support.arrays import Array

ROWS_PER_S = 10  # of a run's table
LAST_FRAMES_S = 0.03  # the frames that are decided after the last deadline


def run_span_s(scenario: Scenario) -> tuple[float, float]:
    start_s, end_s = scenario._span_s
    return start_s, end_s + LAST_FRAMES_S


class Piece(NamedTuple):
    """A target is present from the first of these times until the last, and goes straight."""

    target: int
    time_s: Array
    xy_m: Array

    def at(self, times_s: Array) -> Array:
        return np.column_stack([np.interp(times_s, self.time_s, axis) for axis in self.xy_m.T])

    def sampled(self) -> "Piece":
        first, last = self.time_s[[0, -1]] * ROWS_PER_S
        regular_s = np.arange(np.floor(first + 1e-6) + 1, np.ceil(last - 1e-6)) / ROWS_PER_S
        time_s = np.union1d(self.time_s, regular_s)
        return Piece(self.target, time_s, self.at(time_s))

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

    @classmethod
    def from_columns(cls, ids: tuple[str, ...], table: Any) -> "Tracks":
        target, time_s, piece = (table[name].to_numpy() for name in ("target", "time_s", "piece"))
        is_joined = np.append(np.diff(piece) == 0, False)
        return cls(ids, target, time_s, table[["x_m", "y_m"]].to_numpy(), is_joined)

    def columns(self) -> dict[str, Array]:
        """With regular rows between the corners."""
        rows = Tracks.of(self.ids, [piece.sampled() for piece in self.pieces()])
        piece = np.append(0, np.cumsum(~rows.is_joined)[:-1]).astype(np.int32)
        columns = {"target": rows.target.astype(np.int32), "time_s": rows.time_s}
        return columns | {"x_m": rows.xy_m[:, 0], "y_m": rows.xy_m[:, 1], "piece": piece}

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
