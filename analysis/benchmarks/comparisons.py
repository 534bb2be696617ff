"""The docs' comparisons in one cell. About 30 minutes on 2 cores; it resumes if stopped.

python analysis/benchmarks/comparisons.py [heavy] [stock] [steady] [failure] [phones] [lean] [helsinki]
"""

import sys
from functools import partial
from typing import Any

import pandas as pd
from pages import FIGURES, ROOT, RUNS, data_folder, markdown, put

from csrap_sched import Results, compare, load_scenario, plots, simulate
from csrap_sched.lte.tables import REQUIRED_SINR_DB
from csrap_sched.report.figures import Plot
from csrap_sched.study.text import (
    DELIVERED,
    PHONES,
    STACK_COLUMNS,
    Column,
    difference_cell,
    mean_cell,
)

PLANNED, RBS, GOODPUT, LATENCY, _ = STACK_COLUMNS[2:]
FINE = DELIVERED._replace(digits=2)
SWITCHES = Column("camera_switches_per_s", "switches/s", 1, 1)
VIEWS = Column("views_delivered", "views", 1, 2)
HEADLINE = ["steady", "mramc-plus", "mramc", "greedy", "proportional-fair", "lena-rr"]
ONE_CELL = "mramc m-mramc baseline greedy ilp mramc-plus steady".split()  # noqa: SIM905
ONE_CELL += ["fixed-cover", "round-robin", "proportional-fair", "max-rate", "lena-rr"]
IDEAS = "slow_channel", "hysteresis", "handover", "spread", "backlog", "watchdog"
WIDE: dict[str, Any] = {"site.size_m": 1000, "site.view_distance_m": 100}


def measure(
    folder: str, names: list[str], seeds: int, changes: dict[str, Any], base: Any = "paper"
) -> Results:
    scenario = load_scenario(base, changes | {"traces": []})
    results = compare(scenario, names, seeds, out=RUNS / folder, progress=True)
    assert results.failures.empty, results
    return results


def cells(results: Results, name: str, columns: list[Column], paired: bool = False) -> list[str]:
    own = results.table[results.table["scheduler"] == name].set_index("metric").to_dict("index")
    cell = difference_cell if paired else mean_cell
    return [cell(own[column.metric], column) for column in columns]


def row_name(results: Results, name: str) -> str:
    """With a star if a run had not settled."""
    own = results.runs[results.runs["scheduler"] == name]
    return f"`{name}`" + " \\*" * ("settled" in own and not own["settled"].all())


def table(
    results: Results, columns: list[Column], names: list[str] | None = None, paired: bool = True
) -> str:
    first, extra = results.schedulers[0], [FINE, RBS] * paired
    rows = [
        ["Scheduler", *(c.title for c in columns), *(f"{c.title}, from `{first}`" for c in extra)]
    ]
    for name in names or results.schedulers:
        differences = [""] * len(extra) if name == first else cells(results, name, extra, True)
        rows.append([row_name(results, name), *cells(results, name, columns), *differences])
    return markdown(rows)


def save(name: str, draw: Any, height: float = 4.8) -> None:
    FIGURES.mkdir(exist_ok=True)
    (FIGURES / f"{name}.png").write_bytes(Plot(name, "", draw, height).render("png", 110))


def heavy() -> None:
    results = measure("heavy", ONE_CELL, 10, {})
    put("heavy", table(results, [FINE, PLANNED, RBS, GOODPUT, LATENCY]))


def stock() -> None:
    """How far each block's SINR was above what its MCS needs."""
    margins = []
    for seed in range(1, 4):
        blocks = simulate(load_scenario("paper", {"duration_s": 3}), "lena-rr", seed).blocks
        margins.append(blocks["sinr_db"] - REQUIRED_SINR_DB[blocks["mcs"], blocks["length"]])
    put(
        "stock",
        f"On `paper`, seeds 1 to 3, the median block of `lena-rr` has "
        f"{pd.concat(margins).median():.0f} dB more SINR than its MCS needs.",
    )


def steady() -> None:
    names = ["steady", *(f"steady({idea}=False)" for idea in IDEAS)]
    results = measure("steady-ideas", names, 5, WIDE | {"channel.doppler_hz": 5, "duration_s": 5})
    put("steady-ideas", table(results, [FINE, RBS, SWITCHES]))


def failure() -> None:
    """On each seed, the camera that `steady` relies on for the most replaceable targets fails."""
    waits = []
    for seed in range(1, 11):
        before = simulate(load_scenario("paper", {"duration_s": 1}), "steady", seed)
        pairs = before.coverage.merge(before.cameras[["camera", "id", "selected_share"]])
        used = pairs[pairs["selected_share"] > 0]
        spare = pairs[pairs["selected_share"] == 0]["target"]
        alone = used[~used["target"].duplicated(keep=False) & used["target"].isin(spare)]
        victim, at_s = alone["id"].mode()[0], 1 + seed / 100
        changes = {"duration_s": 2.5, "failures": [{"camera": victim, "at_s": at_s}]}
        spells = simulate(load_scenario("paper", changes), "steady", seed).blind_spells
        hit = spells[spells["target"].isin(alone[alone["id"] == victim]["target"])]
        waits += (hit[hit["end_s"] > at_s].groupby("target")["end_s"].min() - at_s).tolist()
    put(
        "failure",
        f"Over seeds 1 to 10 of `paper`, with one selected camera failing in each, its {len(waits)} "
        f"targets that had another camera were covered again after {1000 * min(waits):.0f} to "
        f"{1000 * max(waits):.0f} ms.",
    )


def phones() -> None:
    names = ["mramc", "greedy", "steady", *(f"m-mramc(alpha={alpha})" for alpha in (0.5, 1, 2))]
    results = measure("phones", names, 5, {"phones.count": 5, "duration_s": 3})
    phone_rbs = Column("phone_rbs_per_frame", "phone RBs/frame", 1, 0)
    put(
        "phones",
        table(results, [FINE, PLANNED, VIEWS, RBS, phone_rbs, PHONES], paired=False),
    )


def lean() -> None:
    fast, full = (
        measure(f"lean-{on}", ["mramc"], 5, {"ns3.lean": on}).runs for on in (True, False)
    )
    coverage = 100 * (fast["delivered_coverage"] - full["delivered_coverage"])
    rbs = fast["rbs_per_frame"] / full["rbs_per_frame"] - 1
    put(
        "lean",
        f"For `mramc` on `paper`, seeds 1 to 5, the shortcuts change delivered coverage by "
        f"{coverage.mean():+.2f} points on average and by at most {coverage.abs().max():.2f} on any "
        f"seed. They change the RBs by {rbs.mean():+.2%}, and by at most {rbs.abs().max():.2%}.",
    )


def helsinki() -> None:
    extract, base = (
        data_folder() / "sites/helsinki.osm.pbf",
        ROOT / "scenarios/examples/helsinki.toml",
    )
    files = {f"site.{role}": extract for role in ("cameras", "targets", "buildings")}
    results = measure("helsinki", ["mramc", *(n for n in HEADLINE if n != "mramc")], 3, files, base)
    put("helsinki", table(results, [FINE, RBS, LATENCY]))
    save("helsinki", partial(plots.plot_site, results.run("steady", 1)), 6)


if __name__ == "__main__":
    for part in (heavy, stock, steady, failure, phones, lean, helsinki):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
