"""The slow loss from each UE to each cell: path loss, shadowing and walls, less the antennas."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from csrap_sched.scenario.settings import ChannelSettings, Scenario
from csrap_sched.support.arrays import Array
from csrap_sched.world.radio import antenna, tr38901
from csrap_sched.world.radio.masts import Masts, lines_to
from csrap_sched.world.site.buildings import Buildings
from csrap_sched.world.site.views import bearing_deg

LOSS_AT_1_KM_DB, DB_PER_DECADE = 128.1, 37.6  # TR 36.814, table A.2.1.1-2
LEAST_DISTANCE_M = 35  # of that formula
SITE_CORRELATION = 0.5  # of a UE's shadowing to two sites, in the same table
LIGHT_M_PER_S = 299_792_458
_PER_UE = 2**20  # the stream of what is drawn once per UE; each site has that of its number

Streams = Callable[[int], np.random.Generator]


@dataclass(frozen=True, eq=False)
class Ues:
    xy_m: Array  # [ue, 2]
    height_m: float  # outdoors
    streams: Streams
    is_map_known: bool = True  # false for UEs that stand for many, and share no neighbourhood


def losses_db(
    scenario: Scenario,
    masts: Masts,
    ues: Ues,
    buildings: Buildings | None = None,
    mapped_sites: int | None = None,
) -> Array:
    """[ue, cell]. The buildings are known around the first `mapped_sites`, or else around all."""
    channel, offsets_m = scenario.channel, lines_to(scenario, masts, ues.xy_m)
    ground_m = np.hypot(offsets_m[..., 0], offsets_m[..., 1])  # [ue, site]
    height_m = np.full(len(ground_m), float(ues.height_m))
    if channel.model in tr38901.SHADOWING:
        loss_db, height_m = _tr38901(channel, masts, ues, ground_m, buildings, mapped_sites)
    else:
        loss_db = median_loss_db(scenario, ground_m) + _plain_shadowing_db(scenario, ues, masts)
    below_deg = np.degrees(np.arctan2(masts.height_m - height_m[:, None], ground_m[:, masts.site]))
    off_axis_deg = bearing_deg(offsets_m)[:, masts.site] - masts.bearing_deg
    elements = scenario.network.antenna_elements
    sector_db = antenna.sector_gain_db(off_axis_deg, below_deg, masts.tilt_deg, elements)
    gain_db = np.where(np.isnan(masts.bearing_deg), channel.antenna_gain_db, sector_db)
    return loss_db[:, masts.site] - gain_db


def median_loss_db(scenario: Scenario, ground_m: Array, mast_m: float = 25) -> Array:
    """Without antennas. Under TR 38.901, to a camera outdoors that is not in line of sight."""
    channel = scenario.channel
    if channel.model == "tr36814":
        km = np.maximum(ground_m, LEAST_DISTANCE_M) / 1000
        return LOSS_AT_1_KM_DB + DB_PER_DECADE * np.log10(km)
    if channel.model == "free-space":
        return free_space_db(channel, ground_m)
    heights = np.array(mast_m), np.array(scenario.site.camera_height_m)
    is_los = np.zeros(ground_m.shape, bool)
    return tr38901.path_loss_db(channel.model, channel.carrier_ghz, ground_m, *heights, is_los)


def free_space_db(channel: ChannelSettings, distance_m: Array) -> Array:
    wavelengths = np.maximum(distance_m, 1) * channel.carrier_ghz * 1e9 / LIGHT_M_PER_S
    return 20 * np.log10(4 * np.pi * wavelengths)


def _plain_shadowing_db(scenario: Scenario, ues: Ues, masts: Masts) -> Array:
    """[ue, site], independent between UEs."""
    count, sites = len(ues.xy_m), range(len(masts.first_cells))
    normal = np.column_stack([ues.streams(site).standard_normal(count) for site in sites])
    if scenario.network.sites is not None:
        common = ues.streams(_PER_UE).standard_normal((count, 1))
        normal = np.sqrt(SITE_CORRELATION) * common + np.sqrt(1 - SITE_CORRELATION) * normal
    return scenario.channel.shadowing_db * normal


def _tr38901(
    channel: ChannelSettings,
    masts: Masts,
    ues: Ues,
    ground_m: Array,
    buildings: Buildings | None,
    mapped_sites: int | None,
) -> tuple[Array, Array]:
    """The loss by [ue, site], and each UE's height."""
    model, (count, sites) = channel.model, ground_m.shape
    per_ue = ues.streams(_PER_UE)
    is_indoors = np.less(per_ue.random((count,)), channel.indoor_share)
    indoors = tr38901.draw_indoors(channel.carrier_ghz, count, per_ue)
    height_m = np.where(is_indoors, indoors.height_m, ues.height_m)[:, None]
    generators = [ues.streams(site) for site in range(sites)]
    normal = np.column_stack([rng.standard_normal(count) for rng in generators])
    uniform = np.stack([rng.random((3, count)) for rng in generators], axis=2)  # [3, ue, site]

    outdoor_m = ground_m - (is_indoors * indoors.depth_m)[:, None]
    is_los = uniform[0] < tr38901.los_chance(model, outdoor_m, height_m)
    if buildings and ues.is_map_known:
        is_indoors = is_indoors | buildings.is_indoors(ues.xy_m)
        is_los[:, :mapped_sites] = True
        is_los &= buildings.in_sight(ues.xy_m, masts.site_xy_m)
    clutter_m = tr38901.clutter_height_m(model, ground_m, height_m, uniform[1:])
    mast_m = masts.site_height_m
    loss_db = tr38901.path_loss_db(
        model, channel.carrier_ghz, ground_m, mast_m, height_m, is_los, clutter_m
    )
    loss_db += (is_indoors * indoors.loss_db)[:, None]
    if channel.shadowing_db:
        loss_db += _shadowing_db(model, ues, normal, is_los, is_indoors)
    return loss_db, height_m[:, 0]


def _shadowing_db(model: str, ues: Ues, normal: Array, is_los: Array, is_indoors: Array) -> Array:
    """[ue, site]: alike for UEs that stand close together, and independent between sites."""

    @cache
    def apart_m() -> Array:
        x, y = ues.xy_m.T
        return np.hypot(x[:, None] - x, y[:, None] - y)

    is_outdoors = ~is_indoors[:, None]
    states = is_outdoors & is_los, is_outdoors & ~is_los, ~is_outdoors
    shadowing_db = np.zeros(normal.shape)
    for applies, (deviation_db, distance_m) in zip(states, tr38901.SHADOWING[model], strict=True):
        field = normal
        if applies.any() and ues.is_map_known:
            # The small diagonal lets two UEs stand in one place.
            correlation = np.exp(-apart_m() / distance_m) + 1e-9 * np.eye(len(normal))
            field = np.linalg.cholesky(correlation) @ normal
        shadowing_db += applies * deviation_db * field
    return shadowing_db
