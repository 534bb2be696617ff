"""tests/stored holds results of each release, as that release wrote them. Never rewrite one."""

import math
import shutil

import pytest
from helpers import ROOT

from csrap_sched import load_results, load_run, load_scenario, solve
from csrap_sched.report.page import write_report
from csrap_sched.results.export import as_lena, tables_of
from csrap_sched.study.capacity.text import capacity_notes


def test_format_1_opens_whole(tmp_path):
    results = load_results(shutil.copytree(ROOT / "tests/stored/format1", tmp_path / "study"))
    run = results.run("mramc", 1)
    assert len(tables_of(run)) == 12
    assert run.sinr_array().shape == (20, 2, 6)
    assert results.runs.rbs_per_frame[0] == run.grants.length.sum() / 20 > 0
    assert solve(run.frame(3)).rbs == run.frames.rbs[3]
    assert load_scenario(run.folder / "scenario.toml").video.rate_kbps == 100
    assert as_lena(run)["UlMacStats.txt"].count(b"\n") == len(run.grants) + 1
    for source in (results, run):
        assert "mramc" in write_report(source).read_text()


def assert_has_all_tables(run):
    assert len(tables_of(run)) == 1 + len(list(run.folder.glob("*.parquet")))


@pytest.fixture
def second(tmp_path):
    return shutil.copytree(ROOT / "tests/stored/77d0b3f", tmp_path / "stored")


def test_a_network_run_of_the_second_release_opens_whole(second):
    run = load_run(second / "network")
    assert_has_all_tables(run)
    assert run.summary["in_view_coverage"] == run.summary["delivered_coverage"] == 1
    assert run.frame(3).loss_db.shape == (6, 3) and solve(run.frame(3), "steady").rbs > 0
    assert as_lena(run)["UlMacStats.txt"].count(b"\n") == len(run.grants) + 1
    assert "Cells, the busiest first" in write_report(run).read_text()


def test_its_pictures_open_and_say_that_their_rule_was_another(second):
    run = load_run(second / "pictures")
    assert run.summary["psnr_db"] == pytest.approx(45.05, abs=0.005) and len(run.screens) > 0
    assert "paid for redundant cameras" in write_report(run).read_text()


def test_its_capacity_opens_without_showing_the_interval(second):
    results = load_results(second / "capacity")
    (row,) = results.capacities.itertuples()
    assert (row.rate_kbps, row.low_kbps, row.held_kbps) == (883.3, 594.3, 856.2)
    assert math.isnan(row.typical_kbps) and results.capacities_by_seed.empty
    assert results.run("round-robin", 2).summary["in_view_coverage"] == 1
    for text in (repr(results), write_report(results).read_text()):
        assert "883" in text and "594 to" not in text and "Search again" in text


@pytest.fixture
def third(tmp_path):
    return shutil.copytree(ROOT / "tests/stored/da19b6e", tmp_path / "stored")


def test_moving_targets_of_the_third_release_open_whole(third):
    run = load_run(third / "motion")
    assert_has_all_tables(run)
    frame, last = run.frame(19), run.sightings.query("frame <= 19").groupby("target").last()
    assert frame.has_motion and frame.target_xy_m[:, 0].tolist() == last["x_m"].tolist()
    assert "tracker" in write_report(run).read_text()


def test_its_capacity_opens_and_says_so_if_an_unsettled_seed_was_counted_low(third):
    results = load_results(third / "capacity")
    assert results.capacities["typical_kbps"].tolist() == [1145.9]
    assert "1146" in write_report(results).read_text() and "Search again" not in repr(results)
    by_seed = results.capacities_by_seed.assign(outcome="unsettled", rate_kbps=1131.0)
    assert "biases the ratios" in capacity_notes(results.capacities, by_seed)[-1]
