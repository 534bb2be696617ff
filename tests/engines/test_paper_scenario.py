"""Whole runs of the built-in scenario."""

import numpy as np
import pytest
from helpers import STATIC, assert_same_run, paper, small, untimed

from csrap_sched import simulate
from csrap_sched.metrics.video import BYTE_CLASSES


def test_a_clean_channel_delivers_all_also_past_the_frame_numbers_wrap():
    run = simulate(paper(STATIC, {"duration_s": 12}))
    assert run.summary["planned_coverage"] == 1
    assert run.summary["delivered_coverage"] >= 0.995
    assert run.frames.delivered_coverage[1000:].mean() >= 0.995
    assert run.summary["first_tx_bler"] == 0


@pytest.mark.parametrize("seed", range(1, 6))
def test_errors_are_rare_and_every_byte_has_one_class(paper_run, seed):
    run = paper_run("mramc", seed)
    first = run.blocks[run.blocks.attempt == 0]
    assert run.summary["first_tx_bler"] == (first.outcome != "ok").mean() <= 0.12
    assert (run.blocks.outcome == "lost").sum() / len(first) <= 0.002
    classes = run.video_frames[[f"{name}_bytes" for name in BYTE_CLASSES]]
    assert (classes.sum(axis=1) == run.video_frames.offered_bytes).all()
    assert run.summary["settled"]
    assert classes.to_numpy().sum() == run.summary["offered_bytes"] > 5e6
    # The eNB's PHY counts the same bytes from the other side, with about 4.5% of headers.
    on_air_kbps = run.blocks.decoded_bytes.sum() / 125 / 10
    assert on_air_kbps / run.summary["throughput_kbps"] == pytest.approx(1.045, abs=0.015)


def test_the_metrics_follow_from_the_tables_by_their_definitions(paper_run):
    run = paper_run("mramc", 4)
    video = run.video_frames
    for _, frames in video.groupby("camera"):
        good = None  # unknown until the window's first I frame
        for frame in frames.itertuples():
            if frame.type == "I" or good is not None:
                good = frame.latency_ms <= 500 and (frame.type == "I" or good)
                assert frame.good == good
    # On a grid of 1 ms, from 0.1 s: earlier video frames were captured before the window.
    times = np.arange(100, 10_000) / 1000 + 0.0005
    covered = np.zeros((40, len(times)), bool)
    targets = run.coverage.groupby("camera").target.agg(list)
    for frame in video[video.good].itertuples():
        during = (times >= frame.capture_s) & (times < frame.capture_s + 1 / 15)
        covered[targets[frame.camera]] |= during
    assert covered.mean() == pytest.approx(run.frames.delivered_coverage[10:].mean(), abs=2e-4)
    assert run.summary["delivered_coverage"] == pytest.approx(run.frames.delivered_coverage.mean())
    assert run.summary["delivered_coverage"] < run.summary["planned_coverage"] < 1
    longest = max(len(gap) for row in covered for gap in bytes(row).split(b"\1"))
    assert run.summary["longest_blind_s"] == pytest.approx(longest / 1000, abs=0.002)
    # By capture, it differs only in what was under way at the window's two ends.
    by_capture = video.offered_bytes[video.good].sum() / 125 / 10
    assert run.summary["goodput_kbps"] == pytest.approx(by_capture, rel=0.01)
    assert run.summary["latency_p99_ms"] == pytest.approx(video.latency_ms.quantile(0.99))
    sinr = run.sinr
    assert run.summary["camera_switches_per_s"] == (sinr.selected & ~sinr.was_selected).sum() / 10


@pytest.mark.parametrize("in_process", [False, True])
def test_a_seed_gives_identical_tables_twice_in_one_process(in_process):
    scenario = small({"site.size_m": 1000, "channel.doppler_hz": 30, "phones.count": 1})
    first = simulate(scenario, seed=7)
    other = simulate(small({"radio.rbs": 25, "radio.power_control": True}), in_process=in_process)
    again = simulate(scenario, seed=7, in_process=in_process)
    assert first.summary["first_tx_bler"] > 0
    assert untimed(again.summary) != untimed(other.summary)
    assert len(first.blocks) > 100
    assert_same_run(first, again)


def test_a_target_that_nobody_sees_is_a_result():
    run = simulate(small(STATIC, {"site.cameras": 2, "site.view_distance_m": 5}))
    assert run.summary["targets_in_view"] == 2
    assert run.summary["delivered_coverage"] == pytest.approx(2 / 6)
    assert run.targets.longest_blind_s.tolist() == [0, 0, 1, 1, 1, 1]
