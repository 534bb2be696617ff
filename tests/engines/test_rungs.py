"""Rates that a scheduler chooses."""

import sys

import numpy as np
import pytest
from films import filmed
from helpers import STATIC, assert_same_run, small

from csrap_sched import GrantError, Plan, simulate, start
from csrap_sched.schedulers import ProportionalFair

EVEN = {"video.size_variation": 0, "duration_s": 2.5, "site.cameras": 3}


class Doubling(ProportionalFair):
    """Orders twice the rate for camera 0, which streams, and for camera 1, which starts later."""

    def __call__(self, frame):
        plan = self.serve(frame, [0, 2] if frame.index < 100 else [0, 1, 2])
        plan.rates_kbps = {0: 768, 1: 768} if frame.index == 20 else None
        plan.notes = {"has_av": "av" in sys.modules}
        return plan


@pytest.mark.parametrize("delay_ms", [0, 700])
def test_a_rate_holds_from_the_first_i_frame_after_the_delay_and_the_demand_follows(delay_ms):
    run = simulate(small(STATIC, EVEN, {"video.control_delay_ms": delay_ms}), Doubling)
    video = dict(tuple(run.video_frames.groupby("camera")))
    arrives_s = (200 - 6 + delay_ms) / 1000
    switch_s = video[0].capture_s[(video[0].type == "I") & (video[0].capture_s >= arrives_s)].min()
    assert switch_s < 2.4 and not run.summary["note_has_av"]
    assert video[0].rate_kbps.tolist() == np.where(video[0].capture_s < switch_s, 384, 768).tolist()
    assert set(video[1].rate_kbps) == {768} and set(video[2].rate_kbps) == {384}
    for rows in video.values():  # a GOP of 1 s has an I frame of 5 parts, and 14 P frames of 1
        part = rows.rate_kbps * 125 / 19
        assert np.allclose(rows.offered_bytes, part * np.where(rows.type == "I", 5, 1), atol=2)
    told = run.sinr.pivot(index="frame", columns="camera", values="rate_kbps").eq(768).idxmax()
    assert told[0] / 100 == pytest.approx(switch_s + 0.016, abs=0.011)
    assert told[1] / 100 == pytest.approx(arrives_s + 0.016, abs=0.011)
    expected = [
        simulate(small({"video.rate_kbps": r, "duration_s": 0.01})).cameras.demand_bits[0]
        for r in (768, 384)
    ]
    assert run.frame(249).demand_bits[1:].tolist() == expected
    assert run.frame(0).demand_bits.tolist() == [expected[1]] * 3


def test_a_trace_is_scaled_too(tmp_path):
    (tmp_path / "t.csv").write_text("type,time_ms,bytes\nI,0,9600\nP,100,2400\nP,200,2400\n")
    video = simulate(
        small(STATIC, EVEN, {"video.trace": tmp_path / "t.csv"}), Doubling
    ).video_frames
    assert set(video.offered_bytes[video.camera == 1]) == {19200, 4800}


def test_stepping_sees_the_same_rates_and_the_encoders_own_quality():
    def cycling(frame):
        plan = fair(frame)
        plan.rates_kbps = [frame.rungs_kbps[frame.index // 40 % 3]] * frame.cameras
        return plan

    fair = ProportionalFair()
    run = simulate(filmed(), cycling)
    with start(filmed()) as simulation:
        for frame in simulation:
            if frame.index == 99:
                reported = frame.video_psnr_db
            simulation.answer(cycling(frame))
    assert_same_run(simulation.run, run)
    arrived = run.video_frames[run.video_frames.arrival_s < 0.984].groupby("camera").number.max()
    last = run.pictures.merge(arrived.reset_index())
    assert reported == pytest.approx(last.psnr_db, abs=0.006)
    assert run.frame(99).video_psnr_db.tolist() == reported.tolist()


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        ({0: 300}, "300 is none of video.rungs_kbps: 64, 128"),
        ([384], "each of the 8"),
        ({8: 384}, "map cameras"),
        ({0: np.nan}, "a number"),
    ],
)
def test_a_wrong_rate_is_refused(rates, message):
    with pytest.raises(GrantError, match=f"rates_kbps is refused.*{message}"):
        simulate(small(), lambda frame: Plan([], rates_kbps=rates))
