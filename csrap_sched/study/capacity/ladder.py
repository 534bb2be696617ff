"""The search for one capacity on a ladder of video rates: of one seed, or of the mean of several.

Rung 0 is the scenario's own rate. Coverage is taken to fall as the rate rises.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from csrap_sched.support.arrays import Array

RUNGS_PER_DOUBLING = 8
LOWEST, HIGHEST = -3 * RUNGS_PER_DOUBLING, 4 * RUNGS_PER_DOUBLING
MOST_DOUBLINGS = 2  # of the warm-up, for a run that has not settled
FAR_SHORT = 0.15  # of coverage: the search then halves the rate at least


class Trial(NamedTuple):
    """One seed at one rate."""

    coverage: float  # NaN if the run failed
    is_settled: bool
    doublings: int
    is_sent: bool = True  # false if the encoder fell short of the rate


class Estimate(NamedTuple):
    outcome: str
    rate_kbps: float = math.nan
    held_kbps: float = math.nan
    broke_kbps: float = math.nan


@dataclass
class Ladder:
    rates: dict[int, float]  # by rung, rising
    target: float
    seeds: Sequence[int]
    trials: dict[int, dict[int, Trial]] = field(default_factory=dict)  # by rung and seed

    def of_seed(self, seed: int) -> "Ladder":
        """That seed's own search, which starts from the runs made so far."""
        own = {rung: {seed: trials[seed]} for rung, trials in self.trials.items()}
        return Ladder(self.rates, self.target, [seed], own)

    def wanted(self) -> list[tuple[int, int, int]]:
        """The next runs, each as its rung, its seed and its doublings. None at the end."""
        if self.has_failed():
            return []
        # An unsettled run flatters, so it is repeated wherever it might pass.
        hopeful = [rung for rung in self.trials if self._delivers(rung) and self._is_sent(rung)]
        if repeats := self._repeats(hopeful):
            return repeats
        if (rung := self._next_rung()) is not None:
            return [(rung, seed, 0) for seed in self.seeds]
        held, broke = self._ends()
        return self._repeats([broke]) if held is not None and broke is not None else []

    def estimate(self) -> Estimate:
        if self.has_failed():
            return Estimate("failed")
        held, broke = self._ends()
        low = math.nan if held is None else self.rates[held]
        if broke is None:
            return Estimate("above", held_kbps=low)
        high = self.rates[broke]
        if self._delivers(broke) and not self._is_sent(broke):
            return Estimate("unsent", held_kbps=low, broke_kbps=high)
        if held is None:
            return Estimate("unsettled" if self._delivers(broke) else "below", broke_kbps=high)
        before, after = self._coverages(held).mean(), self._coverages(broke).mean()
        # Queues that grow and have not yet cost coverage say nothing of where it broke.
        way = 0.5 if self._delivers(broke) else float((before - self.target) / (before - after))
        outcome = "found" if self._is_settled(broke) else "unsettled"
        return Estimate(outcome, low * (high / low) ** way, low, high)

    def has_failed(self) -> bool:
        return any(np.isnan(self._coverages(rung)).any() for rung in self.trials)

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
        return self._delivers(rung) and self._is_settled(rung) and self._is_sent(rung)

    def _delivers(self, rung: int) -> bool:
        return bool(self._coverages(rung).mean() >= self.target)

    def _repeats(self, rungs: list[int]) -> list[tuple[int, int, int]]:
        return [
            (rung, seed, trial.doublings + 1)
            for rung in rungs
            for seed, trial in self.trials[rung].items()
            if not trial.is_settled and trial.doublings < MOST_DOUBLINGS
        ]

    def _coverages(self, rung: int) -> Array:
        return np.array([trial.coverage for trial in self.trials[rung].values()])

    def _is_settled(self, rung: int) -> bool:
        return all(trial.is_settled for trial in self.trials[rung].values())

    def _is_sent(self, rung: int) -> bool:
        return all(trial.is_sent for trial in self.trials[rung].values())
