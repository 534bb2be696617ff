"""Our schedulers against `fixed-cover` on random hard scenarios, for docs/results/network.md.

python analysis/benchmarks/hard_sites.py [CASE ...]

With cases, it only prints those. It resumes if stopped.
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from random import Random
from typing import Any

import pandas as pd
from pages import RUNS, data_folder, markdown, put

from csrap_sched import Scenario, compare, load_scenario

CASES, TOLERANCE = 40, 3  # points of coverage
KINDS = "overload", "hopeless cameras", "few masts", "real sites"
OURS = ["steady", "coordinated", "adaptive"]
LOWEST_RUNG_KBPS = 64


def draw(case: int) -> Scenario:
    rng, sites = Random(case), data_folder() / "sites"
    cameras = rng.choice([30, 60])
    settings: dict[str, Any] = {"warmup_s": 1, "duration_s": 1.5, "traces": []}
    settings |= {"site.cameras": cameras, "site.targets": cameras * 4 // 5}
    settings |= {"video.rate_kbps": rng.choice([128, 256, 512])}
    settings |= rng.choice([{}, {"receiver.antennas": 2}])
    helsinki = dict.fromkeys(("cameras", "targets", "buildings"), sites / "helsinki.osm.pbf")
    maryland = {what: sites / f"maryland_{what}.csv" for what in ("cameras", "targets")}
    real: list[dict[str, Any]] = [
        helsinki | {"target_tags": ["crossings"], "window_m": rng.choice([600, 1000, 3000])},
        maryland | {"view_distance_m": 100},
    ]
    hard: list[dict[str, Any]] = [
        {"video.rate_kbps": rng.choice([1536, 2048, 3072])},
        {"network.spacing_m": rng.choice([1000, 2000]), "channel.indoor_share": rng.random()},
        {"network.sectors": 1, "network.spacing_m": rng.choice([500, 1000, 1732])},
        {f"site.{key}": value for key, value in rng.choice(real).items()},
    ]
    return load_scenario("urban", settings | hard[case % len(KINDS)])


def leads(case: int) -> dict[str, Any]:
    """In points of coverage in view. `adaptive` meets `fixed-cover` at its lowest rung."""
    scenario, out = draw(case), RUNS / "hard" / str(case)
    lowest = load_scenario(scenario, {"video.rate_kbps": LOWEST_RUNG_KBPS})
    both = (
        compare(scenario, ["fixed-cover", *OURS], [case + 1], jobs=1, out=out / "own"),
        compare(lowest, ["fixed-cover"], [case + 1], jobs=1, out=out / "lowest"),
    )
    assert all(results.failures.empty for results in both), both
    own, low = (100 * results.runs.set_index("scheduler")["in_view_coverage"] for results in both)
    lead = {n: own[n] - (low if n == "adaptive" else own)["fixed-cover"] for n in OURS}
    print(case, own.round(1).to_dict(), f"lowest rung {low.iloc[0]:.1f}", flush=True)
    return {"kind": KINDS[case % len(KINDS)], **lead}


def main(cases: list[int]) -> None:
    with ThreadPoolExecutor(2) as pool:
        found = pd.DataFrame(pool.map(leads, cases or range(CASES)))
    rows = [["Lead over `fixed-cover`", *(f"`{name}`" for name in OURS)]]
    for kind, own in found.groupby("kind", sort=False):
        rows.append(
            [str(kind), *(f"{own[n].mean():+.1f} (worst {own[n].min():+.1f})" for n in OURS)]
        )
    behind = (str((found[name] < -TOLERANCE).sum()) for name in OURS)
    if not cases:
        put(
            "hard",
            markdown([*rows, [f"Cases over {TOLERANCE} behind", *behind]]),
        )


if __name__ == "__main__":
    main([*map(int, sys.argv[1:])])
