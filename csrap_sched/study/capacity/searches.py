"""One scheduler's searches: first for the mean over the seeds, and then for each seed alone."""

from collections.abc import Sequence

from csrap_sched.study.capacity.ladder import Ladder, Trial


class Searches:
    def __init__(self, rates: dict[int, float], target: float, seeds: Sequence[int]) -> None:
        self.pooled = Ladder(rates, target, seeds)
        self.by_seed: dict[int, Ladder] = {}

    def wanted(self) -> list[tuple[int, int, int]]:
        """As `Ladder.wanted`."""
        if not self.by_seed:
            if runs := self.pooled.wanted():
                return runs
            self.by_seed = {seed: self.pooled.of_seed(seed) for seed in self.pooled.seeds}
        return [run for ladder in self.by_seed.values() for run in ladder.wanted()]

    def add(self, rung: int, seed: int, trial: Trial) -> None:
        self.by_seed.get(seed, self.pooled).trials.setdefault(rung, {})[seed] = trial
