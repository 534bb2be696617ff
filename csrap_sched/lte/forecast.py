"""What a sounding report says of a later subframe. forecast.h does the same for each DCI."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from csrap_sched.lte.link import on_grid
from csrap_sched.support.arrays import Array

OLDEST_MS = 400  # beyond the longest sounding period, and the wait for a grant


@dataclass(frozen=True, eq=False)
class Forecast:
    """A report fades toward its UE's mean, as a Rayleigh channel's power does on average."""

    doppler_hz: float
    rb_scale: Array  # [rb]: each RB's share of the mean

    @cached_property
    def kept(self) -> Array:
        """[age in ms]: the report's weight. It is Clarke's J0², and stays 0 once it gets there."""
        from scipy.special import j0

        correlation = j0(2e-3 * np.pi * self.doppler_hz * np.arange(OLDEST_MS + 1))
        return np.asarray(np.minimum.accumulate(correlation).clip(0) ** 2)

    def means(self, mean_snr_db: Array) -> Array:
        """[ue, rb], not in dB."""
        return 10 ** (mean_snr_db[:, None] / 10) * self.rb_scale

    def snr_db(self, reported_db: Array, mean_snr_db: Array, age_ms: Array) -> Array:
        """[ue, rb], for ages by UE. It is -inf before the first report, whose age is infinite."""
        kept = self.kept[np.minimum(age_ms, OLDEST_MS).astype(int), None]
        snr = kept * 10 ** (reported_db.astype(float) / 10) + (1 - kept) * self.means(mean_snr_db)
        with np.errstate(divide="ignore"):
            return on_grid(10 * np.log10(snr * np.isfinite(age_ms)[:, None]))
