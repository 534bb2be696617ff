"""The large-scale channel of TR 38.901, for urban macro (UMa) and street canyon (UMi) cells.

Distances and heights are in metres, carriers in GHz, and losses in dB. Arrays broadcast.
"""

from typing import NamedTuple

import numpy as np

from csrap_sched.support.arrays import Array

LIGHT_M_PER_NS = 0.3
LEAST_DISTANCE_M = 10  # over the ground: where the formulas begin


class Shadowing(NamedTuple):
    deviation_db: float
    distance_m: float  # over which its correlation falls to 1/e


# Tables 7.4.1-1 and 7.5-6: in line of sight, out of it, and indoors.
SHADOWING = {
    "uma": (Shadowing(4, 37), Shadowing(6, 50), Shadowing(7, 7)),
    "umi": (Shadowing(4, 10), Shadowing(7.82, 13), Shadowing(7, 7)),
}


def los_chance(model: str, outdoor_m: Array, ue_height_m: Array) -> Array:
    """Table 7.4.2-1. `outdoor_m` is the part of the ground distance that is outside."""
    distance = np.maximum(outdoor_m, 18)
    chance = 18 / distance + np.exp(-distance / (63 if model == "uma" else 36)) * (
        1 - 18 / distance
    )
    return chance * (1 + _from_high_up(distance, ue_height_m)) if model == "uma" else chance


def _from_high_up(ground_m: Array, ue_height_m: Array) -> Array:
    """UMa's term for UEs above 13 m, which see over some of the roofs."""
    over = np.clip(ue_height_m - 13, 0, 10) / 10
    return over**1.5 * 1.25 * (ground_m / 100) ** 3 * np.exp(-ground_m / 150) * (ground_m > 18)


def clutter_height_m(model: str, ground_m: Array, ue_height_m: Array, draws: Array) -> Array:
    """The effective environment height of table 7.4.1-1, note 1. `draws` is uniform, [2, ...]."""
    is_low = (draws[0] * (1 + _from_high_up(ground_m, ue_height_m)) < 1) | (model == "umi")
    choices = np.floor((ue_height_m - 1.5 - 12) / 3) + 1  # of 12, 15, ... up to 1.5 m below it
    return np.where(is_low | (choices < 1), 1, 12 + 3 * np.floor(draws[1] * choices))


def path_loss_db(
    model: str,
    carrier_ghz: float,
    ground_m: Array,
    mast_m: Array,
    ue_m: Array,
    is_los: Array,
    clutter_m: Array | float = 1,
) -> Array:
    """Table 7.4.1-1. `mast_m` and `ue_m` are heights."""
    ground_m = np.maximum(ground_m, LEAST_DISTANCE_M)
    log_d, log_f = np.log10(np.hypot(ground_m, mast_m - ue_m)), np.log10(carrier_ghz)
    above = np.maximum(mast_m - clutter_m, 0.5) * np.maximum(ue_m - clutter_m, 0.5)
    breakpoint_m = 4 * above * carrier_ghz / LIGHT_M_PER_NS
    log_break = np.log10(np.square(breakpoint_m) + np.square(mast_m - ue_m))
    if model == "uma":
        near, far = 28 + 22 * log_d, 28 + 40 * log_d - 9 * log_break
        blocked = 13.54 + 39.08 * log_d + 20 * log_f - 0.6 * (ue_m - 1.5)
    else:
        near, far = 32.4 + 21 * log_d, 32.4 + 40 * log_d - 9.5 * log_break
        blocked = 22.4 + 35.3 * log_d + 21.3 * log_f - 0.3 * (ue_m - 1.5)
    clear = np.where(ground_m <= breakpoint_m, near, far) + 20 * log_f
    return np.where(is_los, clear, np.maximum(clear, blocked))


class Indoors(NamedTuple):
    """Each array is by UE, and holds for it if it is indoors."""

    depth_m: Array
    loss_db: Array
    height_m: Array


def draw_indoors(carrier_ghz: float, count: int, rng: np.random.Generator) -> Indoors:
    """7.4.3.1, with half the buildings of low loss and half of high, of 4 to 8 floors (7.8.1)."""
    kind, near, far, floors, floor = rng.random((count, 5)).T
    depth_m = 25 * np.minimum(near, far)
    glass, coated, concrete = 2 + 0.2 * carrier_ghz, 23 + 0.3 * carrier_ghz, 5 + 4 * carrier_ghz
    low = 5 - 10 * np.log10(0.3 * 10 ** (-glass / 10) + 0.7 * 10 ** (-concrete / 10))
    high = 5 - 10 * np.log10(0.7 * 10 ** (-coated / 10) + 0.3 * 10 ** (-concrete / 10))
    normal = rng.standard_normal(count)
    wall_db = np.where(kind < 0.5, low + 4.4 * normal, high + 6.5 * normal)
    height_m = 1.5 + 3 * np.floor(floor * np.floor(4 + 5 * floors))
    return Indoors(depth_m, wall_db + 0.5 * depth_m, height_m)
