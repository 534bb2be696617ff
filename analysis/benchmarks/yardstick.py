"""What a user would otherwise write: plain LENA with its stock round robin.

The cameras, channel and video are the scenario's. There is no bridge, no Python in the loop, no
shortcut and no tracing.
"""

from pathlib import Path
from time import perf_counter

import numpy as np

from csrap_sched.engines.isolation.heartbeat import Heartbeat
from csrap_sched.engines.ns3 import layout
from csrap_sched.engines.ns3.loader import load
from csrap_sched.engines.ns3.network import Network, attributes, set_defaults
from csrap_sched.engines.ns3.traffic import Traffic
from csrap_sched.world.world import World


def plain_lena(world: World, heartbeat: Heartbeat) -> tuple[float, float]:
    """Wall seconds per simulated second after the warm-up, and the kbit/s that arrived."""
    ns, scenario = load().ns3, world.scenario
    session = load().csrap.Session("", True)  # only hosts the cameras and the fading
    session.UseEventQueue(False)
    set_defaults(ns, attributes(world, Path()))
    sinr = np.zeros((world.ues, scenario.radio.rbs), np.float32)
    status = np.zeros((len(layout.FIELDS), world.ues), np.int32)
    session.Share(world.ues, scenario.radio.rbs, sinr.ctypes.data, 0, status.ctypes.data, 0)
    network = Network(world, "ns3::RrFfMacScheduler")
    session.AddUes(network.enb, network.ues)
    traffic = Traffic(world, network, session)

    def advance(seconds: float) -> int:
        for _ in range(steps := round(seconds * 100)):
            session.Advance(10)
            heartbeat.report(0)
        return 10 * steps

    now_ms = 0
    while session.Connected() < world.ues:
        now_ms += advance(0.01)
    now_ms += advance(0.02)
    traffic.open_window(now_ms + round(scenario.warmup_s * 1000))
    session.StreamWithoutBridge()
    advance(scenario.warmup_s)
    began = perf_counter()
    advance(scenario.duration_s)
    wall_s = perf_counter() - began
    received = sum(
        int(d.received[(d.arrival_s >= 0) & (d.arrival_s < scenario.duration_s)].sum())
        for d in map(traffic.delivery, range(world.ues))
    )
    return wall_s / scenario.duration_s, received / 125 / scenario.duration_s
