import inspect

import numpy as np
import pytest
from helpers import small, urban

from csrap_sched import simulate
from csrap_sched.schedulers import Coordinated

LOADED = {"video.rate_kbps": 1200, "warmup_s": 1, "duration_s": 0.6, "video.deadline_ms": 500}


@pytest.fixture(scope="module")
def run():
    return simulate(urban(LOADED), "coordinated")


def test_it_delivers_more_than_a_fixed_cover_under_load(run):
    rival = simulate(urban(LOADED), "fixed-cover").summary
    assert run.summary["delivered_coverage"] > rival["delivered_coverage"]
    assert run.summary["rbs_per_frame"] < rival["rbs_per_frame"]


def test_its_own_link_adaptation_keeps_near_its_error_target_and_within_power(run):
    assert 0.03 < run.summary["first_tx_bler"] < 0.15
    assert run.blocks.power_dbm.max() <= 23 + 1e-3


@pytest.mark.parametrize("idea", inspect.signature(Coordinated).parameters)
def test_each_switch_changes_the_grants(shared_run, idea):
    scenario = urban({"video.rate_kbps": 1200})
    grants = shared_run(scenario, "coordinated").grants
    assert not simulate(scenario, f"coordinated({idea}=false)").grants.equals(grants)


def test_it_gives_a_target_its_wanted_views_and_replaces_a_failed_camera(tmp_path):
    (tmp_path / "c.csv").write_text("id,x,y\na,50,0\nb,60,0\nc,70,0\n")
    (tmp_path / "t.csv").write_text("id,x,y,views\nt,60,10,2\n")
    site = {"site.cameras": tmp_path / "c.csv", "site.targets": tmp_path / "t.csv"}
    before = simulate(small(site, {"warmup_s": 1}), "coordinated")
    assert before.summary["views_delivered"] == pytest.approx(2)
    failure = {"camera": before.cameras.id[before.cameras.selected_share.idxmax()], "at_s": 0.2}
    after = simulate(small(site, {"failures": [failure], "duration_s": 2}), "coordinated")
    assert np.all(after.cameras.good_share[after.cameras.id != failure["camera"]] > 0.5)


class OwnChoice(Coordinated):
    def choose(self, frame, silent):
        return [0, 1]


def test_a_subclass_may_choose_the_cameras_itself():
    run = simulate(urban({"duration_s": 0.3}), OwnChoice)
    assert run.cameras["good_share"].gt(0.9).tolist()[:3] == [True, True, False]
