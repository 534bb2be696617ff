"""The contest by capacity, for docs/results/network.md. It takes over an hour, and resumes if stopped.

python analysis/benchmarks/capacities.py [large] [small] [small_irc]
"""

import sys
from typing import Any, NamedTuple

import pandas as pd
from contest import BEST_RIVAL, IRC, LOUD, WINDOW, named
from pages import RUNS, markdown, put

from csrap_sched import capacity, load_scenario
from csrap_sched.study.capacity.intervals import RUNG_DEVIATION, geometric_mean

LARGE_SEEDS, SMALL_SEEDS = range(1, 6), range(1, 13)  # all was developed on 101 to 103
RATIO_DEVIATION = 2**0.5 * RUNG_DEVIATION
HEADER = ["Scheduler", "typical site", "worst site", "ratio to the rival", "mW sent", "grants"]


class Entry(NamedTuple):
    scheduler: str
    guess_kbps: float  # where its search starts


def search(base: str, changes: dict[str, Any], entry: Entry, seeds: range) -> pd.DataFrame:
    """By seed: its own capacity, beside the figures of its last run that held."""
    scenario = load_scenario(base, WINDOW | changes | {"video.rate_kbps": entry.guess_kbps})
    folder = "-".join([base, *map(str, changes.values()), entry.scheduler])
    found = capacity(scenario, named([entry.scheduler]), seeds, out=RUNS / "capacities" / folder)
    held = found.runs.rename(columns={"video.rate_kbps": "held_kbps"})
    own = found.capacities_by_seed.merge(held, on=["seed", "held_kbps"], validate="1:1")
    print(folder, own[["seed", "outcome", "rate_kbps", "wall_s"]], len(held), sep="\n", flush=True)
    assert own["seed"].tolist() == list(seeds), found.capacities_by_seed
    return own


def typical(own: pd.DataFrame) -> str:
    """With a star if some seed's queues never settled at the rate that broke."""
    found = geometric_mean(own["rate_kbps"].to_numpy(), RUNG_DEVIATION)
    star = " \\*" * bool((own["outcome"] == "unsettled").any())
    return "{:.0f} ({:.0f} to {:.0f})".format(*found) + star


def ratio(own: pd.DataFrame, rival: pd.DataFrame) -> str:
    found = geometric_mean((own["rate_kbps"] / rival["rate_kbps"]).to_numpy(), RATIO_DEVIATION)
    return "" if own is rival else "{:.2f} ({:.2f} to {:.2f})".format(*found)


def standings(base: str, changes: dict[str, Any], entries: list[Entry], seeds: range) -> str:
    found = {entry.scheduler: search(base, changes, entry, seeds) for entry in entries}
    rows = [
        [
            f"`{name}`",
            typical(own),
            f"{own['rate_kbps'].min():.0f}",
            ratio(own, found[BEST_RIVAL]),
            f"{own['tx_power_mw'].mean():.0f}",
            f"{own['grants_per_subframe'].mean():.1f}",
        ]
        for name, own in found.items()
    ]
    return markdown([HEADER, *rows])


def contest(block: str, changes: dict[str, Any], guesses: tuple[int, int], seeds: range) -> None:
    entries = list(map(Entry, (BEST_RIVAL, "coordinated"), guesses))
    put(block, standings(block.rpartition("-")[0], changes, entries, seeds))


def large() -> None:
    contest("macro-21-mrc", {}, (768, 1216), LARGE_SEEDS)
    contest("macro-21-irc", IRC | LOUD, (1152, 1408), LARGE_SEEDS)


def small() -> None:
    contest("macro-3-mrc", {}, (896, 1216), SMALL_SEEDS)


def small_irc() -> None:
    contest("macro-3-irc", IRC, (1152, 1408), SMALL_SEEDS)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (large, small, small_irc)}
    for name in sys.argv[1:] or parts:
        parts[name]()
