"""The contest by capacity, for docs/results/network.md. It takes over an hour, and resumes if stopped.

python analysis/benchmarks/capacities.py [large] [small] [small_irc]
"""

import sys
from typing import Any, NamedTuple

import pandas as pd
from contest import IRC, LOUD, WINDOW
from error_targets import OURS, aiming_at
from pages import RUNS, markdown, put

from csrap_sched import capacity, load_scenario
from csrap_sched.study.capacity.intervals import ratio, typical

LARGE_SEEDS, SMALL_SEEDS = range(1, 6), range(1, 13)  # all was developed on 101 to 109
HEADER = ["Scheduler", "error target", "typical site", "worst site", "ratio to the rival"]
HEADER += ["mW sent", "grants", "control channel, %"]


class Entry(NamedTuple):
    scheduler: str
    bler_target: float
    guess_kbps: float  # where its search starts


def search(base: str, changes: dict[str, Any], entry: Entry, seeds: range) -> pd.DataFrame:
    """By seed: its own capacity, beside the figures of its last run that held."""
    scheduler, aim = aiming_at(entry.scheduler, entry.bler_target)
    scenario = load_scenario(base, WINDOW | changes | aim | {"video.rate_kbps": entry.guess_kbps})
    folder = "-".join([base, *map(str, changes.values()), entry.scheduler])
    found = capacity(scenario, [scheduler], seeds, out=RUNS / "capacities" / folder)
    held = found.runs.rename(columns={"video.rate_kbps": "held_kbps"})
    own = found.capacities_by_seed.merge(held, on=["seed", "held_kbps"], validate="1:1")
    print(folder, own[["seed", "outcome", "rate_kbps", "wall_s"]], len(held), sep="\n", flush=True)
    assert own["seed"].tolist() == list(seeds), found.capacities_by_seed
    return own


def row(entry: Entry, own: pd.DataFrame, rival: pd.DataFrame) -> list[str]:
    """With a star if some seed's queues never settled at the rate that broke."""
    star, control = (
        " \\*" * bool((own["outcome"] == "unsettled").any()),
        own["control_channel_load"],
    )
    return [
        f"`{entry.scheduler}`" + " on a fixed cover" * (own is rival),
        f"{entry.bler_target:.0%}",
        "{:.0f} ({:.0f} to {:.0f})".format(*typical(own)) + star,
        f"{own['rate_kbps'].min():.0f}",
        "" if own is rival else "{:.2f} ({:.2f} to {:.2f})".format(*ratio(own, rival)),
        f"{own['tx_power_mw'].mean():.0f}",
        f"{own['grants_per_subframe'].mean():.1f}",
        f"{100 * control.mean():.0f} (worst {100 * control.max():.0f})",
    ]


def contest(block: str, changes: dict[str, Any], seeds: range, *entries: Entry) -> None:
    """The first entry is the rival."""
    found = [search(block.rpartition("-")[0], changes, entry, seeds) for entry in entries]
    rows = [row(entry, own, found[0]) for entry, own in zip(entries, found, strict=True)]
    put(block, markdown([HEADER, *rows]))


def large() -> None:
    """With each side's default target."""
    contest("macro-21-mrc", {}, LARGE_SEEDS, Entry("m-lwdf", 0.1, 768), Entry(OURS, 0.15, 1216))
    entries = Entry("m-lwdf", 0.1, 1152), Entry(OURS, 0.15, 1408)
    contest("macro-21-irc", IRC | LOUD, LARGE_SEEDS, *entries)


def small() -> None:
    """This and the next have the best rival and targets of error_targets.py."""
    contest("macro-3-mrc", {}, SMALL_SEEDS, Entry("rme", 0.3, 896), Entry(OURS, 0.3, 1152))


def small_irc() -> None:
    contest("macro-3-irc", IRC, SMALL_SEEDS, Entry("rme", 0.5, 1216), Entry(OURS, 0.2, 1280))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (large, small, small_irc)}
    for name in sys.argv[1:] or parts:
        parts[name]()
