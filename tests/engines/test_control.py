"""Python is in control of the real stack."""

from pathlib import Path

import pandas as pd
import pytest
from helpers import STATIC, small

from csrap_sched import Grant, Plan, simulate
from csrap_sched.schedulers.paper.mramc import mramc

HARSH = {"site.size_m": 1000, "channel.doppler_hz": 30}  # stale reports: many retransmissions


def test_a_scheduler_that_grants_nothing_delivers_nothing():
    summary = simulate(small(), lambda frame: Plan([], range(frame.cameras))).summary
    assert summary["offered_bytes"] > 300_000
    assert summary["dropped_at_camera_bytes"] == summary["offered_bytes"]
    assert summary["throughput_kbps"] == summary["delivered_coverage"] == 0
    assert summary["rbs_per_frame"] == 0
    assert summary["longest_blind_s"] == 1


def test_an_unselected_camera_does_not_encode():
    run = simulate(small(), lambda frame: [])
    assert run.summary["offered_bytes"] == run.summary["planned_coverage"] == 0
    assert run.grants.empty and run.video_frames.empty


@pytest.mark.parametrize("lean", [True, False])
def test_the_phy_sends_exactly_the_grants_table(lean, tmp_path):
    header = str(Path(__file__).with_name("air_probe.h"))

    def watched(frame):
        if frame.index == -20:
            import cppyy

            cppyy.include(header)
            cppyy.gbl.probe.Start(str(tmp_path))
        return mramc(frame)

    run = simulate(small(HARSH, {"ns3.lean": lean}), watched)
    zero = run.summary["ns3_zero_ms"]

    def seen(name):
        rows = pd.read_csv(tmp_path / name, header=None)
        return sorted(map(tuple, rows[rows[0].between(zero, zero + 999)].to_numpy().tolist()))

    def tti(row):
        return zero + 10 * row.frame + row.slot

    assert (run.grants.attempt > 0).sum() > 10
    assert seen("dcis.csv") == sorted(
        (tti(g), g.rnti, g.mcs, g.block_bytes, g.attempt == 0) for g in run.grants.itertuples()
    )
    assert seen("air.csv") == sorted(
        (tti(b), b.camera, rb)
        for b in run.blocks.itertuples()
        for rb in range(b.start, b.start + b.length)
    )
    assert run.summary["rbs_per_frame"] == run.grants.length.sum() / 100


def test_the_grants_table_holds_what_python_answered():
    def planned(index):
        return Grant(index % 8, index % 10, index % 30, 1 + index % 20, index % 21)

    run = simulate(small(STATIC), lambda frame: [planned(frame.index)])
    columns = ["camera", "slot", "start", "length", "mcs"]
    assert run.grants[columns].to_numpy().tolist() == [list(planned(i)) for i in range(100)]


def test_a_failed_block_is_sent_again_7_ms_later_at_most_three_times():
    far = {"site.cameras": 1, "site.size_m": 4000, "site.deployment": "cell-edge"}
    hopeless = {"radio.tx_power_dbm": 5}
    run = simulate(small(STATIC, far, hopeless), lambda frame: [Grant(0, 0, 0, 10, 20)])
    blocks = run.blocks.assign(tti=lambda b: 10 * b.frame + b.slot)
    assert ((blocks.tti - 7 * blocks.attempt) % 10 == 0).all()
    assert set(blocks.attempt) == {0, 1, 2, 3}
    assert ((blocks.outcome == "lost") == (blocks.attempt == 3)).all()
    assert run.summary["lost_on_air_bytes"] > 0 == run.summary["throughput_kbps"]


def test_retransmissions_displace_new_grants_in_a_full_frame_and_each_is_counted():
    def full(frame):
        return [Grant((2 * s + h) % 8, s, 25 * h, 25 - 5 * h) for s in range(10) for h in (0, 1)]

    run = simulate(small(HARSH, {"video.rate_kbps": 3000, "radio.dft_lengths": True}), full)
    grants, summary = run.grants, run.summary
    assert (grants.attempt == 0).sum() + summary["grants_dropped"] == 20 * 100
    for change in ("moved", "shortened"):
        assert (grants.change == change).sum() == summary[f"grants_{change}"]
    assert summary["grants_dropped"] > 0 and summary["grants_shortened"] > 0
    assert not grants.duplicated(["frame", "slot", "camera"]).any()
    assert not grants.length.isin([7, 11, 13, 14, 17, 19, 21, 22, 23]).any()


def test_a_newly_selected_camera_starts_with_an_i_frame_after_the_control_delay():
    def from_frame_30(frame):
        return [Grant(0, 0, 0, 50)] if frame.index >= 30 else []

    video = simulate(
        small(STATIC, {"duration_s": 2, "video.control_delay_ms": 100}), from_frame_30
    ).video_frames
    decided_s = 0.3 - 0.006
    assert decided_s + 0.1 <= video.capture_s[0] < decided_s + 0.1 + 1 / 15
    assert "".join(video.type[:17]) == "I" + 14 * "P" + "IP"
    assert video.good.all()


def test_the_buffer_report_is_enough_to_carry_the_video_and_wastes_little():
    def on_demand(frame):
        return Plan([Grant(0, 0, 0, 20)] if frame.buffer_bytes[0] else [], [0])

    run = simulate(small(STATIC, {"duration_s": 3}), on_demand)
    assert run.video_frames.good.all()
    assert len(run.grants) < 200
    assert len(run.blocks) > 0.8 * len(run.grants)
