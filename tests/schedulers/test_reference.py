"""Against the paper's example, its authors' program, and published optima."""

import csv

import numpy as np
import pytest
from helpers import ROOT, rate_frame
from oracles import harmonic

from csrap_sched import load_instance, solve

OR_LIBRARY = [f"scp{name}" for name in (41, 42, 43, 44, 45, 410, 51, 61, "a1", "e1")]


def rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def check_figure_1(path):
    assert solve(path, "baseline").rbs == 12
    mramc = solve(path, "mramc")
    assert [grant.camera + 1 for grant in mramc.grants] == [2, 4]
    assert (mramc.rbs, mramc.covered) == (5, 6)
    optimum = solve(path, "ilp")
    assert optimum.rbs == optimum.notes["bound_rbs"] == 5


def test_figure_1_as_shipped():
    check_figure_1(ROOT / "scenarios/figure1.json")


def test_figure_1_of_the_reference_data(data):
    check_figure_1(data / "instances/figure1.json")


def test_the_authors_totals(data):
    ours = theirs = 0
    for row in rows(data / "instances/expected.csv"):
        if row["authors_mramc_rbs"]:
            frame = load_instance(data / f"instances/{row['instance']}.json")
            for name in ("baseline", "greedy"):
                assert solve(frame, name).rbs == int(row[f"authors_{name}_rbs"]), row
            mramc = solve(frame, "mramc")
            assert not mramc.uncovered
            ours, theirs = ours + mramc.rbs, theirs + int(row["authors_mramc_rbs"])
    assert 0 < ours <= theirs


@pytest.mark.parametrize("kind", ["roomy", "tight", "overloaded"])
def test_ilp_reaches_each_proven_optimum(data, kind):
    chosen = [r for r in rows(data / "instances/expected.csv") if r["instance"].startswith(kind)]
    assert chosen
    for row in chosen:
        optimum = solve(data / f"instances/{row['instance']}.json", "ilp(time_limit_s=200)")
        covered, rbs = int(row["covered"]), int(row["optimum_rbs"])
        assert (optimum.covered, optimum.rbs) == (covered, rbs), row
        assert optimum.notes == {"optimal": True, "bound_rbs": rbs, "bound_covered": covered}


def test_ilp_out_of_time_says_so_and_its_bounds_hold(data):
    row = rows(data / "instances/expected.csv")[-1]
    path = data / f"instances/{row['instance']}.json"
    hurried = solve(path, "ilp", params={"time_limit_s": 0.001})
    assert not hurried.notes["optimal"]
    assert (
        solve(path).covered
        <= hurried.covered
        <= int(row["covered"])
        <= hurried.notes["bound_covered"]
    )
    assert hurried.notes["bound_rbs"] <= hurried.rbs


@pytest.mark.parametrize("name", OR_LIBRARY)
def test_or_library_set_cover(data, name):
    numbers = iter(map(int, (data / f"setcover/{name}.txt").read_text().split()))
    targets, cameras = next(numbers), next(numbers)
    costs = [next(numbers) for _ in range(cameras)]
    covers = np.zeros((cameras, targets), bool)
    for target in range(targets):
        covers[[next(numbers) - 1 for _ in range(next(numbers))], target] = True
    frame = rate_frame(np.ones((cameras, 100)), costs, covers, slots=50)
    published = {
        r["instance"]: int(r["weighted_optimum"]) for r in rows(data / "setcover/optima.csv")
    }
    optimum, mramc = solve(frame, "ilp(time_limit_s=200)"), solve(frame, "mramc")
    assert optimum.covered == mramc.covered == targets
    assert optimum.rbs == published[name] and optimum.notes["optimal"]
    assert optimum.rbs <= mramc.rbs <= harmonic(covers.sum(axis=1).max()) * published[name]
