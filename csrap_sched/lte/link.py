"""Link models: what a run of RBs carries, given the quality of its worst RB.

That is the paper's robust-rate rule. "Quality" is an SINR in dB, or for an instance a rate.
"""

import copy
from bisect import bisect_right
from typing import Protocol

import numpy as np

from csrap_sched.lte.band import Band
from csrap_sched.lte.tables import BLOCK_BITS, MAX_MCS, STEPS_PER_DB, thresholds_db
from csrap_sched.support.arrays import Array


class Link(Protocol):
    def needed(self, ue: int, bits: float) -> Array:
        """For each length from 1, the least quality at which a run carries `bits`."""

    def bits(self, ue: int, worst: Array) -> Array:
        """What each run carries, for worst[length - 1, start]."""

    def rates(self, quality: Array) -> Array:
        """Bits per RB at each quality, as an SNR-driven scheduler would rank them."""


class RateLink:
    """The paper's instances: n RBs carry n times their lowest rate."""

    def __init__(self, band: Band) -> None:
        self._lengths = np.arange(1, band.rbs + 1)

    def needed(self, ue: int, bits: float) -> Array:
        # The tolerance lets 3 RBs at 0.7 carry 2.1, whichever way the division rounds.
        return bits * (1 - 1e-12) / self._lengths

    def bits(self, ue: int, worst: Array) -> Array:
        return np.asarray(self._lengths[: len(worst), None] * np.maximum(worst, 0))

    def rates(self, quality: Array) -> Array:
        return quality


class PaperLink(RateLink):
    """The authors' model: seven rates by SINR, with no power division and no outage."""

    STEPS_DB = np.array([-1e30, -1.5, 2, 4.3, 5.5, 7.9, 11.3, np.inf], np.float32)
    BITS_PER_RB = np.array([0, 112, 168, 224, 252, 336, 448, 504])

    def needed(self, ue: int, bits: float) -> Array:
        return self.STEPS_DB[np.searchsorted(self.BITS_PER_RB[1:], super().needed(ue, bits))]

    def bits(self, ue: int, worst: Array) -> Array:
        return super().bits(ue, self.rates(worst))

    def rates(self, quality: Array) -> Array:
        return self.BITS_PER_RB[np.searchsorted(self.STEPS_DB[:-1], quality, side="right")]


class LteLink:
    """Real block sizes. gain_db[ue, length] is a grant's SINR over the sounded one."""

    _FLOOR_DB, _CEILING_DB = -16, 32
    _DEMANDS_KEPT = 10_000

    def __init__(
        self, band: Band, gain_db: Array, max_mcs: int = MAX_MCS, has_receiver: bool = False
    ) -> None:
        self.max_mcs, self._has_receiver = max_mcs, has_receiver
        self._rbs = band.rbs
        # On the reports' own grid, all comparisons are exact in floating point.
        self.gain_db = on_grid(gain_db)
        self._required = thresholds_db(has_receiver)[: max_mcs + 1, : band.rbs + 1]
        self._sizes = BLOCK_BITS[: max_mcs + 1, : band.rbs + 1]
        self._required_rows = self._required.T.tolist()
        self._least: dict[float, Array] = {}  # by bits: the SINR that each length needs
        steps = np.arange(self._FLOOR_DB, self._CEILING_DB + 1, 1 / STEPS_PER_DB)
        usable = self._required[:, 1:, None] <= steps
        self._bits_by_step = (usable * self._sizes[:, 1:, None]).max(axis=0)

    def needed(self, ue: int, bits: float) -> Array:
        if (least := self._least.get(bits)) is None:
            least = np.where(self._sizes >= bits, self._required, np.inf).min(axis=0)
            if len(self._least) < self._DEMANDS_KEPT:
                self._least[bits] = least
        return np.asarray(least - self.gain_db[ue])[1:]

    def with_gain(self, gain_db: Array) -> "LteLink":
        link = copy.copy(self)
        link.gain_db = on_grid(gain_db)
        return link

    def bits(self, ue: int, worst: Array) -> Array:
        count = len(worst)
        steps = self._steps(worst + self.gain_db[ue, 1 : count + 1, None])
        steps += np.arange(count)[:, None] * self._bits_by_step.shape[1]
        return self._bits_by_step.take(steps)

    def mean_runs(
        self, band: Band, ue: int | Array, sinr_db: Array, longest: int | None = None
    ) -> Array:
        """As `Band.worst_rb`, for one UE or one by column: a flat channel that is as good."""
        narrow_db = self.gain_db[ue, 1]
        return on_grid(band.mean_sinr(sinr_db + narrow_db, self._has_receiver, longest) - narrow_db)

    def rates(self, quality: Array) -> Array:
        return np.asarray(self._bits_by_step[-1][self._steps(quality)] / self._rbs)

    def adapt(self, ue: int, worst: float, length: int, mcs: int | None) -> tuple[int, float]:
        """The MCS and its margin in dB. Unless given, it is the highest that the run supports."""
        sinr = worst + float(self.gain_db[ue, length])
        required = self._required_rows[length]
        if mcs is None:
            mcs = (bisect_right(required, sinr) or 1) - 1
        return mcs, sinr - required[mcs]

    def _steps(self, sinr_db: Array) -> Array:
        clipped = np.minimum(np.maximum(sinr_db, self._FLOOR_DB), self._CEILING_DB)
        return np.asarray((clipped - self._FLOOR_DB) * STEPS_PER_DB).astype(np.intp)


def on_grid(decibels: Array) -> Array:
    """Round to the resolution of LENA's SINR reports."""
    return np.asarray(np.rint(decibels * STEPS_PER_DB) / STEPS_PER_DB, np.float32)
