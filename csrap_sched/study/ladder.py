"""The search for one scheduler's capacity, on a ladder of video rates.

Rung 0 is the scenario's own rate. Coverage is taken to fall as the rate rises.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from csrap_sched.arrays import Array
from csrap_sched.study.statistics import t_interval

RUNGS_PER_DOUBLING = 8
LOWEST, HIGHEST = -3 * RUNGS_PER_DOUBLING, 4 * RUNGS_PER_DOUBLING
MOST_DOUBLINGS = 2  # of the warm-up, for a run that has not settled
FAR_SHORT = 0.15  # of coverage: the search then halves the rate at least


class Trial(NamedTuple):
    """One seed at one rate."""

    coverage: float  # NaN if the run failed
    is_settled: bool
    doublings: int


class Estimate(NamedTuple):
    """A row of capacity.csv. docs/studies.md explains it."""

    outcome: str
    rate_kbps: float = math.nan
    low_kbps: float = math.nan
    high_kbps: float = math.nan
    held_kbps: float = math.nan
    broke_kbps: float = math.nan


@dataclass
class Ladder:
    rates: dict[int, float]  # by rung, rising
    target: float
    seeds: int
    trials: dict[int, dict[int, Trial]] = field(default_factory=dict)  # by rung and seed's place

    def wanted(self) -> list[tuple[int, int, int]]:
        """The next runs, each as its rung, its seed's place and its doublings. None at the end."""
        if self._has_failed():
            return []
        # An unsettled run flatters, so it is repeated wherever it might pass.
        hopeful = [rung for rung in self.trials if self._coverages(rung).mean() >= self.target]
        if repeats := self._repeats(hopeful):
            return repeats
        if (rung := self._next_rung()) is not None:
            return [(rung, place, 0) for place in range(self.seeds)]
        held, broke = self._ends()
        return self._repeats([broke]) if held is not None and broke is not None else []

    def estimate(self) -> Estimate:
        if self._has_failed():
            return Estimate("failed")
        held, broke = self._ends()
        if broke is None:
            return Estimate("above", held_kbps=self.rates[max(self.trials)])
        if held is None:
            outcome = "below" if self._coverages(broke).mean() < self.target else "unsettled"
            return Estimate(outcome, broke_kbps=self.rates[broke])
        low, high = self.rates[held], self.rates[broke]
        if not self._is_settled(broke):
            return Estimate("unsettled", low, held_kbps=low, broke_kbps=high)
        before, after = self._coverages(held), self._coverages(broke)
        fall = before.mean() - after.mean()
        way = (before.mean() - self.target) / fall
        # The seeds' spread at the crossing, carried through the slope, on a log scale of rates.
        spread = t_interval(pd.Series(before + way * (after - before)))[1] / fall
        # Between the two rates the curve is unknown, however well the seeds agree.
        ends = np.clip([way, np.minimum(way - spread, 0), np.maximum(way + spread, 1)], -100, 100)
        rate, least, most = (low * (high / low) ** ends).tolist()
        return Estimate("found", rate, least, most, low, high)

    def _next_rung(self) -> int | None:
        if not self.trials:
            return 0
        held, broke = self._ends()
        if held is not None and broke is not None:
            return (held + broke) // 2 if broke - held > 1 else None
        if held is not None:
            rung = min(held + max(held, 2), max(self.rates))
        elif broke is not None:
            is_far = self._coverages(broke).mean() < self.target - FAR_SHORT
            rung = max(broke - max(-broke, RUNGS_PER_DOUBLING if is_far else 2), min(self.rates))
        return None if rung in self.trials else rung

    def _ends(self) -> tuple[int | None, int | None]:
        """The highest rung that held, and the lowest above it that did not."""
        held = max(filter(self._holds, self.trials), default=None)
        return held, min((r for r in self.trials if held is None or r > held), default=None)

    def _holds(self, rung: int) -> bool:
        return self._is_settled(rung) and bool(self._coverages(rung).mean() >= self.target)

    def _repeats(self, rungs: list[int]) -> list[tuple[int, int, int]]:
        return [
            (rung, place, trial.doublings + 1)
            for rung in rungs
            for place, trial in self.trials[rung].items()
            if not trial.is_settled and trial.doublings < MOST_DOUBLINGS
        ]

    def _coverages(self, rung: int) -> Array:
        return np.array([trial.coverage for trial in self.trials[rung].values()])

    def _is_settled(self, rung: int) -> bool:
        return all(trial.is_settled for trial in self.trials[rung].values())

    def _has_failed(self) -> bool:
        return any(np.isnan(self._coverages(rung)).any() for rung in self.trials)
