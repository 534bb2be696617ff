"""`coordinated` above its capacity on random sites, for docs/results/network.md. It resumes.

python analysis/benchmarks/overload.py
"""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
import pandas as pd
from contest import IRC, WINDOW
from pages import RUNS, markdown, put

from csrap_sched import Results, Scenario, capacity, compare, load_scenario
from csrap_sched.engines.job import make_job

SEEDS = range(2001, 2021)  # it was developed on 101 to 109
OURS, RIVALS, HIGH = "coordinated", ["steady", "fixed-cover"], 10
KINDS: dict[str, tuple[str, dict[str, Any]]] = {
    "`paper`": ("paper", {}),
    "`paper`, 1 km wide on 5 MHz": (
        "paper",
        {"site.size_m": 1000, "site.view_distance_m": 100, "radio.rbs": 25},
    ),
    "`urban`": ("urban", {}),
    "`macro-3`": ("macro-3", {}),
    "`macro-3` under IRC": ("macro-3", IRC),
}


def with_priorities(scenario: Scenario, seed: int, folder: Path, alone: bool) -> Scenario:
    """The seed's site as files, in which a tenth of the targets matter more, or are all there is."""
    site = make_job(scenario, seed).world().site
    cameras, targets = (
        pd.DataFrame(part.xy_m, columns=["x_m", "y_m"]) for part in (site.cameras, site.targets)
    )
    targets["priority"] = np.where(targets.index % 10 == 0, HIGH, 1)
    files = {
        "cameras": cameras,
        "targets": targets[targets["priority"] == HIGH] if alone else targets,
    }
    folder.mkdir(parents=True, exist_ok=True)
    for role, table in files.items():
        table.to_csv(folder / f"{role}.csv", index=False)
    paths = {f"site.{role}": folder / f"{role}.csv" for role in files}
    return load_scenario(scenario, paths | {"site.enb_x_m": 0, "site.enb_y_m": 0})


def measure(seed: int) -> dict[str, Any]:
    kind = list(KINDS)[seed % len(KINDS)]
    (base, changes), out = KINDS[kind], RUNS / "overload" / str(seed)
    scenario = load_scenario(base, WINDOW | changes | {"video.rate_kbps": 900})
    own = capacity(scenario, [OURS], [seed], jobs=1, out=out / "capacity").capacities
    factor = 1.2 * 2.5 ** Random(seed).random()
    scenario = load_scenario(scenario, {"video.rate_kbps": round(factor * own["rate_kbps"][0])})

    def run(settings: Scenario, names: list[str]) -> Results:
        results = compare(settings, names, [seed], jobs=1, out=out / "runs")
        assert results.failures.empty, results
        return results

    shares = 100 * run(scenario, [OURS, *RIVALS]).runs.set_index("scheduler")["in_view_coverage"]
    found = {
        "kind": kind,
        "factor": factor,
        **{name: shares[OURS] - shares[name] for name in RIVALS},
    }
    for name, alone in ("high", False), ("alone", True):
        ranked = with_priorities(scenario, seed, out / name, alone)
        targets = run(ranked, [OURS]).run(OURS, seed).targets
        found[name] = 100 * targets["delivered_coverage"][targets["priority"] == HIGH].mean()
    print(seed, found, flush=True)
    return found


def main() -> None:
    with ThreadPoolExecutor(2) as pool:
        found = pd.DataFrame(pool.map(measure, SEEDS))
    header = ["Sites", "Times the capacity", *(f"Lead over `{name}`" for name in RIVALS)]
    rows = [[*header, f"Priority {HIGH} alone fits", "Its coverage there, %"]]
    for kind, own in found.groupby("kind", sort=False):
        high = own["high"][own["alone"] >= 98]
        rows.append(
            [
                str(kind),
                f"{own['factor'].min():.1f} to {own['factor'].max():.1f}",
                *(f"{own[name].mean():+.1f} (worst {own[name].min():+.1f})" for name in RIVALS),
                f"on {len(high)} of {len(own)}",
                f"{high.mean():.1f} (worst {high.min():.1f})",
            ]
        )
    put("overload", markdown(rows))


if __name__ == "__main__":
    main()
