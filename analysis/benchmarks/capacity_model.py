"""Searches for a capacity on made-up sites, whose true capacities are known."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import brentq

from csrap_sched.study.capacity.ladder import HIGHEST, LOWEST, Trial
from csrap_sched.study.capacity.searches import Searches
from csrap_sched.support.arrays import Array

RATES = {rung: 400 * 2 ** (rung / 8) for rung in range(LOWEST, HIGHEST + 1)}
TARGET = 0.98
SLOPE = 0.6  # coverage lost per unit of the rate's logarithm


def site_curve(capacities: Sequence[float] | Array) -> Callable[[float, int], float]:
    return lambda rate, seed: min(max(TARGET - SLOPE * math.log(rate / capacities[seed]), 0), 1)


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
) -> tuple[Searches, int]:
    """With the number of runs that it took."""
    searches, runs = Searches(RATES, TARGET, range(seeds)), 0
    while wanted := searches.wanted():
        for rung, seed, doublings in wanted:
            is_settled = settles(RATES[rung], doublings)
            found = coverage(RATES[rung], seed) if is_settled else 1  # a filling queue hides all
            searches.add(rung, seed, Trial(found, is_settled, doublings, sends(RATES[rung])))
        runs += len(wanted)
    return searches, runs
