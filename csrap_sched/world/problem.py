"""What a scheduler is told that stays the same during a run."""

import numpy as np

from csrap_sched.lte.link import LteLink, PaperLink
from csrap_sched.scenario.settings import Scenario
from csrap_sched.scheduling.problem import Problem, phone_ids
from csrap_sched.support.arrays import Array
from csrap_sched.world.radio import channel
from csrap_sched.world.site.views import Site


def make_problem(
    scenario: Scenario,
    site: Site,
    links_db: Array,
    rates_kbps: Array,
    demand_bits: Array,
    video_gap_ms: float,
    seed: int,
) -> Problem:
    """`links_db` is the loss by [ue, cell], and rates and demands are by camera."""
    radio, phones = scenario.radio, scenario.phones.count
    band, powers = channel.band_of(radio), channel.powers_of(radio, links_db.min(axis=1))
    by_paper, has_packets = radio.link_model == "paper", scenario.engine == "ns3"
    lte, is_still = None, scenario.motion.tracks is None
    if has_packets or not by_paper:
        lte = LteLink(
            band, powers.gain_db(band.rbs), radio.max_mcs, bool(scenario.receiver.antennas)
        )
    return Problem(
        site.cameras.ids,
        site.targets.ids,
        site.covers & is_still,  # of moving targets, each frame's reports tell
        # A phone asks for RBs in portions of an average camera's demand.
        np.append(demand_bits, np.full(phones, demand_bits.mean().round())),
        band,
        PaperLink(band) if by_paper or lte is None else lte,
        lte,
        phone_ids(phones),
        views_wanted=site.targets.views_wanted,
        priority=site.targets.priority,
        has_packets=has_packets,
        deadline_ms=scenario.video.deadline_ms,
        control_delay_ms=scenario.video.control_delay_ms,
        has_server=has_packets,
        video_gap_ms=video_gap_ms,
        seed=seed,
        rungs_kbps=scenario.video._rungs_kbps,
        own_rates_kbps=rates_kbps,
        rates_kbps=rates_kbps,
        frames=scenario._frames,
        cells=links_db.shape[1],
        cell_of=links_db.argmin(axis=1),
        loss_db=links_db + channel.loss_errors_db(scenario, links_db.shape, seed),
        powers=powers,
        mean_snr_db=channel.mean_snr_db(scenario, links_db.min(axis=1)),
        target_xy_m=site.targets.xy_m if is_still else None,
        views=site.views,
        antennas=scenario.receiver.antennas,
        receiver_gain_db=channel.receiver_gain_db(scenario.receiver),
    )
