"""Which runs of RBs a cell may grant."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from csrap_sched.support.arrays import Array


def is_dft_length(length: int) -> bool:
    """Whether SC-FDMA can use this many RBs: 2^a·3^b·5^c (TS 36.211, 5.3.3)."""
    for prime in (2, 3, 5):
        while length > 1 and length % prime == 0:
            length //= prime
    return length == 1


@dataclass(frozen=True)
class Band:
    rbs: int
    edge_rbs: int = 0  # kept for PUCCH at each end
    dft_lengths: bool = False

    @property
    def usable(self) -> range:
        return range(self.edge_rbs, self.rbs - self.edge_rbs)

    @cached_property
    def allowed(self) -> Array:
        """For each length from 0 to `rbs`, whether a grant may have it."""
        return np.array(
            [
                0 < length <= len(self.usable) and (is_dft_length(length) or not self.dft_lengths)
                for length in range(self.rbs + 1)
            ]
        )

    def worst_rb(self, quality: Array, longest: int | None = None) -> Array:
        """Turn quality[rb, ...] into worst[length - 1, start, ...]: -inf where a run is illegal."""
        longest = longest or self.rbs
        worst = np.empty((longest, *quality.shape), quality.dtype)
        worst[0] = quality
        worst[0, : self.usable.start] = worst[0, self.usable.stop :] = -np.inf
        # A run of n + d RBs is the run of d at its start joined to the run of n behind that.
        done = 1
        while done < longest:
            longer = worst[done : done + min(done, longest - done)]
            np.minimum(worst[done - 1, :-done], worst[: len(longer), done:], out=longer[:, :-done])
            longer[:, -done:] = -np.inf
            done += len(longer)
        return worst

    def mean_sinr(
        self, sinr_db: Array, is_equalised: bool = False, longest: int | None = None
    ) -> Array:
        """As `worst_rb`, but the SINR of a flat channel with each run's mean capacity.

        Behind SC-FDMA's equaliser, it is the mean of 1 / (1 + SINR) that counts instead.
        """
        sinr = 10 ** (sinr_db.astype(float) / 10)
        sums = np.zeros((self.rbs + 1, *sinr.shape[1:]))
        (1 / (1 + sinr) if is_equalised else np.log1p(sinr)).cumsum(axis=0, out=sums[1:])
        start, length = np.arange(self.rbs), np.arange(1, (longest or self.rbs) + 1)[:, None]
        rows = ..., *[None] * (sinr.ndim - 1)
        mean = (sums[np.minimum(start + length, self.rbs)] - sums[start]) / length[rows]
        flat = (1 / np.maximum(mean, 1e-15) - 1).clip(0) if is_equalised else np.expm1(mean)
        is_legal = (start >= self.usable.start) & (start + length <= self.usable.stop)
        return np.where(is_legal[rows], 10 * np.log10(flat + 1e-30), -np.inf).astype(sinr_db.dtype)
