import math

import numpy as np
import pandas as pd
import pytest
from capacity_model import SLOPE, pooled_truth, ratios_of_equals, searched, site_curve
from commands import csrap, fresh_csrap
from films import TINY
from helpers import STATIC, assert_same_run, moving, sets, small
from hypothesis import given
from hypothesis import strategies as st

from csrap_sched import InputError, capacity, load_results, load_run, plots, simulate
from csrap_sched.study.capacity.tables import capacity_table, seed_table
from csrap_sched.study.capacity.text import capacity_blocks

# Three near cameras that each see a target alone, on 6 RBs.
CELL = STATIC | {"radio.rbs": 6, "duration_s": 2, "warmup_s": 1, "traces": []}


def search(coverage, settles=lambda rate, doublings: True, seeds=3, sends=lambda rate: True):
    searches, runs = searched(coverage, seeds, settles, sends)
    return next(capacity_table({"a": searches}).itertuples()), runs / seeds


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
    assert repr(slow) == repr(search(breaking_at(500))[0])
    never, _ = search(breaking_at(500), lambda rate, doublings: rate < 500)
    assert never.outcome == "unsettled" and never.held_kbps < never.rate_kbps < never.broke_kbps
    assert (
        never.typical_low_kbps < never.held_kbps < 500 < never.broke_kbps < never.typical_high_kbps
    )


def test_a_rate_that_was_not_sent_never_holds():
    found, _ = search(lambda rate, seed: 1, sends=lambda rate: rate < 700)
    assert found.outcome == "unsent" and 640 < found.held_kbps < 700 and math.isnan(found.rate_kbps)
    assert math.isnan(found.typical_kbps) and math.isnan(found.worst_kbps)
    broken, _ = search(breaking_at(680), sends=lambda rate: rate < 700)
    assert broken.rate_kbps == pytest.approx(680, rel=0.01)


@given(st.lists(st.floats(150, 2500), min_size=2, max_size=6))
def test_each_seed_gets_its_own_capacity_and_no_run_is_made_twice(true):
    asked = []

    def coverage(rate, seed):
        asked.append((rate, seed))
        return site_curve(true)(rate, seed)

    searches = {"a": searched(coverage, len(true))[0]}
    assert len(asked) == len(set(asked))
    assert seed_table(searches)["rate_kbps"].tolist() == pytest.approx(true, rel=0.03)
    (row,) = capacity_table(searches).itertuples()
    assert row.typical_kbps == pytest.approx(np.exp(np.log(true).mean()), rel=0.03)
    assert row.worst_kbps == pytest.approx(min(true), rel=0.03)
    mean = np.mean([site_curve(true)(row.rate_kbps, seed) for seed in range(len(true))])
    assert mean == pytest.approx(0.98, abs=SLOPE * 0.03)


@pytest.mark.parametrize("seeds", [3, 5, 10])
def test_every_interval_holds_the_truth_where_sites_are_log_normal(seeds):
    rng, rows = np.random.default_rng(seeds), []
    for _ in range(200):
        first = 555 * np.exp(rng.normal(0, 0.2, seeds))
        second = 1.5 * first * np.exp(rng.normal(0, 0.1, seeds))
        both = {n: searched(site_curve(own), seeds)[0] for n, own in enumerate((first, second))}
        rows.append(capacity_table(both))
    first, second = (rows for _, rows in pd.concat(rows).groupby("scheduler"))
    sites = 555 * np.exp(rng.normal(0, 0.2, 200_000))
    for low, high, truth in (
        (first.typical_low_kbps, first.typical_high_kbps, 555),
        (second.ratio_low, second.ratio_high, 1.5),
        (first.low_kbps, first.high_kbps, pooled_truth(sites)),
    ):
        if low.name == "low_kbps" and seeds == 3:
            assert low.isna().all() and high.isna().all()
        else:
            assert 0.9 <= ((low <= truth) & (truth <= high)).mean() < 1


@pytest.mark.parametrize(
    ("spread", "rival", "most_bias"),
    [
        (0.2, {"unsettled": 1}, 0.015),
        (0.2, {"unsettled": 0.5}, 0.015),
        (0.2, {"slope": 3}, 0.03),
        (0, {"unsettled": 1}, 0.02),  # a user's own site, which is the same on every seed
    ],
)
def test_equal_schedulers_have_a_ratio_of_one_however_their_coverage_ends(spread, rival, most_bias):
    rows = ratios_of_equals(40, 12, spread, **rival)
    assert rows.ratio.mean() == pytest.approx(1, abs=most_bias)
    assert ((rows.ratio_low <= 1) & (rows.ratio_high >= 1)).mean() >= 0.9
    assert (rows.ratio_high / rows.ratio_low).mean() < 1.16


