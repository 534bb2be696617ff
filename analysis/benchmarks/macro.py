"""Checks of the scenarios `macro-3` and `macro-21`.

python analysis/benchmarks/macro.py [attachment] [rim] [errors]
"""

import sys

import numpy as np
import pandas as pd
from pages import RUNS, markdown, put

from csrap_sched import Run, compare, load_scenario
from csrap_sched.world.inputs import Inputs
from csrap_sched.world.world import World

SEEDS = range(1, 11)
PERCENTILES = 5, 50, 95


def attachment() -> None:
    every = {"network.sites": 19, "network.wrap_around": True, "site.cameras": 570}
    rows = [["Coupling loss (dB)", *(f"{p}%" for p in PERCENTILES), "On a weaker cell"]]
    for name, scenario in (
        ("Each camera takes the best of 57 cells", load_scenario("urban", every)),
        ("`macro-3`", load_scenario("macro-3")),
        ("`urban`", load_scenario("urban")),
    ):
        worlds = [World(scenario, Inputs(), seed) for seed in range(1, 101)]
        loss_db = np.percentile([world.loss_db for world in worlds], PERCENTILES)
        weaker = np.mean([world.cameras_on_weaker_cell / world.cameras for world in worlds])
        rows.append([name, *(f"{each:.1f}" for each in loss_db), f"{weaker:.0%}"])
    put("attachment", markdown(rows))


def rim() -> None:
    """A site's rise is the mean, in dB, of its cells' over the seeds."""
    rows = [["Rise over noise (dB)", "Centre", *(f"Site {n}" for n in range(1, 7))]]
    short = {"warmup_s": 0.7, "duration_s": 0.3, "video.deadline_ms": 200, "traces": []}
    for name, changes in (
        ("`macro-21`", {}),
        ("Without wrap-around", {"network.wrap_around": False}),
    ):
        results = compare(
            load_scenario("macro-21", short | changes), "mramc", SEEDS, out=RUNS / "rim"
        )
        cells = pd.concat(results.run("mramc", seed).cells for seed in SEEDS)
        rise_db = cells.groupby("site")["interference_rise_db"].mean()
        rows.append([name, *(f"{each:.1f}" for each in rise_db)])
    put("rim", markdown(rows))


def below_the_top(run: Run) -> pd.DataFrame:
    """The first transmissions of the cameras that send under a tenth of them at the top MCS."""
    first = run.blocks[run.blocks["attempt"] == 0]
    at_top = (first["mcs"] == run.scenario.radio.max_mcs).groupby(first["camera"]).transform("mean")
    return first[at_top < 0.1]


def errors() -> None:
    names, seeds = ["mramc", "fixed-cover", "steady", "coordinated"], range(1, 5)
    rows = [["First transmissions that fail", *(f"`{name}`" for name in names)]]
    lifted = {"receiver.combining": "irc", "radio.max_mcs": 28, "radio.p0_dbm": -86, "warmup_s": 3}
    for label, changes in (("MRC", {}), ("IRC, up to MCS 28 and with P0 at -86 dBm", lifted)):
        scenario = load_scenario("macro-3", {"duration_s": 3, "traces": ["blocks"]} | changes)
        results = compare(scenario, names, seeds, out=RUNS / "errors")
        rows.append([label])
        for name in names:
            first = pd.concat(below_the_top(results.run(name, seed)) for seed in seeds)
            rows[-1].append(f"{(first['outcome'] != 'ok').mean():.1%} of {len(first):,}")
    put("errors", markdown(rows))


if __name__ == "__main__":
    for part in (attachment, rim, errors):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
