"""The grace time, fairness and packets, on three cameras that each see one target."""

import numpy as np
import pytest
from helpers import STATIC, small

from csrap_sched import Plan, simulate
from csrap_sched.toolkit import Queues, Turns


@pytest.fixture
def site(tmp_path):
    (tmp_path / "c.csv").write_text("x,y\n100,0\n-100,0\n0,100\n")
    (tmp_path / "t.csv").write_text("x,y\n100,5\n-100,5\n5,100\n0,-200\n")  # the last is unseen
    files = {"site.cameras": tmp_path / "c.csv", "site.targets": tmp_path / "t.csv"}
    return files | STATIC | {"warmup_s": 1, "duration_s": 2}


def serving(chosen):
    def scheduler(frame):
        return Plan(Turns().serve(Queues(frame, chosen(frame))), chosen(frame))

    return scheduler


@pytest.mark.parametrize(("grace_ms", "restarts"), [(0, True), (20, True), (30, False)])
def test_a_gap_restarts_the_gop_only_if_it_outlasts_the_grace(site, grace_ms, restarts):
    with_gaps = serving(lambda frame: [0] if frame.index % 25 >= 3 else [])
    frames = simulate(small(site, {"video.grace_ms": grace_ms}), with_gaps).video_frames
    assert (frames.type == "I").sum() == pytest.approx(8 if restarts else 2, abs=1)
    assert restarts or (len(frames) == 30 and frames.good.all())


@pytest.mark.parametrize("grace_ms", [0, 100])
def test_an_ordered_restart_brings_an_i_frame_at_the_next_capture(site, grace_ms):
    def restarting(frame):
        plan = serving(lambda frame: [0])(frame)
        return Plan(plan.grants, [0], restarts=[0, 1] * (frame.index in (30, 120)))

    run = simulate(small(site, {"video.grace_ms": grace_ms, "video.gop": 100}), restarting)
    frames = run.video_frames
    late_s = frames.capture_s[frames.type == "I"] - np.array([0.3, 1.2]) - 0.02  # the control delay
    assert late_s.between(-0.01, 1 / 15).all() and len(frames) == 30 and frames.good.all()


def test_a_camera_stops_once_its_grace_is_over(site):
    until_half = serving(lambda frame: [0] if frame.index < 50 else [])
    frames = simulate(small(site, {"video.grace_ms": 400}), until_half).video_frames
    assert 0.92 - 1 / 15 <= frames.capture_s.max() <= 0.93  # with the control delay


@pytest.mark.parametrize("served", [0, 1, 2, 3])
def test_fairness_is_the_share_of_the_targets_in_view_that_are_served(site, served):
    summary = simulate(small(site), serving(lambda frame: range(served))).summary
    assert summary["fairness"] == pytest.approx(served / 3 or np.nan, nan_ok=True)


def test_packets_match_the_bytes_of_each_class(site):
    changes = {"radio.rbs": 6, "video.rate_kbps": 1200, "video.packet_bytes": 500}
    run = simulate(small(site, changes), "max-rate")
    frames, total = run.video_frames, run.summary
    assert total["offered_packets"] == np.ceil(frames.offered_bytes / 500).sum()
    assert total["received_packets"] > 0 and total["dropped_at_camera_packets"] > 0
    received = frames.good_bytes + frames.late_bytes + frames.undecodable_bytes
    assert frames.received_packets.equals(-(received // -500).astype(frames.received_packets.dtype))
    assert run.cameras.received_packets.sum() == total["received_packets"]
