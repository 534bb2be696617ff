"""What a scheduler is told of a world: the Setup, and the State at the start."""

from typing import Any

import numpy as np

from csrap_sched.lte.candidates import Links
from csrap_sched.lte.link import LteLink, PaperLink
from csrap_sched.lte.power import Powers
from csrap_sched.scenario.settings import Scenario
from csrap_sched.scheduling.setup import Setup, phone_ids
from csrap_sched.scheduling.state import State
from csrap_sched.support.arrays import Array
from csrap_sched.world.radio import channel
from csrap_sched.world.visibility import Visibility


def opening(
    scenario: Scenario,
    visibility: Visibility,
    links_db: Array,
    rates_kbps: Array,
    demand_bits: Array,
    video_gap_ms: float,
    seed: int,
) -> tuple[Setup, State]:
    """`links_db` is the loss by [ue, cell], and rates and demands are by camera."""
    radio, phones, site = scenario.radio, scenario.phones.count, visibility.site
    band, powers = channel.band_of(radio), channel.powers_of(radio, links_db.min(axis=1))
    setup = Setup(
        site.cameras.ids,
        site.targets.ids,
        band,
        phone_ids(phones),
        cells=links_db.shape[1],
        views_wanted=site.targets.views_wanted,
        views=site.views,
        has_motion=visibility.moves,
        has_server=scenario._has_packets,
        video_gap_ms=video_gap_ms,
        frames=scenario._frames,
        rungs_kbps=scenario.video._rungs_kbps,
        own_rates_kbps=rates_kbps,
        forecast=channel.forecast_of(scenario),
        **of_any_network(scenario, seed, scenario._has_packets),
    )
    # A phone asks for RBs in portions of an average camera's demand.
    demand_bits = np.append(demand_bits, np.full(phones, demand_bits.mean().round()))
    return setup, State(
        links_of(scenario, setup, powers, demand_bits),
        links_db.argmin(axis=1),
        site.targets.priority,
        links_db + channel.loss_errors_db(scenario, links_db.shape, seed),
        channel.mean_snr_db(scenario, links_db.min(axis=1)),
        powers,
        rates_kbps,
    )


def of_any_network(scenario: Scenario, seed: int, has_packets: bool) -> dict[str, Any]:
    """The fields of a Setup that hold in a user's own network, too."""
    return {
        "has_packets": has_packets,
        "deadline_ms": scenario.video.deadline_ms,
        "control_delay_ms": scenario.video.control_delay_ms,
        "seed": seed,
        "antennas": scenario.receiver.antennas,
        "receiver_gain_db": channel.receiver_gain_db(scenario.receiver),
    }


def links_of(scenario: Scenario, setup: Setup, powers: Powers, demand_bits: Array) -> Links:
    band, radio = setup.band, scenario.radio
    lte = LteLink(band, powers.gain_db(band.rbs), radio.max_mcs, bool(setup.antennas))
    link = PaperLink(band) if radio.link_model == "paper" else lte
    carrier = lte if setup.has_packets or link is lte else None
    return Links(band, demand_bits, link, carrier, by_mean=bool(setup.forecast))
