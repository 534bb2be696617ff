"""Several schedulers, phones, and the options of a real cell, in the full stack."""

import numpy as np
import pandas as pd
import pytest
from helpers import BUSY, STATIC, paper, small

from csrap_sched import Grant, simulate
from csrap_sched.lte.band import is_dft_length
from csrap_sched.schedulers import BUILT_IN

WITH_PHONES = {"warmup_s": 0.3, "duration_s": 0.7, "video.deadline_ms": 300, "phones.count": 5}


def test_one_seed_gives_every_scheduler_the_same_site_channel_and_video(shared_run):
    first, *others = (shared_run(small(BUSY), name) for name in ("lena-rr", "lena-pf", *BUILT_IN))
    site = ["x_m", "y_m", "heading_deg", "loss_db", "rate_kbps"]
    for run in others:
        pd.testing.assert_frame_equal(run.cameras[site], first.cameras[site])
        pd.testing.assert_frame_equal(run.coverage, first.coverage)
        assert (run.sinr_array() == first.sinr_array()).all()
        both = run.video_frames.merge(first.video_frames, on=["camera", "number"])
        assert len(both) == len(run.video_frames) > 30
        assert (both.capture_s_x == both.capture_s_y).all()
        # A camera's GOP starts when it is selected, so a video frame can be I in one run only.
        size = [both[f"offered_bytes_{s}"] / np.where(both[f"type_{s}"] == "I", 5, 1) for s in "xy"]
        scale = both.rate_kbps_x / both.rate_kbps_y  # `adaptive` sets rates
        assert ((size[0] - size[1] * scale).abs() <= np.maximum(scale, 1)).all()
    assert (simulate(small(BUSY), seed=4).sinr_array() != first.sinr_array()).any()


def test_the_stock_schedulers_use_64qam_and_share_their_uplink():
    rr, pf = (simulate(small(STATIC), name) for name in ("lena-rr", "lena-pf"))
    assert rr.grants.mcs.max() > 20
    assert rr.summary["delivered_coverage"] == pf.summary["delivered_coverage"] == 1
    assert rr.summary["rbs_per_frame"] == pytest.approx(pf.summary["rbs_per_frame"], rel=0.01)


@pytest.mark.parametrize("name", BUILT_IN)
def test_our_schedulers_obey_a_real_cell_on_air(name):
    cell = {"radio.rbs": 25, "radio.pucch_rbs": 2, "radio.dft_lengths": True, "radio.max_mcs": 28}
    hard = {"radio.power_control": True, "channel.doppler_hz": 20, "phones.count": 1}
    run = simulate(
        small(cell, hard, {"radio.p0_dbm": -70, "video.deadline_ms": 200, "duration_s": 0.7}), name
    )
    grants = run.grants
    assert grants.start.min() >= 2 and (grants.start + grants.length).max() <= 23
    assert all(map(is_dft_length, grants.length.unique()))
    assert grants.mcs.max() > 20 and grants.attempt.max() > 0
    assert run.summary["goodput_kbps"] > 384


@pytest.mark.parametrize("name", ["round-robin", "proportional-fair", "max-rate"])
def test_the_rivals_carry_a_light_load_whole_and_leave_the_rest(name):
    summary = simulate(small({"duration_s": 2}), name).summary
    assert summary["good_bytes"] >= 0.99 * summary["offered_bytes"]
    assert summary["rbs_per_frame"] < 8 * 13  # 9.4 a camera at the highest MCS


def test_in_overload_max_rate_carries_most_and_round_robin_shares_rbs_evenly():
    load = {"site.cameras": 1, "site.size_m": 1200, "phones.count": 6}
    runs = {
        n: simulate(small(load), n, 2) for n in ("max-rate", "proportional-fair", "round-robin")
    }
    total = {name: run.summary["phone_throughput_kbps"] for name, run in runs.items()}
    assert total["max-rate"] > total["proportional-fair"]
    least = {name: run.phones.throughput_kbps.min() for name, run in runs.items()}
    assert least["proportional-fair"] > 2 * least["max-rate"]
    assert runs["round-robin"].phones.rbs_per_frame.min() > 0


def test_phones_get_more_under_mramc_than_under_greedy():
    scenario = paper(WITH_PHONES)
    mramc, greedy = (simulate(scenario, name).summary for name in ("mramc", "greedy"))
    assert mramc["phone_throughput_kbps"] > 1.5 * greedy["phone_throughput_kbps"] > 0
    assert 480 < mramc["rbs_per_frame"] + mramc["phone_rbs_per_frame"] <= 500


def test_alpha_moves_rbs_from_extra_views_to_phones_but_takes_no_first_view():
    scenario = paper(WITH_PHONES, {"radio.outer_loop": False})
    low, high, alone = (
        simulate(scenario, s) for s in ("m-mramc(alpha=0.3)", "m-mramc(alpha=9)", "mramc")
    )
    assert high.summary["phone_throughput_kbps"] > 1.5 * low.summary["phone_throughput_kbps"]
    assert high.summary["views_delivered"] < low.summary["views_delivered"] - 0.3
    assert high.summary["rbs_per_frame"] < low.summary["rbs_per_frame"] - 100
    for run in (low, high):
        assert (run.frames.planned_coverage >= alone.frames.planned_coverage).all()


@pytest.mark.parametrize("traffic", ["constant", "bursty"])
def test_phones_with_room_get_their_rate(traffic):
    phones = {"phones.count": 4, "phones.traffic": traffic, "phones.burst_bytes": 3000}
    summary = simulate(small(STATIC, phones, {"duration_s": 4})).summary
    assert summary["phone_throughput_kbps"] == pytest.approx(
        2000, rel=0.01 if traffic == "constant" else 0.15
    )
    assert 11 < summary["phone_delay_p50_ms"] < 35  # 5 ms to report, up to 10 to a frame, 6 to air


def test_a_full_buffer_phone_fills_the_band_at_the_standards_block_size():
    near = {"site.size_m": 100, "phones.count": 1}
    summary = simulate(small(STATIC, near), lambda frame: []).summary
    # TS 36.213: 21,384 bits a subframe for MCS 20 on 50 RBs, less headers.
    assert summary["phone_throughput_kbps"] == pytest.approx(21_384 * 1200 / 1243.5, rel=0.01)


@pytest.mark.own_ns3
def test_a_frame_tells_a_stateful_scheduler_what_happened():
    class Keeper:
        def __init__(self):
            self.frames = []

        def __call__(self, frame):
            self.frames.append(frame)
            return [Grant(frame.index // 50 % 2, 0, 0, 30)]

    keeper = Keeper()
    run = simulate(small(STATIC), keeper, in_process=True)
    frames = {frame.index: frame for frame in keeper.frames}
    assert (frames[50].previous, frames[51].previous) == ((0,), (1,))
    assert sum(frames[i].acks.sum() for i in range(1, 101)) == len(run.blocks)
    assert frames[7].sinr_age_ms.tolist() == run.sinr.query("frame == 7").age_ms.tolist()
    assert frames[7].phone_sinr_db.shape == (0, 50)
    assert frames[49].video_age_ms[0] < 100 and frames[49].video_age_ms[2] == np.inf
    assert frames[7].block_bits(frames[7].mcs(0, 0, 30), 30) == 8 * run.grants.block_bytes[7]
    with pytest.raises(ValueError, match="read-only"):
        frames[7].sinr_db[0, 0] = 0
