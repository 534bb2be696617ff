import math

import numpy as np
import pandas as pd
import pytest
from helpers import STATIC, csrap, sets, small
from hypothesis import given
from hypothesis import strategies as st

from csrap_sched import InputError, capacity, load_results, plots
from csrap_sched.study.ladder import HIGHEST, LOWEST, Ladder, Trial

RATES = {rung: 400 * 2 ** (rung / 8) for rung in range(LOWEST, HIGHEST + 1)}
# Three near cameras that each see a target alone, on 6 RBs.
CELL = STATIC | {"radio.rbs": 6, "duration_s": 2, "warmup_s": 1, "traces": []}


def search(coverage, settles=lambda rate, doublings: True, seeds=3):
    ladder, runs = Ladder(RATES, 0.98, seeds), 0
    while wanted := ladder.wanted():
        for rung, seed, doublings in wanted:
            is_settled = settles(RATES[rung], doublings)
            found = coverage(RATES[rung], seed) if is_settled else 1  # a filling queue hides all
            ladder.trials.setdefault(rung, {})[seed] = Trial(found, is_settled, doublings)
            runs += 1
    return ladder.estimate(), runs / seeds


def breaking_at(rate_kbps):
    return lambda rate, seed: min(0.98 * rate_kbps / rate, 1)


@given(st.floats(51, 6300))
def test_the_search_brackets_any_capacity_in_a_few_rates(true):
    found, rates_tried = search(breaking_at(true))
    assert found.outcome == "found" and rates_tried <= 10
    assert found.held_kbps * 0.999 <= true <= found.broke_kbps < 1.1 * found.held_kbps
    assert found.rate_kbps == pytest.approx(true, rel=0.05)


def test_outside_the_range_it_gives_no_number():
    for true, outcome in (10, "below"), (10**5, "above"):
        found, _ = search(breaking_at(true))
        assert found.outcome == outcome and math.isnan(found.rate_kbps)


def test_an_unsettled_run_is_repeated_and_never_counts():
    slow, _ = search(breaking_at(500), lambda rate, doublings: rate < 500 or doublings == 2)
    assert slow == search(breaking_at(500))[0]
    never, _ = search(breaking_at(500), lambda rate, doublings: rate < 500)
    assert never.outcome == "unsettled" and 450 < never.rate_kbps < 500


def test_the_interval_holds_the_true_capacity_where_seeds_are_normal():
    def spread_by(shifts):
        return lambda rate, seed: 0.98 - 0.03 * math.log(rate / 555) + shifts[seed]

    rng = np.random.default_rng(1)
    found = [search(spread_by(rng.normal(0, 0.003, 3)))[0] for _ in range(400)]
    assert 0.92 < np.mean([each.low_kbps <= 555 <= each.high_kbps for each in found]) < 0.98


def test_seeds_that_agree_leave_the_capacity_between_the_two_rates():
    found, _ = search(breaking_at(500))
    assert (found.low_kbps, found.high_kbps) == pytest.approx((found.held_kbps, found.broke_kbps))


@pytest.fixture
def site(tmp_path):
    (tmp_path / "c.csv").write_text("x,y\n100,0\n-100,0\n0,100\n")
    (tmp_path / "t.csv").write_text("x,y\n100,5\n-100,5\n5,100\n0,-200\n")  # the last is unseen
    return {"site.cameras": tmp_path / "c.csv", "site.targets": tmp_path / "t.csv"}


def test_a_cells_capacity_is_just_under_its_transport_blocks(site, tmp_path):
    command = ["capacity", "paper", "--schedulers", "round-robin", "--seeds", 2]
    command += [*sets(site, CELL, {"video.rate_kbps": 700}), "--out", tmp_path / "out"]
    done = csrap(*command)
    assert done.returncode == 0, done.stderr
    (rate,) = pd.read_csv(tmp_path / "out/capacity.csv")["rate_kbps"]
    most = 2600 / 3  # TS 36.213: 2,600 bits a millisecond on 6 RBs at MCS 20
    assert 0.75 * most < rate < most and f"{rate:.0f} (" in done.stdout
    results = load_results(tmp_path / "out")
    assert results.capacities["rate_kbps"].tolist() == [rate]
    assert results.runs["in_view_coverage"].max() == 1 > results.runs["delivered_coverage"].max()
    x, y = plots.plot_capacity(results).lines[0].get_data()
    assert np.interp(rate, x, y) == pytest.approx(98, abs=0.5)
    assert "rate_kbps" in plots.plot_tradeoff(results).get_xlabel()
    assert len(plots.plot_curves(results, "in_view_coverage").lines) > 0
    again = csrap(*command)
    assert again.stdout == done.stdout
    assert all(line.startswith("0 of") for line in again.stderr.splitlines() if "to do" in line)
    assert csrap("export", tmp_path / "out").returncode == 0
    assert (tmp_path / "out/export/capacity.csv").exists()


def test_a_failing_scheduler_is_reported_and_the_others_go_on(site):
    def broken(frame):
        raise ValueError("no")

    def silent(frame):
        return []

    results = capacity(small(site, {"duration_s": 0.14, "video.gop": 1}), [broken, silent], 1)
    assert results.capacities["outcome"].tolist() == ["failed", "below"]
    assert "below 48, the lowest rate tried" in repr(results) and len(results.failures) == 1
    plots.plot_capacity(results)


@pytest.mark.parametrize(
    ("changes", "coverage", "cause"),
    [
        ({}, 98, "such as 0.98"),
        ({}, 0.98, "two GOPs.*duration_s to at least 2\\."),
        ({"engine": "snapshot"}, 0.98, "engine"),
        ({"video.rate_max_kbps": 900}, 0.98, "rate_max_kbps"),
    ],
)
def test_a_search_that_would_mean_nothing_is_refused(changes, coverage, cause):
    with pytest.raises(InputError, match=cause):
        capacity(small(changes), "mramc", coverage=coverage)


def test_a_site_with_no_target_in_view_is_refused(site):
    with pytest.raises(InputError, match="no camera sees a target"):
        capacity(small(site, CELL, {"site.view_distance_m": 1}), "mramc")


def test_cameras_with_rates_of_their_own_are_refused(site):
    site["site.cameras"].write_text("x,y,rate_kbps\n100,0,500\n0,100,\n")
    with pytest.raises(InputError, match=r"c\.csv: 1 of its cameras have a rate of their own"):
        capacity(small(site, CELL), "mramc")
    off = {"site.camera_columns.rate": False, "video.rate_kbps": 20_000}
    assert capacity(small(site, CELL, off), "mramc", 1).capacities["outcome"][0] == "below"
