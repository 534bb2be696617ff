"""Searches for a capacity on made-up sites, whose true capacities are known."""

import math
from collections.abc import Callable, Container, Sequence

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from csrap_sched.study.capacity.ladder import HIGHEST, LOWEST, Trial
from csrap_sched.study.capacity.searches import Searches
from csrap_sched.study.capacity.tables import capacity_table
from csrap_sched.support.arrays import Array

RATES = {rung: 400 * 2 ** (rung / 8) for rung in range(LOWEST, HIGHEST + 1)}
TARGET = 0.98
SLOPE = 0.6  # coverage lost per unit of the rate's logarithm


def site_curve(
    capacities: Sequence[float] | Array, slope: float = SLOPE
) -> Callable[[float, int], float]:
    return lambda rate, seed: min(max(TARGET - slope * math.log(rate / capacities[seed]), 0), 1)


def pooled_truth(capacities: Array) -> float:
    """The rate at which the mean coverage of all these sites meets the target."""

    def excess(rate: float) -> float:
        return (TARGET - SLOPE * np.log(rate / capacities)).clip(0, 1).mean() - TARGET

    return brentq(excess, 1, 1e5)


def searched(
    coverage: Callable[[float, int], float],
    seeds: int,
    settles: Callable[[float, int], bool] = lambda rate, doublings: True,
    sends: Callable[[float], bool] = lambda rate: True,
    restless: Container[int] = (),
) -> tuple[Searches, int]:
    """With the number of runs that it took. The `restless` seeds never settle in overload."""
    searches, runs = Searches(RATES, TARGET, range(seeds)), 0
    while wanted := searches.wanted():
        for rung, seed, doublings in wanted:
            found, is_settled = coverage(RATES[rung], seed), settles(RATES[rung], doublings)
            is_settled &= found >= TARGET or seed not in restless
            found = found if is_settled else 1  # a filling queue hides all
            searches.add(rung, seed, Trial(found, is_settled, doublings, sends(RATES[rung])))
        runs += len(wanted)
    return searches, runs


def ratios_of_equals(
    studies: int, seeds: int, spread: float, slope: float = SLOPE, unsettled: float = 0
) -> pd.DataFrame:
    """A row of `capacity.csv` for each study of two schedulers whose true ratio is 1.

    `spread` is the deviation of the sites' log capacities. The first scheduler's coverage falls
    with that slope, and that share of its seeds never settles in overload.
    """
    rng, rows = np.random.default_rng(seeds), []
    for _ in range(studies):
        sites = rng.uniform(500, 600) * np.exp(rng.normal(0, spread, seeds))
        first, second = sites * np.exp(rng.normal(0, spread / 10, (2, seeds)))
        restless = np.flatnonzero(rng.random(seeds) < unsettled)
        rival, _ = searched(site_curve(first, slope), seeds, restless=restless)
        both = {"rival": rival, "ours": searched(site_curve(second), seeds)[0]}
        rows.append(capacity_table(both).iloc[1])
    return pd.DataFrame(rows)
