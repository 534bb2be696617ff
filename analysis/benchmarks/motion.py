"""Schedulers on `streets`, for docs/results/motion.md. It takes about 40 minutes, and resumes if stopped.

python analysis/benchmarks/motion.py [loads] [ideas] [still_schedulers] [contest] [helsinki]
"""

import sys
from collections.abc import Iterable
from typing import Any

import pandas as pd
from pages import ROOT, RUNS, data_folder, markdown, put

from csrap_sched import compare, load_scenario
from csrap_sched.schedulers import BUILT_IN
from csrap_sched.study.capacity.intervals import geometric_mean

DEVELOPMENT_SEEDS, HEADLINE_SEEDS, SEEDS = range(101, 104), range(1, 11), range(1, 6)
SHORT = {"warmup_s": 2, "duration_s": 8}
LOADS = 0.8, 0.9, 1.0, 1.1
IDEAS = "predict", "search", "costs", "few_starts", "joint_grants"
BEST_FOR_STILL_TARGETS = "coordinated"  # as `still_schedulers` found


def runs_of(name: str, seeds: Iterable[int], changes: dict[str, Any]) -> pd.DataFrame:
    scenario = load_scenario("streets", changes | {"traces": []})
    results = compare(scenario, [name], seeds, out=RUNS / "streets")
    assert results.failures.empty, results
    return results.runs.set_index("seed")


def in_view(runs: pd.DataFrame) -> str:
    share = 100 * runs["in_view_coverage"]
    return f"{share.mean():.1f} (worst {share.min():.1f})"


def figures(runs: pd.DataFrame) -> list[str]:
    means = runs[["cameras_selected", "camera_switches_per_s"]].mean()
    return [in_view(runs), *(f"{mean:.1f}" for mean in means), f"{100 * runs['load'].mean():.0f}"]


FIGURES = ["in view %", "streams", "starts/s", "load %"]


def loads() -> None:
    rows = [["In view %, at a `load` of", *map(str, LOADS)]]
    for name in "area-cover", "tracker":
        each = (runs_of(f"{name}(load={load})", DEVELOPMENT_SEEDS, SHORT) for load in LOADS)
        rows.append([f"`{name}`", *(f"{100 * r['in_view_coverage'].mean():.1f}" for r in each)])
    put("loads", markdown(rows))


def ideas() -> None:
    names = ["tracker", *(f"tracker({idea}=false)" for idea in IDEAS)]
    rows = [[f"`{name}`", *figures(runs_of(name, DEVELOPMENT_SEEDS, SHORT))] for name in names]
    put("motion-ideas", markdown([["Scheduler", *FIGURES], *rows]))


def still_schedulers() -> None:
    """All of them run on one seed, to find the best."""
    names = [name for name in BUILT_IN if name not in ("tracker", "area-cover")]
    scenario = load_scenario("streets", {"warmup_s": 1, "duration_s": 4, "traces": []})
    runs = compare(scenario, names, DEVELOPMENT_SEEDS[:1], out=RUNS / "streets").runs
    ranked = runs.sort_values("in_view_coverage", ascending=False).itertuples()
    listed = ", ".join(f"`{run.scheduler}` {run.in_view_coverage:.0%}" for run in ranked)
    put("still", f"{listed}.")


def contest() -> None:
    ours = runs_of("tracker", HEADLINE_SEEDS, {})
    rows = [["Scheduler", "Seeds", *FIGURES, "`tracker` over it"]]
    for title, name, seeds, changes in (
        ("", "tracker", HEADLINE_SEEDS, {}),
        ("", "area-cover", HEADLINE_SEEDS, {}),
        (", told the truth", "tracker", SEEDS, {"motion.knowledge": "truth"}),
        (", with a detection of 0.7", "tracker", SEEDS, {"motion.detection": 0.7}),
        ("", BEST_FOR_STILL_TARGETS, SEEDS, {}),
    ):
        runs = runs_of(name, seeds, changes)
        paired = (ours["in_view_coverage"] / runs["in_view_coverage"]).dropna().to_numpy()
        ratio = "{:.2f} ({:.2f} to {:.2f})".format(*geometric_mean(paired[None], 0)) * (
            len(rows) > 1
        )
        rows.append([f"`{name}`{title}", f"1 to {seeds[-1]}", *figures(runs), ratio])
        print(name, title, runs["in_view_coverage"].round(3).tolist(), flush=True)
    put("motion-contest", markdown(rows))


def helsinki() -> None:
    extract, traffic = (
        data_folder() / n for n in ("sites/helsinki.osm.pbf", "tracks/helsinki_fcd_geo.xml")
    )
    files = {
        "site.cameras": extract,
        "site.buildings": extract,
        "motion.tracks": traffic,
        "traces": [],
    }
    rows = [["Video", "Scheduler", *FIGURES]]
    for rate in 384, 1536:
        changes = files | {"video.rate_kbps": rate}
        scenario = load_scenario(ROOT / "scenarios/examples/helsinki-traffic.toml", changes)
        names = "tracker", "area-cover", BEST_FOR_STILL_TARGETS
        runs = compare(scenario, names, 3, out=RUNS / "helsinki-traffic").runs
        rows += [
            [f"{rate:,} kbit/s", f"`{n}`", *figures(runs[runs["scheduler"] == n])] for n in names
        ]
    put("traffic", markdown(rows))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (loads, ideas, still_schedulers, contest, helsinki)}
    for name in sys.argv[1:] or parts:
        parts[name]()
