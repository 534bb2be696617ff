"""What a user would otherwise write: plain LENA with its stock round robin.

The cameras, channel and video are the scenario's. There is no bridge, no Python in the loop, no
shortcut and no tracing. Nor does it have a network's background cells, which only favours it.
"""

from dataclasses import replace
from pathlib import Path
from time import perf_counter

import numpy as np

from csrap_sched import load_scenario
from csrap_sched.engines.ns3 import layout
from csrap_sched.engines.ns3.air import Air
from csrap_sched.engines.ns3.loader import load
from csrap_sched.engines.ns3.network import attributes, build_network, set_defaults
from csrap_sched.engines.ns3.traffic import Traffic
from csrap_sched.engines.processes.heartbeat import Heartbeat
from csrap_sched.world.world import World

ATTACH_LIMIT_MS = 60


def plain_lena(world: World, heartbeat: Heartbeat) -> tuple[float, float]:
    """Wall seconds per simulated second after the warm-up, and the kbit/s that arrived."""
    world = replace(world, scenario=load_scenario(world.scenario, {"ns3.lean": False}))
    ns, scenario = load().ns3, world.scenario
    session = load().csrap.Session("", True)  # only hosts the cameras and the fading
    session.UseEventQueue(False)
    set_defaults(ns, attributes(world, Path()))
    shared = {
        "snr": np.zeros((world.ues, scenario.radio.rbs), np.float32),
        "status": np.zeros((len(layout.FIELDS), world.ues), np.int32),
    }
    unused = dict.fromkeys(("interference", "gain", "plan"), 0)
    sizes = {"ues": world.ues, "rbs": scenario.radio.rbs}
    arrays = layout.Record(layout.SHARED_ARRAYS, **sizes, **shared, **unused)
    session.Share(arrays.address)
    build_network(session, world, "ns3::RrFfMacScheduler")
    air = Air(world, session)
    traffic = Traffic(world, session)

    def advance(seconds: float) -> int:
        for _ in range(steps := round(seconds * 100)):
            session.Advance(10)
            heartbeat.report(0)
        return 10 * steps

    def received_bytes() -> int:
        """Of whole packets. Without the bridge, no count by blocks is kept."""
        return sum(int(traffic.delivery(ue).received.sum()) for ue in range(world.ues))

    now_ms = 0
    # With control errors, a UE between two cells can take long. One that is late only saves work.
    while session.Connected() < world.ues and (world.cells == 1 or now_ms < ATTACH_LIMIT_MS):
        now_ms += advance(0.01)
    now_ms += advance(0.02)
    zero_tti = now_ms + round(scenario.warmup_s * 1000)
    traffic.open_window(zero_tti)
    air.add_fading(zero_tti)
    session.StreamWithoutBridge()
    advance(scenario.warmup_s)
    before, began = received_bytes(), perf_counter()
    advance(scenario.duration_s)
    wall_s = perf_counter() - began
    return wall_s / scenario.duration_s, (received_bytes() - before) / 125 / scenario.duration_s
