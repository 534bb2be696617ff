"""How often each kind of interval holds the truth: of means, and of capacities.

python analysis/benchmarks/intervals.py
"""

import numpy as np
import pandas as pd
from capacity_model import pooled_truth, ratios_of_equals, searched, site_curve
from pages import RUNS, markdown, put

from csrap_sched import compare, load_scenario
from csrap_sched.metrics.intervals import share_interval, t_interval
from csrap_sched.study.capacity.tables import capacity_table

SEEDS = 3, 5, 10, 30, 100
TRIALS = 2000


def students(values: "pd.Series[float]") -> tuple[float, float]:
    mean, half_width = t_interval(values)
    return mean - half_width, mean + half_width


def means() -> None:
    """By resampling 1,000 drops of `paper`."""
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
    put("intervals", markdown(rows))


def capacities() -> None:
    rng = np.random.default_rng(1)
    rows = [["Sites", "Figure", *(f"{count} seeds" for count in SEEDS[:3])]]
    for name, logs in (
        ("Log-normal", rng.normal(0, 0.2, 200_000)),
        ("With a long tail of bad ones", -rng.gumbel(0, 0.2 * 6**0.5 / np.pi, 200_000)),
    ):
        sites, tables = 555 * np.exp(logs), []
        for count in SEEDS[:3]:
            samples = rng.choice(sites, (TRIALS // 2, count))
            found = (capacity_table({"": searched(site_curve(s), count)[0]}) for s in samples)
            tables.append(pd.concat(found))
        for figure, prefix, truth in (
            ("typical_kbps", "typical_", np.exp(np.log(sites).mean())),
            ("rate_kbps", "", pooled_truth(sites)),
        ):
            ends = (table[[f"{prefix}low_kbps", f"{prefix}high_kbps"]].dropna() for table in tables)
            held = [(e.iloc[:, 0].le(truth) & e.iloc[:, 1].ge(truth)).mean() for e in ends]
            rows.append(
                [name, f"`{figure}`", *("none" if np.isnan(h) else f"{h:.0%}" for h in held)]
            )
    put("capacity-intervals", markdown(rows))


def ratios() -> None:
    counts = 3, 5, 12, 30
    rows = [["The rival", "Mean ratio", *(f"{count} seeds" for count in counts)]]
    for name, changes in (
        ("Always settles", {}),
        ("Never settles in overload on half the seeds", {"unsettled": 0.5}),
        ("Never settles in overload", {"unsettled": 1}),
        ("Loses coverage five times as steeply", {"slope": 3}),
    ):
        tables = [ratios_of_equals(TRIALS // 5, count, 0.2, **changes) for count in counts]
        held = (f"{(t['ratio_low'].le(1) & t['ratio_high'].ge(1)).mean():.0%}" for t in tables)
        rows.append([name, f"{tables[-1]['ratio'].mean():.3f}", *held])
    put("ratio-intervals", markdown(rows))


if __name__ == "__main__":
    means()
    capacities()
    ratios()
