"""Multipath fading over RBs and time. engines/ns3/cpp/fading.h evaluates the same sum.

H(rb, t) = Σ_tap steering[tap, rb] · Σ_ray exp(j·(speed·t + phase)), with each ray's Doppler shift
from a uniform angle of arrival (Clarke's model). Its mean power is 1.
"""

from dataclasses import dataclass

import numpy as np

from csrap_sched.scenario.settings import ChannelSettings
from csrap_sched.support.arrays import Array
from csrap_sched.support.seeds import stream

RB_HZ = 180e3
RAYS = 8  # as many as the bridge works on at once
FRESH_RESPONSES = 1024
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
    speeds: Array  # [ue, site, antenna, tap, ray], rad/s
    phases: Array
    steering: Array  # complex [tap, rb]
    # Complex [cell, antenna, tap]. A site's sectors see the same paths, but our receiver gets those
    # of other cells' UEs with these further phases, since each sector has antennas of its own.
    turns: Array

    def taps(self, time_s: float, site_of: Array | int = 0) -> Array:
        """Complex [ue, antenna, tap]: of each UE's link to one site."""
        link = np.arange(len(self.speeds)), site_of
        return np.exp(1j * (self.speeds[link] * time_s + self.phases[link])).sum(axis=3)

    def gain_db(self, time_s: float, site_of: Array | int = 0) -> Array:
        """[ue, rb]: the mean over that site's antennas."""
        responses = np.einsum("uat,tr->uar", self.taps(time_s, site_of), self.steering)
        return np.asarray(10 * np.log10(np.square(np.abs(responses)).mean(axis=1)))

    def fresh_responses(self, rng: np.random.Generator) -> Array:
        """Complex [response, rb]: independent fades, with exactly the mean power of each RB."""
        *_, taps, rays = self.speeds.shape
        phases = rng.uniform(0, 2 * np.pi, (FRESH_RESPONSES, taps, rays))
        responses = np.einsum("ft,tr->fr", np.exp(1j * phases).sum(axis=2), self.steering)
        power = rays * np.square(np.abs(self.steering)).sum(axis=0)
        return np.ascontiguousarray(
            responses * np.sqrt(power / np.square(np.abs(responses)).mean(axis=0))
        )


def draw_fading(
    channel: ChannelSettings,
    rbs: int,
    cameras: int,
    phones: int,
    seed: int,
    sites: int = 1,
    cells: int = 1,
    antennas: int = 1,
) -> Fading:
    """The antennas fade independently, and the first has the same draws however many follow."""
    delays_ns, powers_db = (np.array(row, float) for row in PROFILES[channel.fading])
    rays = 1 if channel.fading == "none" else RAYS
    power = 10 ** (powers_db / 10)
    turns = delays_ns[:, None] * 1e-9 * RB_HZ * np.arange(rbs)
    steering = np.sqrt(power / power.sum() / rays)[:, None] * np.exp(-2j * np.pi * turns)
    if channel.interference_db:
        # Raising an RB's noise equals lowering every signal on it.
        steering *= 10 ** (-np.array(channel.interference_db) / 20)

    speeds, phases = np.empty((2, cameras + phones, sites, antennas, len(power), rays))
    for purpose, ues in (("fading", slice(cameras)), ("phone fading", slice(cameras, None))):
        for site, antenna in np.ndindex(sites, antennas):
            link, rng = (ues, site, antenna), stream(seed, purpose, site, antenna)
            angles = rng.uniform(0, 2 * np.pi, (*speeds[link].shape, 2))
            speeds[link] = 2 * np.pi * channel.doppler_hz * np.cos(angles[..., 0])
            phases[link] = angles[..., 1]
    sector_phases = stream(seed, "sector phases").uniform(
        0, 2 * np.pi, (cells, antennas, len(power))
    )
    return Fading(speeds, phases, steering, np.exp(1j * sector_phases))
