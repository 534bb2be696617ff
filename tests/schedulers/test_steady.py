"""`steady` in the full stack."""

import pytest
from helpers import STATIC, paper, small

from csrap_sched import simulate


def site(tmp_path, cameras, targets, header="id,x_m,y_m"):
    (tmp_path / "c.csv").write_text(f"id,x_m,y_m\n{cameras}")
    (tmp_path / "t.csv").write_text(f"{header}\n{targets}")
    return {"site.cameras": tmp_path / "c.csv", "site.targets": tmp_path / "t.csv"}


def test_it_delivers_where_mramc_does_worst_for_fewer_rbs(paper_run):
    steady, mramc = (paper_run(name, 4).summary for name in ("steady", "mramc"))
    assert steady["delivered_coverage"] >= 0.99 > mramc["delivered_coverage"]
    assert steady["rbs_per_frame"] <= 1.1 * mramc["rbs_per_frame"]
    assert steady["camera_switches_per_s"] < mramc["camera_switches_per_s"] / 5


@pytest.mark.parametrize(
    "change",
    [
        {"channel.doppler_hz": 5},
        {"site.fov_deg": 120, "site.view_distance_m": 80},
        {"site.deployment": "cell-edge"},
    ],
    ids=["5 Hz", "directional", "cell edge"],
)
def test_it_leads_mramc(change):
    scenario = paper(change, {"duration_s": 2})
    steady, mramc = (simulate(scenario, name).summary for name in ("steady", "mramc"))
    assert steady["delivered_coverage"] > mramc["delivered_coverage"]


def test_after_a_failure_other_cameras_take_over_within_500_ms():
    scenario = paper({"duration_s": 2.5, "site.view_distance_m": 70})
    before = simulate(paper({"duration_s": 1, "site.view_distance_m": 70}), "steady")
    used = before.cameras[before.cameras.selected_share == 1].nlargest(3, "targets_seen")
    failures = [{"camera": name, "at_s": 1 + 0.23 * i} for i, name in enumerate(used.id)]
    run = simulate(paper(scenario.model_dump(exclude_none=True), {"failures": failures}), "steady")
    others = run.coverage[~run.coverage.camera.isin(used.camera)].target
    orphans = set(run.coverage[run.coverage.camera.isin(used.camera)].target) & set(others)
    spells = run.blind_spells[run.blind_spells.target.isin(orphans)]
    assert len(spells) >= 3
    assert (spells.end_s - spells.start_s).max() < 0.5 and spells.end_s.max() < 1.46 + 0.5
    assert run.video_frames[run.video_frames.camera.isin(used.camera)].capture_s.max() < 1.46


def test_mramc_does_not_notice_a_failure(tmp_path):
    two = site(tmp_path, "a,50,0\nb,60,0\n", "t,55,0\n")
    scenario = small(STATIC, two, {"duration_s": 2, "failures": [{"camera": "a", "at_s": 0.5}]})
    assert simulate(scenario, "mramc").summary["longest_blind_s"] > 1.4
    assert simulate(scenario, "steady").summary["longest_blind_s"] < 0.3


def test_it_serves_a_camera_that_no_single_grant_can(tmp_path):
    far = small(STATIC, site(tmp_path, "a,1500,0\n", "t,1510,0\n"), {"duration_s": 2})
    assert simulate(far, "mramc").summary["planned_coverage"] == 0
    assert simulate(far, "steady").summary["delivered_coverage"] > 0.95


def test_it_honours_the_views_wanted(tmp_path):
    cameras = "a,50,0\nb,60,0\nc,70,0\nd,-50,0\ne,-60,0\n"
    wishes = site(tmp_path, cameras, "t,60,5,2\nu,-55,5,1\n", "id,x_m,y_m,views")
    assert simulate(small(STATIC, wishes), "steady").targets.views_delivered.tolist() == [2, 1]


@pytest.mark.parametrize("important", [0, 1])
def test_where_only_one_camera_fits_it_takes_the_target_with_priority(important, tmp_path):
    targets = f"t,100,0,{5 - 4 * important}\nu,-100,0,{1 + 4 * important}\n"
    two = site(tmp_path, "a,100,5\nb,-100,5\n", targets, "id,x_m,y_m,priority")
    run = simulate(small(STATIC, two, {"radio.rbs": 6, "video.rate_kbps": 1400}), "steady")
    assert run.targets.delivered_coverage.tolist() == [1 - important, important]
