"""What a few seeds say of all sites. Sites' capacities are taken to be log-normal."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import chdtri, ndtri

from csrap_sched.metrics.intervals import TAIL, t_interval
from csrap_sched.study.capacity.ladder import RUNGS_PER_DOUBLING, Ladder
from csrap_sched.support.arrays import Array

# The mean over sites breaks on the worst of them, and fewer seeds seldom include a bad one.
SEEDS_FOR_POOLED_INTERVAL = 5
# Of a log capacity: the deviation of a point that may lie anywhere between two rungs.
RUNG_DEVIATION = math.log(2) / RUNGS_PER_DOUBLING / math.sqrt(12)
_SHARES = (np.arange(200) + 0.5) / 200  # equally likely quantiles stand for a distribution
_NORMAL = ndtri(_SHARES)


def typical(by_seed: pd.DataFrame) -> tuple[float, float, float]:
    """Of a table of Estimates: the geometric mean, with its 95% interval."""
    return geometric_mean(_readings(by_seed), RUNG_DEVIATION)


def ratio(by_seed: pd.DataFrame, rival: pd.DataFrame) -> tuple[float, float, float]:
    """Likewise, of each seed's capacity over the rival's."""
    best, middle, least, most = _readings(rival)
    own = _readings(by_seed)
    if by_seed is rival:
        return geometric_mean(own / own, 0)
    return geometric_mean(own / [best, middle, most, least], math.sqrt(2) * RUNG_DEVIATION)


def _readings(by_seed: pd.DataFrame) -> Array:
    """[reading, seed]: the estimate; the middle of its two rates; and its least and its most.

    An estimate's error does not average out. Interpolation falls short where coverage drops
    steeply, whereas the middle is right on average for any curve, if the sites differ. And the
    capacity of an unsettled seed may lie anywhere between its rates.
    """
    best, held, broke = by_seed[["rate_kbps", "held_kbps", "broke_kbps"]].to_numpy(float).T
    ends = np.where(by_seed["outcome"] == "unsettled", [held, broke], best)
    return np.array([best, np.sqrt(held * broke), *ends])


def geometric_mean(readings: Array, least_deviation: float) -> tuple[float, float, float]:
    """The interval spans those of all readings. A NaN spoils all, since the rest would flatter."""
    if np.isnan(readings).any():
        return math.nan, math.nan, math.nan
    found = [t_interval(pd.Series(logs), least_deviation) for logs in np.log(readings)]
    means, half_widths = np.array(found).T
    ends = (means - half_widths).min(), (means + half_widths).max()
    return math.exp(means[0]), math.exp(ends[0]), math.exp(ends[1])


def pooled_interval(pooled: Ladder, by_seed: Sequence[Ladder]) -> tuple[float, float]:
    """A 95% interval for the rate at which the mean over all sites meets the target.

    That rate lies below the typical site's capacity, by more the more the sites differ. So the
    doubt about their spread enters beside that about their centre, each by its exact pivot.
    """
    found = pooled.estimate()
    logs = np.log([ladder.estimate().rate_kbps for ladder in by_seed])
    count = len(logs)
    if found.outcome != "found" or count < SEEDS_FOR_POOLED_INTERVAL or np.isnan(logs).any():
        return math.nan, math.nan
    deviation = max(logs.std(ddof=1), RUNG_DEVIATION)
    spreads = deviation * np.sqrt((count - 1) / chdtri(count - 1, _SHARES))
    centres = logs.mean() + np.outer(spreads, _NORMAL) / math.sqrt(count)
    shifts = _crossings(*_common_curve(by_seed, logs), spreads, pooled.target)
    low, high = np.exp(np.quantile(centres + shifts[:, None], [TAIL, 1 - TAIL]))
    # Between its two rates the curve is unknown, however well the seeds agree.
    return min(float(low), found.held_kbps), max(float(high), found.broke_kbps)


def _common_curve(by_seed: Sequence[Ladder], logs: Array) -> tuple[Array, Array]:
    """A site's coverage over the log of the rate less that of its capacity, from all runs."""
    from scipy.optimize import isotonic_regression

    runs = sorted(
        (math.log(ladder.rates[rung]) - own, trial.coverage)
        for ladder, own in zip(by_seed, logs, strict=True)
        for rung, trials in ladder.trials.items()
        for trial in trials.values()
        if trial.is_sent
    )
    overload, coverage = np.array(runs).T
    return overload, isotonic_regression(coverage, increasing=False).x


def _crossings(overload: Array, coverage: Array, spreads: Array, target: float) -> Array:
    """For sites of each spread: where their mean meets the target, from their centre."""
    low, high = np.full(len(spreads), -10.0), np.full(len(spreads), 10.0)
    for _ in range(16):
        middle = (low + high) / 2
        by_site = middle[:, None] - np.outer(spreads, _NORMAL)
        # Past the highest rate tried, a full cell delivers no more bits.
        carried = np.exp(-np.maximum(by_site - overload[-1], 0))
        holds = (np.interp(by_site, overload, coverage) * carried).mean(axis=1) >= target - 1e-12
        low, high = np.where(holds, middle, low), np.where(holds, high, middle)
    return low
