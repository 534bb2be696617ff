"""The candidates A_k*: for each camera and start RB, the shortest run that meets the demand."""

from dataclasses import dataclass

import numpy as np

from csrap_sched.lte.band import Band
from csrap_sched.lte.link import Link, LteLink
from csrap_sched.support.arrays import Array

_ROWS_AT_ONCE = 128  # keeps the [length, start, camera] array in the processor's cache


class Runs:
    """What every run of RBs carries for one UE.

    `bits` and the `worst` SINR are [length - 1, start], and `best` has the most bits by length.
    `efficiency` is the most bits per RB.
    """

    def __init__(self, worst: Array, bits: Array) -> None:
        worst.flags.writeable = bits.flags.writeable = False
        self.worst = worst  # the SINR that the run is judged by, with the outer loop's offset
        self.bits = bits  # 0 where the run is illegal or carries nothing
        self.best = bits.max(axis=1)
        self._lengths = np.arange(1, len(bits) + 1)[:, None]
        self._per_rb = self.best / self._lengths[:, 0]
        self.efficiency = float(self._per_rb.max())  # the most bits per RB
        self._longest: dict[float, int] = {}

    def within(self, room: Array, longest: int) -> Array:
        """`bits` up to that length, with 0 for the runs of RBs longer than room[start]."""
        return self.bits[:longest] * (self._lengths[:longest] <= room)

    def only_on(self, allowed: Array) -> "Runs":
        """Without the runs of RBs that leave allowed[rb]."""
        rbs = np.arange(len(allowed))
        next_closed = np.minimum.accumulate(np.where(allowed, len(rbs), rbs)[::-1])[::-1]
        return Runs(self.worst, self.within(next_closed - rbs, len(rbs)))

    def longest(self, share: float) -> int:
        """The most RBs that keep this share of the UE's best bits per RB.

        A UE's power is divided over its RBs, so a weak UE wastes a wide grant.
        """
        if share not in self._longest:
            self._longest[share] = (
                int((self._per_rb >= share * self.efficiency).nonzero()[0][-1]) + 1
            )
        return self._longest[share]


@dataclass(eq=False)
class Links:
    """What runs of RBs carry. Tables are made on demand, for the UEs whose quality has changed.

    `link` decides the candidates, and `lte` what blocks really carry, where there are real blocks.
    They differ only where the paper's link model plans for the real stack.
    """

    band: Band
    demand_bits: Array  # [ue]
    link: Link
    lte: LteLink | None = None
    by_mean: bool = False  # whether real blocks go by their RBs' mean, and not by the worst

    def __post_init__(self) -> None:
        self.carrier = self.lte or self.link
        self._needed: Array | None = None
        self._quality = self._lengths = np.empty(0)
        self._runs: dict[tuple[int, bool], tuple[bytes, Runs]] = {}

    def lengths(self, quality: Array) -> Array:
        if self._needed is None:
            rows = [self.link.needed(ue, bits) for ue, bits in enumerate(self.demand_bits.tolist())]
            self._needed = np.array(rows, quality.dtype).reshape(quality.shape)
            self._lengths = self.shortest_runs(np.arange(len(quality)), quality, self._needed)
        else:
            changed = (quality != self._quality).any(axis=1).nonzero()[0]
            self._lengths = self._lengths.copy()
            self._lengths[changed] = self.shortest_runs(changed, quality, self._needed[changed])
        self._quality = quality
        self._lengths.flags.writeable = False
        return self._lengths

    def shortest_runs(self, ues: Array, quality: Array, needed: Array) -> Array:
        """length[row, start] of those UEs, 0 where no run will do, for needed[row, length - 1]."""
        needed = np.where(self.band.allowed[1:], needed, np.inf)
        lengths = np.zeros(needed.shape, np.uint8)
        for first in range(0, len(ues), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            need, own = needed[rows], quality[ues[rows]]
            # No run need be longer than the first length at which even a row's worst RB will do.
            always = need <= own.min(axis=1, keepdims=True)
            always[:, -1] = True
            longest = int(always.argmax(axis=1).max()) + 1
            if self.by_mean and isinstance(self.link, LteLink):
                judged = self.link.mean_runs(self.band, ues[rows], own.T, longest)
            else:
                judged = self.band.worst_rb(own.T, longest)
            enough = judged >= need.T[:longest, None].copy()
            # The largest of 256 - length is the shortest run, and 0 wraps to 0.
            countdown = np.arange(255, 255 - longest, -1, dtype=np.uint8)[:, None, None]
            lengths[rows] = -(enough.view(np.uint8) * countdown).max(axis=0).T
        return lengths.astype(np.int64)

    def runs(self, ue: int, quality: Array, mean_sinr: bool = False) -> Runs:
        key, mean_sinr = quality.tobytes(), mean_sinr or self.by_mean
        known = self._runs.get((ue, mean_sinr))
        if known is None or known[0] != key:
            if mean_sinr and isinstance(self.carrier, LteLink):
                worst = self.carrier.mean_runs(self.band, ue, quality)
            else:
                worst = self.band.worst_rb(quality)
            bits = self.carrier.bits(ue, worst)
            bits[~self.band.allowed[1:]] = 0
            known = self._runs[ue, mean_sinr] = key, Runs(worst, bits)
        return known[1]
