"""Instances of the kinds in the reference data, drawn by the snapshot engine."""

from dataclasses import replace

from csrap_sched import Frame, load_scenario
from csrap_sched.engines.snapshot import drop
from csrap_sched.world.inputs import Inputs
from csrap_sched.world.world import World

HEAVY = {"site.cameras": 60, "video.rate_kbps": 230, "video.rate_max_kbps": 437}
# kind: (settings, view distances, slots, antenna gain). With 5 dB, 80% of all RBs carry the top
# rate, as in the reference instances. "Crammed" is harder than any of those: a weaker channel,
# and a cover that often needs over 95% of the frame or does not fit.
KINDS = {
    "roomy": ({"site.cameras": 90, "site.targets": 60}, (40, 50, 65, 80), (10,), 5),
    "tight": (HEAVY, (70,), (3, 4), 5),
    "overloaded": (HEAVY, (70,), (1,), 5),
    "crammed": (HEAVY, (60,), (3,), -2),
}


def fresh_instance(kind: str, seed: int) -> Frame:
    settings, distances, slots, gain_db = KINDS[kind]
    more = {
        "site.view_distance_m": distances[seed % len(distances)],
        "channel.antenna_gain_db": gain_db,
    }
    frame = drop(World(load_scenario("authors", settings | more), Inputs(), seed))
    return Frame(
        replace(frame._setup, slots=slots[seed % len(slots)]), frame._state, frame._reports
    )
