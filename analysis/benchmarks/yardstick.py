"""What a user would otherwise write: plain LENA with its stock round robin.

The cameras, channel and video are the scenario's. There is no bridge, no Python in the loop, no
shortcut and no tracing. Nor does it have a network's background cells, which only favours it.
"""

from dataclasses import replace
from pathlib import Path
from time import perf_counter

from csrap_sched import load_scenario
from csrap_sched.engines.ns3.loader import ROUND_ROBIN
from csrap_sched.engines.ns3.stack import Stack
from csrap_sched.running.heartbeat import Heartbeat
from csrap_sched.world.world import World

ATTACH_LIMIT_MS = 60


def plain_lena(world: World, heartbeat: Heartbeat) -> tuple[float, float]:
    """Wall seconds per simulated second after the warm-up, and the kbit/s that arrived."""
    scenario = load_scenario(world.scenario, {"ns3.lean": False, "receiver.antennas": None})
    plain = {"background": 0, "lead_ms": round(scenario.warmup_s * 1000)}
    if world.cells > 1:  # a UE between two cells can take long, and one that is late saves work
        plain["attach_limit_ms"] = ATTACH_LIMIT_MS
    stack = Stack(replace(world, scenario=scenario), ROUND_ROBIN, 0, Path(), None, **plain)
    stack.status["SELECTED"][:] = 1

    def advance(seconds: float) -> None:
        for _ in range(round(seconds * 100)):
            stack.session.Advance(10)
            heartbeat.report(0)

    def received_bytes() -> int:
        """Of whole packets. Without the bridge, no count by blocks is kept."""
        return sum(int(delivery.received.sum()) for delivery in stack.deliveries())

    while not stack.session.Attach():
        heartbeat.report(0)
    advance(scenario.warmup_s)
    before, began = received_bytes(), perf_counter()
    advance(scenario.duration_s)
    wall_s = perf_counter() - began
    return wall_s / scenario.duration_s, (received_bytes() - before) / 125 / scenario.duration_s
