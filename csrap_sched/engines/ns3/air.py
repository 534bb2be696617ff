"""The seed's fading, sounding, cross links and background cells, as records that C++ reads."""

import numpy as np

from csrap_sched.engines.ns3.layout import Record
from csrap_sched.lte.interference import InterferenceMeter
from csrap_sched.support.seeds import stream
from csrap_sched.world.radio import background, channel
from csrap_sched.world.radio.fading import RB_HZ
from csrap_sched.world.world import World


def fading_draw(world: World) -> Record:
    fading = world.fading
    _, sites, antennas, taps, rays = fading.speeds.shape
    return Record(
        "FadingDraw",
        sites=sites,
        antennas=antennas,
        taps=taps,
        rays=rays,
        speeds=fading.speeds,
        phases=fading.phases,
        steering=fading.steering,
        turns=fading.turns,
        site_of=world.masts.site.astype(np.int32),
    )


def sounding_plan(world: World) -> Record | int:
    scenario = world.scenario
    if scenario.radio.srs_per_subframe == 1:
        return 0
    snr_db = channel.mean_snr_db(scenario, world.loss_db)
    snr = 10 ** ((snr_db - channel.receiver_gain_db(scenario.receiver)) / 10)
    return Record("SoundingPlan", at_one_antenna=snr, period_ms=world.srs_period_ms)


def forecast(world: World) -> Record | int:
    scenario = world.scenario
    if not (ours := channel.forecast_of(scenario)):
        return 0
    return Record(
        "ForecastRules",
        kept=ours.kept,
        means=ours.means(channel.mean_snr_db(scenario, world.loss_db)),
        oldest=len(ours.kept) - 1,
        is_equalised=bool(scenario.receiver.antennas),
    )


def cross_links(world: World, meter: InterferenceMeter) -> Record:
    return Record(
        "CrossLinks",
        summed=world.scenario.ns3._sums_interference,
        noise=_noise_w_per_hz(world),
        gains=np.ascontiguousarray(10 ** (-world.links_db / 10)),
        lately=meter.heard,
        samples=meter.subframes,
        window=np.zeros_like(meter.heard),
    )


def background_draw(world: World) -> Record | int:
    """Our receiver needs one also in a lone cell: it works on the same sums."""
    scenario = world.scenario
    if not (world.has_interference or scenario.receiver.antennas):
        return 0
    others, responses = world.background, np.zeros((0, 0), complex)
    if others.cells and scenario.receiver.antennas:
        responses = world.fading.fresh_responses(stream(world.seed, "background fading"))
    return Record(
        "BackgroundDraw",
        cells=others.cells,
        run_rbs=background.RUN_RBS,
        edge_rbs=scenario.radio.pucch_rbs,
        fades=scenario.channel.fading != "none",
        load=scenario.network.background_load,
        key=stream(world.seed, "background grants").integers(2**63),
        first_ue=np.searchsorted(others.cell_of, np.arange(others.cells + 1)).astype(np.int32),
        densities=np.ascontiguousarray(others.over_noise * _noise_w_per_hz(world)),
        rb_scale=channel.rb_scale(scenario),
        response_count=len(responses),
        responses=responses,
    )


def _noise_w_per_hz(world: World) -> float:
    return 10 ** (channel.noise_dbm(world.scenario.channel) / 10 - 3) / RB_HZ
