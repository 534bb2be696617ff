"""Sounding several UEs at once, and an MCS for each subframe, against plain calculations."""

import numpy as np
import pytest
from helpers import small, world_of

from csrap_sched import Grant, InputError, Plan, simulate, solve
from csrap_sched.lte.forecast import Forecast

OFTEN = {"receiver.antennas": 2, "radio.srs_period_ms": 5, "radio.srs_per_subframe": 8}
PER_SUBFRAME = OFTEN | {"radio.adaptation": "per-subframe"}
SHORT = {"duration_s": 0.2, "warmup_s": 0.1, "video.deadline_ms": 50}
# Power control puts every UE in the middle of the MCSs.
SATURATED = {"video.rate_kbps": 8000, "video.gop": 1, "channel.fading": "eva"}
SATURATED |= {"radio.power_control": True, "radio.path_loss_compensation": 1, "radio.p0_dbm": -106}


def equal_shares(frame):
    return Plan([Grant(k, slot, 6 * k, 6) for k in range(8) for slot in range(frame.slots)])


def plain_snr_db(world, ue, time_s):
    """The link budget, and a sum of rays at each antenna."""
    fading, site = world.fading, world.masts.site[world.cell_of[ue]]
    taps = np.exp(1j * (fading.speeds[ue, site] * time_s + fading.phases[ue, site])).sum(axis=2)
    gain = (np.abs(taps @ fading.steering) ** 2).sum(axis=0)
    channel = world.scenario.channel
    noise_dbm = -174 + 10 * np.log10(180e3) + channel.noise_figure_db
    noise_dbm += channel.interference_margin_db
    return 24 - 10 * np.log10(50) - world.loss_db[ue] - noise_dbm + 10 * np.log10(gain) - 1


@pytest.mark.parametrize("sites", [None, 1])
def test_each_report_of_a_cell_of_40_is_the_channel_at_its_time(sites):
    uneven = {"channel.interference_db": [3] * 10 + [0] * 40, "channel.doppler_hz": 70}
    changes = {"site.cameras": 40, "network.sites": sites, "receiver.loss_db": 1}
    scenario = small(SHORT, OFTEN, uneven, changes)
    run, world = simulate(scenario, "fixed-cover"), world_of(scenario)
    for index in 0, 7, 19:
        frame = run.frame(index)
        assert set(frame.sinr_age_ms) == {1, 2, 3, 4, 5}
        assert np.bincount(frame.sinr_age_ms.astype(int)).max() <= 8 * frame.cells
        for ue, age_ms in enumerate(frame.sinr_age_ms):
            sounded_s = (10 * index - 6 - age_ms) / 1000  # a frame is decided 6 ms ahead
            assert frame.snr_db[ue] == pytest.approx(plain_snr_db(world, ue, sounded_s), abs=0.13)


def test_the_reports_are_lenas_own_on_a_still_channel():
    still = SATURATED | {"channel.doppler_hz": 0, "receiver.antennas": 2, "receiver.loss_db": 2}
    lenas, ours = (simulate(small(SHORT, still, c)).sinr_array() for c in ({}, OFTEN))
    assert np.abs(ours - lenas).max() <= 0.125 and (ours == lenas).mean() > 0.95


def test_a_report_fades_as_the_channels_power_does():
    """The weight is the slope of the later power over the earlier, in the world's own fading."""
    fading = world_of(small({"site.cameras": 300, "channel.doppler_hz": 20})).fading
    kept = Forecast(20, np.ones(50)).kept
    for age_ms in 2, 6, 12, 19:
        now, later = (
            np.concatenate([10 ** (fading.gain_db(s + ms / 1000) / 10) for s in range(8)]).ravel()
            for ms in (0, age_ms)
        )
        assert kept[age_ms] == pytest.approx(np.polyfit(now, later, 1)[0], abs=0.05)
    assert kept[0] == 1 and not kept[20:].any()


@pytest.mark.parametrize(
    ("changes", "slots"),
    [
        (PER_SUBFRAME | {"channel.doppler_hz": 0}, 10),
        (PER_SUBFRAME | {"channel.doppler_hz": 20, "network.sites": 1}, 1),
        ({"radio.adaptation": "per-subframe", "channel.doppler_hz": 10}, 1),
    ],
)
def test_the_helpers_the_candidates_and_the_bridge_agree(changes, slots):
    """In a moving channel, later subframes have newer reports than the frame had."""
    demand = {"radio.max_mcs": 28, "video.rate_kbps": 300, "video.gop": 1}
    run = simulate(small(SHORT, SATURATED, demand, changes), equal_shares)
    grants = run.grants.query(f"attempt == 0 and slot < {slots} and 0 <= frame < 20")
    assert grants.mcs.nunique() > 5
    for index, own in grants.groupby("frame"):
        frame = run.frame(index)
        for g in own.itertuples():
            assert g.mcs == frame.mcs(g.camera, g.start, g.length)
            assert frame.capacities(g.camera)[g.length - 1, g.start] in (0, 8 * g.block_bytes)
    for k in range(frame.cameras):
        is_enough = frame.capacities(k) >= frame.demand_bits[k]
        shortest = (is_enough.argmax(axis=0) + 1) * is_enough.any(axis=0)
        assert (frame.candidates[k] == shortest).all()
        assert (frame.candidates_for(k, frame.demand_bits[k]) == shortest).all()
    assert frame.candidates.any() and solve(frame, "mramc").grants


def test_each_mcs_follows_the_newest_report_behind_the_equaliser():
    moving = {"channel.doppler_hz": 7, "radio.outer_loop": False, "radio.max_mcs": 28}
    runs = [
        simulate(small(SHORT, SATURATED, moving, c), equal_shares) for c in (OFTEN, PER_SUBFRAME)
    ]
    firsts = [run.blocks.query("attempt == 0") for run in runs]
    once, often = (own.groupby(["frame", "camera"]).mcs.nunique().max() for own in firsts)
    assert once == 1 < often
    worst_rb, equalised = (own.mcs.corr(own.sinr_db) for own in firsts)
    assert worst_rb < equalised and equalised > 0.85


def test_an_old_report_does_not_mislead_a_scheduler_that_follows_the_channel():
    fast = {"channel.doppler_hz": 100, "warmup_s": 0.7, "duration_s": 0.5}
    plain, ours = (
        simulate(small(SHORT, SATURATED, fast, c), "proportional-fair").summary
        for c in (OFTEN, PER_SUBFRAME)
    )
    assert ours["first_tx_bler"] == pytest.approx(0.1, abs=0.03)
    assert ours["throughput_kbps"] > plain["throughput_kbps"]
    assert ours["throughput_kbps"] < 9000 * np.log2(1 + 2 * 10)  # Shannon's limit at 13 dB


def test_lenas_schedulers_keep_lenas_sounding():
    plain, ours = (
        simulate(small(SHORT, {"receiver.antennas": 2}, c), "lena-rr") for c in ({}, PER_SUBFRAME)
    )
    assert len(plain.grants) and plain.grants.equals(ours.grants)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (OFTEN | {"site.cameras": 41}, "8 UEs sound per ms, so 41 UEs in a cell need 10"),
        ({"radio.srs_per_subframe": 2}, "needs receiver.antennas"),
        (OFTEN | {"radio.srs_per_subframe": 17}, "srs_per_subframe"),
    ],
)
def test_sounding_that_cannot_work_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        simulate(small(changes))
