import numpy as np
import pandas as pd
import pytest
from commands import csrap
from helpers import SMALL, sets, small, untimed
from scipy import stats

from csrap_sched import Grant, InputError, compare, load_results, simulate
from csrap_sched.study.statistics import summarise

SNAPSHOT = {"engine": "snapshot"}


def test_intervals_and_paired_differences_are_students():
    results = compare(small(SNAPSHOT), ["greedy", "mramc"], seeds=12)
    views = results.runs.pivot(index="seed", columns="scheduler", values="views_planned")
    row = results.table.query("scheduler == 'mramc' and metric == 'views_planned'").iloc[0]
    alone = stats.ttest_1samp(views["mramc"], 0).confidence_interval()
    paired = stats.ttest_rel(views["mramc"], views["greedy"]).confidence_interval()
    assert row["mean"] + row.ci95 * np.array([-1, 1]) == pytest.approx(alone)
    assert row.difference + row.difference_ci95 * np.array([-1, 1]) == pytest.approx(paired)


def test_a_drop_with_a_miss_is_shown_and_is_no_saving():
    runs = pd.DataFrame(
        {
            "point": 0,
            "scheduler": ["a", "a", "b", "b"],
            "seed": [1, 2, 1, 2],
            "rbs_per_frame": [100, 300, 90, 10],
            "targets_covered": [5, 5, 5, 1],
            "targets_in_view": 5,
        }
    )
    means = summarise(runs, [], runs["scheduler"][0]).set_index(["metric", "scheduler"])["mean"]
    assert means["rbs_full_cover"].tolist() == [100, 90]
    assert means["missed_share"].tolist() == [0, 0.5]


def test_a_row_is_the_run_that_simulate_gives():
    results = compare(small(), {"mine": "greedy"}, seeds=[5])
    alone = dict(simulate(small(), "greedy", 5).summary) | {"scheduler": "mine"}
    assert untimed(results.run("mine", 5).summary) == untimed(alone)
    assert results.runs.rbs_per_frame[0] == alone["rbs_per_frame"]


def test_one_failed_run_is_listed_and_the_others_are_kept(tmp_path):
    (tmp_path / "mine.py").write_text(
        "def f(frame, fails):\n    assert not fails, 'no good'\n    return []\n"
    )
    names = "mramc,mine.py:f(fails=true),lena-rr"
    done = csrap(
        "compare",
        "paper",
        "--schedulers",
        names,
        "--seeds",
        2,
        *sets(SMALL),
        "--out",
        "c",
        cwd=tmp_path,
    )
    assert done.returncode == 1
    assert "2 of 6 runs failed" in done.stderr and "AssertionError: no good" in done.stderr
    assert "Paired difference from mramc" in done.stdout and "64QAM" in done.stdout
    results = load_results(tmp_path / "c")
    assert results.failures.scheduler.tolist() == ["mine.py:f(fails=True)"] * 2
    assert results.runs.delivered_coverage.notna().sum() == 4
    assert len(results.run("lena-rr", 2).grants) > 0


def test_a_drop_that_kills_its_process_fails_alone():
    def fragile(frame):
        if frame.covers.sum() == fatal:
            import os

            os._exit(3)
        return []

    seen = [
        simulate(small(SNAPSHOT), seed=s, in_process=True).coverage.shape[0] for s in range(1, 9)
    ]
    fatal = seen[2]
    failures = compare(small(SNAPSHOT), [fragile], seeds=8).failures
    assert failures.seed.tolist() == [s for s, n in enumerate(seen, 1) if n == fatal]
    assert 0 < len(failures) < 8 and "exit status 3" in failures.error.iloc[0]


def test_runs_share_no_state():
    class Growing:
        length = 0

        def __call__(self, frame):
            self.length += 1
            return [Grant(0, 0, 0, self.length)]

    assert compare(small(SNAPSHOT), [Growing()], seeds=3).runs.rbs_per_frame.tolist() == [1, 1, 1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"schedulers": "mramc,mramc"}, "listed 2 times"),
        ({"schedulers": ""}, "at least one"),
        ({"schedulers": "lena-rr"}, "needs engine = 'ns3'"),
        ({"schedulers": "mramc", "seeds": 0}, "from 1"),
        ({"schedulers": "mramc", "jobs": 0}, "jobs must be"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(arguments, message, tmp_path):
    with pytest.raises(InputError, match=message):
        compare(small(SNAPSHOT), out=tmp_path / "c", **arguments)
    assert not (tmp_path / "c").exists()
