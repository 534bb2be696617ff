"""Our schedulers where cameras are at the limit of their power."""

import pytest
from helpers import small

from csrap_sched import simulate


@pytest.mark.parametrize("scheduler", ["steady", "coordinated", "adaptive"])
def test_a_camera_that_only_narrow_runs_can_carry_is_served(scheduler, tmp_path):
    """23 dBm less 139 dB is 0.4 dB over one RB's noise of -116.4 dBm, and -6.6 dB over five's.

    Five RBs need -5.75 dB at the lowest MCS. The third camera is beyond any run.
    """
    (tmp_path / "c.csv").write_text("x,y\n0,50\n100,50\n200,50\n")
    (tmp_path / "l.csv").write_text("camera,cell,loss_db\n0,0,100\n1,0,139\n2,0,160\n")
    site = dict.fromkeys(("site.cameras", "site.targets"), tmp_path / "c.csv")
    site |= {"channel.losses": tmp_path / "l.csv", "channel.interference_margin_db": 0}
    video = {"video.rate_kbps": 96, "video.deadline_ms": 500, "duration_s": 1, "warmup_s": 1}
    run = simulate(small(site, video, {"channel.fading": "etu"}), scheduler)
    assert (run.targets["delivered_coverage"] > 0.8).tolist() == [True, True, False]
    assert run.blocks.query("camera == 1")["length"].max() <= 3 or scheduler == "steady"
