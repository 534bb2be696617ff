"""How often each kind of interval holds the true mean, by resampling 1,000 drops of `paper`.

python analysis/benchmarks/intervals.py
"""

import numpy as np
import pandas as pd
from pages import RUNS, markdown, put

from csrap_sched import compare, load_scenario
from csrap_sched.study.statistics import share_interval, t_interval

SEEDS = 3, 5, 10, 30, 100
TRIALS = 2000


def students(values: "pd.Series[float]") -> tuple[float, float]:
    mean, half_width = t_interval(values)
    return mean - half_width, mean + half_width


def main() -> None:
    scenario = load_scenario("paper", {"engine": "snapshot"})
    drops = compare(scenario, ["mramc"], 1000, out=RUNS / "intervals", progress=True).runs
    rng = np.random.default_rng(1)
    rows = [["Metric", "Interval", *(f"{count} seeds" for count in SEEDS)]]
    for metric, name, interval in (
        ("rbs_per_frame", "`ci95`", students),
        ("planned_coverage", "`ci95`", students),
        ("planned_coverage", "`low95` to `high95`", share_interval),
    ):
        population, cells = drops[metric].to_numpy(), []
        for count in SEEDS:
            samples = rng.choice(population, (TRIALS, count))
            low, high = np.array([interval(row) for _, row in pd.DataFrame(samples).iterrows()]).T
            cells.append(f"{((low <= population.mean()) & (population.mean() <= high)).mean():.0%}")
        rows.append([f"`{metric}`", name, *cells])
    put("docs/studies.md", "intervals", markdown(rows))


if __name__ == "__main__":
    main()
