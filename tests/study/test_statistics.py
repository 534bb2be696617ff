"""What is labelled 95% holds the true mean that often, and no share is shown outside 0 to 100%."""

import re

import numpy as np
import pandas as pd
import pytest
from helpers import small
from scipy import stats

from csrap_sched import compare, load_scenario, plots
from csrap_sched.study.statistics import share_interval


def held(population, seeds, trials=1000):
    samples = np.random.default_rng(seeds).choice(population, (trials, seeds))
    ends = np.array([share_interval(pd.Series(sample)) for sample in samples])
    assert ((ends >= 0) & (ends <= 1)).all()
    return ((ends[:, 0] <= population.mean()) & (population.mean() <= ends[:, 1])).mean()


@pytest.fixture(scope="module")
def drops():
    """MRAMC's coverage on 400 sites of `paper`: most at 100%, and a few far below."""
    runs = compare(load_scenario("paper", {"engine": "snapshot"}), ["mramc"], 400).runs
    assert (runs.planned_coverage == 1).mean() > 0.5 and runs.planned_coverage.min() < 0.95
    return runs.planned_coverage.to_numpy()


@pytest.mark.parametrize("seeds", [3, 5, 10, 30])
def test_the_interval_holds_the_mean_of_real_coverage(drops, seeds):
    assert held(drops, seeds) >= 0.95


@pytest.mark.parametrize("seeds", [3, 5, 10, 100])
@pytest.mark.parametrize(
    "population",
    [
        np.repeat([1, 0.2], [97, 3]),
        np.repeat([1.0, 0], [70, 30]),
        np.repeat([0.888, 0.5, 0], [90, 8, 2]),
        np.random.default_rng(0).beta(0.3, 5, 1000),
    ],
    ids=["rare outages", "all or nothing", "some targets in no view", "error rates"],
)
def test_the_interval_holds_the_mean_of_any_skew(population, seeds):
    assert held(population, seeds) >= 0.94


@pytest.mark.parametrize(("ones", "count"), [(0, 5), (3, 10), (10, 10), (97, 100)])
def test_for_all_or_nothing_it_is_clopper_and_pearsons(ones, count):
    exact = stats.binomtest(ones, count).proportion_ci(method="exact")
    assert share_interval(pd.Series(np.arange(count) < ones, dtype=float)) == pytest.approx(exact)


def test_with_many_seeds_it_is_students_with_room_for_a_few_unseen_outages(drops):
    values = pd.Series(np.tile(drops, 10))
    students = stats.ttest_1samp(values, 0).confidence_interval()
    low, high = share_interval(values)
    assert high == pytest.approx(students.high, abs=1e-4)
    assert students.low - np.log(40) / len(values) < low < students.low


@pytest.mark.parametrize("seeds", [3, 30])
def test_the_table_shows_the_worst_seed_and_says_95_only_of_the_sound_interval(seeds):
    results = compare(small({"engine": "snapshot", "site.size_m": 900}), ["mramc"], seeds)
    coverage, text = 100 * results.runs.planned_coverage, str(results)
    assert coverage.min() < coverage.mean() < 100
    assert re.search(rf"{coverage.mean():.2f} (\[.*\] )?\(worst {coverage.min():.2f}\)", text)
    low, high = 100 * np.array(share_interval(results.runs.planned_coverage))
    assert ("95%" in text) == (f"[{low:.2f}, {high:.2f}]" in text) == (seeds == 30)
    ax = plots.plot_tradeoff(results)
    assert ("95%" in ax.get_ylabel()) == (seeds == 30) and max(ax.get_yticks()) <= 100
    bar = ax.containers[0].lines[2][1].get_segments()[0][:, 1]
    assert bar == pytest.approx([low, high] if seeds == 30 else [coverage.min(), coverage.max()])
