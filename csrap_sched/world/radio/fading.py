"""Multipath fading over RBs and time. engines/ns3/cpp/fading.h evaluates the same sum.

H(rb, t) = Σ_tap steering[tap, rb] · Σ_ray exp(j·(speed·t + phase)), with each ray's Doppler shift
from a uniform angle of arrival (Clarke's model). Its mean power is 1.
"""

from dataclasses import dataclass

import numpy as np

from csrap_sched.arrays import Array
from csrap_sched.scenario.settings import ChannelSettings
from csrap_sched.world.seeds import stream

RB_HZ = 180e3
RAYS = 8
# Delays in ns and powers in dB, from TS 36.104 annex B.2.
PROFILES = {
    "epa": ((0, 30, 70, 90, 110, 190, 410), (0, -1, -2, -3, -8, -17.2, -20.8)),
    "eva": (
        (0, 30, 150, 310, 370, 710, 1090, 1730, 2510),
        (0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9),
    ),
    "etu": ((0, 50, 120, 200, 230, 500, 1600, 2300, 5000), (-1, -1, -1, 0, 0, 0, -3, -5, -7)),
    "none": ((0,), (0,)),
}


@dataclass(frozen=True, eq=False)
class Fading:
    speeds: Array  # [ue, site, tap, ray], rad/s
    phases: Array
    steering: Array  # complex [tap, rb]

    def gain_db(self, time_s: float, site_of: Array | int = 0) -> Array:
        """[ue, rb]: of each UE's link to one site."""
        link = np.arange(len(self.speeds)), site_of
        taps = np.exp(1j * (self.speeds[link] * time_s + self.phases[link])).sum(axis=2)
        return np.asarray(20 * np.log10(np.abs(np.einsum("ut,tr->ur", taps, self.steering))))


def draw_fading(
    channel: ChannelSettings, rbs: int, cameras: int, phones: int, seed: int, sites: int = 1
) -> Fading:
    delays_ns, powers_db = (np.array(row, float) for row in PROFILES[channel.fading])
    rays = 1 if channel.fading == "none" else RAYS
    power = 10 ** (powers_db / 10)
    turns = delays_ns[:, None] * 1e-9 * RB_HZ * np.arange(rbs)
    steering = np.sqrt(power / power.sum() / rays)[:, None] * np.exp(-2j * np.pi * turns)
    if channel.interference_db:
        # Raising an RB's noise equals lowering every signal on it.
        steering *= 10 ** (-np.array(channel.interference_db) / 20)

    def draw(purpose: str, count: int) -> Array:
        shape = count, len(power), rays, 2
        by_site = [
            stream(seed, purpose, site).uniform(0, 2 * np.pi, shape) for site in range(sites)
        ]
        return np.stack(by_site, axis=1)

    angles = np.concatenate([draw("fading", cameras), draw("phone fading", phones)])
    speeds = 2 * np.pi * channel.doppler_hz * np.cos(angles[..., 0])
    return Fading(speeds, angles[..., 1].copy(), steering)
