import numpy as np
import pytest
from films import filmed, write_film
from helpers import STATIC, small, urban

from csrap_sched import Grant, InputError, capacity, simulate
from csrap_sched.schedulers import Adaptive

LONG = {"warmup_s": 1, "duration_s": 2, "video.deadline_ms": 500}
WIDE = {"video.rungs_kbps": [100, 200, 400, 600, 800, 1200, 1600, 2400, 3200, 4800]}


def rates_of(run):
    return run.video_frames.groupby("camera").rate_kbps.mean()


def listed(folder, cameras, targets):
    (folder / "c.csv").write_text(cameras)
    (folder / "t.csv").write_text(targets)
    return {"site.cameras": folder / "c.csv", "site.targets": folder / "t.csv"}


@pytest.mark.parametrize("rbs", [15, 50])
def test_it_fills_a_cell_of_any_width_and_keeps_its_coverage(rbs):
    """At MCS 20 an RB carries about 430 bits (TS 36.213)."""
    site = {"site.cameras": 20, "site.targets": 20, "radio.rbs": rbs}
    summary = simulate(small(STATIC, LONG, WIDE, site), "adaptive").summary
    assert summary["delivered_coverage"] > 0.99
    assert 0.7 < summary["goodput_kbps"] / (430 * rbs) < 1


def test_where_one_rate_would_break_it_covers_first():
    scenario = urban(LONG, {"radio.rbs": 15, "radio.pucch_rbs": 1, "video.rate_kbps": 1024})
    ours, fixed = (simulate(scenario, name).summary for name in ("adaptive", "coordinated"))
    assert ours["delivered_coverage"] > 0.97 and fixed["delivered_coverage"] < 0.8


def test_a_target_of_higher_priority_gets_a_higher_rate(tmp_path):
    rows = "".join(f"{60 * n},100,{8 if n == 0 else 1}\n" for n in range(-6, 6))
    site = listed(tmp_path, "x_m,y_m,unused\n" + rows, "x_m,y_m,priority\n" + rows)
    rates = rates_of(simulate(small(STATIC, LONG, WIDE, site, {"radio.rbs": 25}), "adaptive"))
    assert rates[6] > 1.7 * rates.drop(6).mean()


def test_a_harder_scene_gets_a_higher_rate(tmp_path):
    write_film(tmp_path / "busy.mkv", size=(320, 192), fps=15)
    rows = "x_m,y_m\n" + "".join(f"{60 * n},100\n" for n in range(-6, 6))
    video = {"video.scene": [tmp_path / "busy.mkv", "synthetic"], "video.scene_width": 192}
    video |= {"radio.rbs": 6, "radio.max_mcs": 12, "video.rungs_kbps": [32, 64, 128]}
    run = simulate(filmed(STATIC, LONG, listed(tmp_path, rows, rows), video), "adaptive")
    psnr = run.pictures.groupby([run.pictures.camera % 2, "rate_kbps"]).psnr_db.mean()
    harder = int(psnr[1, 64] < psnr[0, 64])
    rates = rates_of(run).groupby(np.arange(12) % 2).mean()
    assert rates[harder] > 1.2 * rates[1 - harder]


class Unlucky(Adaptive):
    """Once, it sends the queue at an MCS far above the link's."""

    is_over = False

    def serve(self, frame, cameras):
        plan = super().serve(frame, cameras)
        if frame.index >= 30 and plan.grants and not self.is_over:
            self.is_over, plan.grants = True, [Grant(0, 0, 0, 50, 20)]
        return plan


@pytest.mark.parametrize("grace_ms", [0, 100])
def test_a_lost_block_costs_only_the_video_frames_up_to_the_restart(grace_ms, tmp_path):
    """HARQ gives up after 28 ms, and the order takes about 40 more; a video frame lasts 67 ms."""
    site = listed(tmp_path, "x_m,y_m\n1500,0\n", "x_m,y_m\n1500,0\n")
    scenario = small(
        STATIC, site, {"video.gop": 60, "video.rungs_kbps": [128], "video.grace_ms": grace_ms}
    )
    ours, slow = (simulate(scenario, Unlucky(restarts=on)) for on in (True, False))
    assert ours.sinr.lost_blocks.sum() == (ours.blocks.outcome == "lost").sum() == 1
    told = int(ours.sinr.query("lost_blocks > 0").frame.iloc[0])
    assert told - ours.blocks.query("outcome == 'lost'").frame.iloc[0] in (1, 2)
    assert ours.frame(told).lost_blocks.tolist() == [1]
    assert 1 <= (~ours.video_frames.good).sum() <= 2 < (~slow.video_frames.good).sum()


def test_each_switch_changes_the_grants():
    scenario = urban(WIDE, {"duration_s": 0.8, "channel.doppler_hz": 30, "radio.rbs": 25})
    grants = simulate(scenario, "adaptive").grants
    for idea in "worth", "feedback", "deadlines":
        assert not simulate(scenario, f"adaptive({idea}=false)").grants.equals(grants), idea
    with pytest.raises(InputError, match="load must be above 0"):
        simulate(scenario, "adaptive(load=2)")


def test_it_has_no_capacity():
    results = capacity(small({"duration_s": 0.3, "video.gop": 2}), ["adaptive"], 1)
    assert results.capacities["outcome"].tolist() == ["failed"]
    assert "adaptive sets the video rates itself" in repr(results)


def test_cameras_beyond_reach_do_not_make_it_give_up_those_that_are_only_weak(tmp_path):
    """Their queues grow whatever the rates are. Each camera has a target of its own."""
    losses_db = [100] * 2 + [122] * 6 + [138] * 4
    (tmp_path / "c.csv").write_text("x,y\n" + "".join(f"{80 * n},50\n" for n in range(12)))
    rows = "".join(f"{camera},0,{loss}\n" for camera, loss in enumerate(losses_db))
    (tmp_path / "l.csv").write_text(f"camera,cell,loss_db\n{rows}")
    site = dict.fromkeys(("site.cameras", "site.targets"), tmp_path / "c.csv")
    site |= {"channel.losses": tmp_path / "l.csv", "duration_s": 1, "warmup_s": 0.7}
    run = simulate(urban(site, {"video.deadline_ms": 500}), "adaptive")
    assert run.targets["delivered_coverage"][:8].min() > 0.95
    assert run.targets["delivered_coverage"][8:].mean() < 0.5
