import inspect

import numpy as np
import pytest
from helpers import STATIC, small, urban

from csrap_sched import InputError, simulate
from csrap_sched.schedulers import Coordinated

SWITCHES = [n for n, p in inspect.signature(Coordinated).parameters.items() if p.default is True]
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


def test_a_higher_error_target_fails_more_blocks_and_one_out_of_range_is_refused(run):
    bold = simulate(urban(LOADED), "coordinated(bler_target=0.4)").summary
    assert bold["first_tx_bler"] > 1.5 * run.summary["first_tx_bler"]
    for wrong in (0, 0.6, "a", False):
        with pytest.raises(InputError, match="bler_target must be"):
            Coordinated(bler_target=wrong)


@pytest.mark.parametrize(
    ("name", "cameras", "rate_kbps", "most"),
    [("coordinated", 10, 450, 5), ("tracker", 10, 450, 5), ("adaptive", 80, 64, 40)],
)
def test_in_overload_it_serves_those_that_fit_and_the_highest_priority(
    tmp_path, name, cameras, rate_kbps, most
):
    """Each camera sees one target. TS 36.213: 6 RBs carry 2,600 kbit/s, so `most` cameras fit."""
    places = [(20 * (n % 10) - 90, 20 * (n // 10) + 30) for n in range(cameras)]
    (tmp_path / "c.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in places))
    rows = (f"{x},{y + 1},{10 if n % 10 == 7 else 1}\n" for n, (x, y) in enumerate(places))
    (tmp_path / "t.csv").write_text("x,y,priority\n" + "".join(rows))
    site = {"site.cameras": tmp_path / "c.csv", "site.targets": tmp_path / "t.csv"}
    cell = {"site.view_distance_m": 5, "radio.rbs": 6, "video.rate_kbps": rate_kbps}
    targets = simulate(small(site, cell, STATIC, {"warmup_s": 2.5}), name).targets
    assert 0.75 * most < targets.delivered_coverage.sum() <= most + 0.5
    assert targets.delivered_coverage[targets.priority == 10].mean() >= 0.95


@pytest.mark.parametrize("idea", SWITCHES)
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
