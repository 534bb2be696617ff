"""Instances of the three kinds in the reference data, drawn by the snapshot engine."""

from dataclasses import replace

from csrap_sched import Frame, load_scenario
from csrap_sched.engines.snapshot import drop
from csrap_sched.scenario.inputs import Inputs
from csrap_sched.scenario.world import World

KINDS = ("roomy", "tight", "overloaded")


def fresh_instance(kind: str, seed: int) -> Frame:
    """Roomy: 90 cameras, 60 targets, 10 slots. The others: 60 and 40, with 2.3 times the demand,
    in 3 or 4 slots (tight) or in one (overloaded)."""
    if kind == "roomy":
        distance = (40, 50, 60, 80)[seed % 4]
        settings, slots = {"site.cameras": 90, "site.targets": 60}, 10
    else:
        distance = 60
        settings = {"site.cameras": 60, "video.rate_kbps": 230, "video.rate_max_kbps": 437}
        slots = 3 + seed % 2 if kind == "tight" else 1
    # Every other pair of seeds has a weaker channel, in which few runs are as short as the best.
    settings |= {
        "site.view_distance_m": distance,
        "channel.antenna_gain_db": 8 - seed // 4 % 2 * 10,
    }
    frame = drop(World(load_scenario("authors", settings), Inputs(), seed))
    return Frame(replace(frame._problem, slots=slots), frame._reports)