def test_seeds_that_agree_leave_the_doubt_between_the_two_rates():
    found, _ = search(breaking_at(500), seeds=5)
    assert 0.85 * 500 < found.low_kbps <= found.held_kbps < found.broke_kbps <= found.high_kbps
    assert found.typical_low_kbps < 500 < found.typical_high_kbps < 1.05 * 500


def test_a_site_below_every_rate_is_not_left_out_of_the_typical_one():
    searches = {"a": searched(site_curve([500, 20, 600]), 3)[0]}
    (_, (_, row)), _ = capacity_blocks(capacity_table(searches), seed_table(searches), 0.98, 3)
    assert row[1:3] == ["unknown on 1 of 3", "below 50"]
    assert capacity_table(searches)[["typical_kbps", "worst_kbps"]].isna().all(axis=None)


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
    assert 0.75 * most < rate < most and f" {rate:.0f}\n" in done.stdout
    results = load_results(tmp_path / "out")
    assert results.capacities["rate_kbps"].tolist() == [rate]
    assert results.runs["in_view_coverage"].max() == 1 > results.runs["delivered_coverage"].max()
    x, y = plots.plot_capacity(results).lines[0].get_data()
    assert np.interp(rate, x, y) == pytest.approx(98, abs=0.5)
    assert "rate_kbps" in plots.plot_tradeoff(results).get_xlabel()
    assert len(plots.plot_curves(results, "in_view_coverage").lines) > 0
    again = fresh_csrap(*command)
    assert again.stdout == done.stdout
    assert all(line.startswith("0 of") for line in again.stderr.splitlines() if "to do" in line)
    assert csrap("export", tmp_path / "out").returncode == 0
    assert (tmp_path / "out/export/capacity.csv").exists()
    assert len(pd.read_csv(tmp_path / "out/export/capacity_by_seed.csv")) == 2


def test_every_run_of_a_search_on_tracks_is_that_of_its_own_scenario(tmp_path):
    """One target leaves during the first warm-ups, and the others outstay their windows."""
    walks = ("a", -50, 2), ("b", 0, 60), ("c", 50, 60)
    rows = "".join(f"{n},{t},{x + t / 10},60\n" for n, x, end in walks for t in range(end + 1))
    short = {"video.gop": 5, "duration_s": 0.7, "warmup_s": 0.2, "video.deadline_ms": 500}
    scenario = moving(tmp_path, rows, CELL, short, {"video.rate_kbps": 1100})
    results = capacity(scenario, "fixed-cover", 1)
    assert results.runs["warmup_s"].nunique() > 1
    for folder in (results.folder / "runs").iterdir():
        assert_same_run(load_run(folder), simulate(folder / "scenario.toml", "fixed-cover", 1))


def test_rates_that_only_some_seeds_tried_have_no_mean():
    """Seed 4 needs one camera, and seed 1 two."""
    sites = {"site.cameras": 2, "site.targets": 2, "site.size_m": 150, "video.gop": 5}
    results = capacity(
        small(CELL, sites, {"duration_s": 0.7, "video.rate_kbps": 1100}), "fixed-cover", [1, 4]
    )
    for own in results.capacities_by_seed.itertuples():
        runs = results.runs[results.runs["seed"] == own.seed].set_index("video.rate_kbps")
        coverage = runs["in_view_coverage"]
        assert coverage[own.held_kbps] >= 0.98 > coverage[own.broke_kbps]
        assert 0.75 * 2600 < own.rate_kbps * runs["cameras_selected"].iloc[0] < 1.2 * 2600
    counts = results.runs.groupby("point").size()
    assert set(counts) == {1, 2} and set(results.table["point"]) == set(counts.index[counts == 2])
    with pytest.raises(InputError, match="Only some seeds"):
        plots.plot_tradeoff(results, counts.index[-1])
    dots = plots.plot_capacity_by_seed(results).lines[2].get_ydata()
    assert dots.tolist() == results.capacities_by_seed["rate_kbps"].tolist()


def test_a_tiny_scene_gives_no_capacity_above_what_the_cell_carries(site):
    tiny = {"video.scene_width": 64, "video.scene_length_s": 1, "video.rate_kbps": 200}
    results = capacity(small(site, CELL, TINY, tiny, {"duration_s": 1.2}), "round-robin", 1)
    (row,) = results.capacities.itertuples()
    assert row.outcome == "unsent" and row.held_kbps < 2600 / 3
    assert "x264 never sent" in repr(results) and "livelier scene" in repr(results)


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
