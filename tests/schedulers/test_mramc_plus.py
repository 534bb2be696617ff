import csv
import subprocess
import sys

import numpy as np
import pytest
from fresh_instances import fresh_instance
from helpers import ROOT, rate_frame, rate_frames
from hypothesis import given
from oracles import brute_force

from csrap_sched import load_instance, solve


@pytest.mark.parametrize(("kind", "gap"), [("roomy", 0.01), ("tight", 0.02), ("overloaded", None)])
def test_it_is_near_the_proven_optima(data, kind, gap):
    with (data / "instances/expected.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["instance"].startswith(kind)]
    solutions = [solve(data / f"instances/{row['instance']}.json", "mramc-plus") for row in rows]
    short = [int(row["covered"]) - s.covered for row, s in zip(rows, solutions, strict=True)]
    assert max(short) <= (gap is None)
    if gap:
        assert sum(s.rbs for s in solutions) <= (1 + gap) * sum(int(r["optimum_rbs"]) for r in rows)


@pytest.mark.parametrize(("kind", "gap"), [("roomy", 0.01), ("tight", 0.02)])
def test_it_is_near_the_optimum_on_fresh_instances(kind, gap):
    frames = [fresh_instance(kind, seed) for seed in range(20)]
    ours, best = ([solve(frame, name) for frame in frames] for name in ("mramc-plus", "ilp"))
    assert [s.covered for s in ours] == [s.covered for s in best]
    assert sum(s.rbs for s in ours) <= (1 + gap) * sum(s.rbs for s in best)


@given(rate_frames(cameras=10, targets=10, rbs=10))
def test_it_is_never_worse_than_mramc_and_always_the_same(frame):
    plus, plain = solve(frame, "mramc-plus"), solve(frame, "mramc")
    assert (plus.covered, -plus.rbs) >= (plain.covered, -plain.rbs)
    assert solve(frame, "mramc-plus").grants == plus.grants


@given(rate_frames(cameras=4, rbs=5, slots=2))
def test_on_small_frames_it_covers_as_many_as_brute_force(frame):
    assert solve(frame, "mramc-plus").covered == brute_force(frame)[0]


def test_it_places_a_long_run_that_mramc_shuts_out():
    rates = [[1, 1, 1, 4, 1, 1, 1, 4], [1] * 8, [4, 1, 1, 1, 1, 1, 4, 1]]
    frame = rate_frame(rates, [4, 6, 4], np.eye(3), slots=1)
    assert (solve(frame, "mramc").covered, solve(frame, "mramc-plus").covered) == (2, 3)


def test_it_loads_no_milp_solver():
    script = "import sys, csrap_sched; csrap_sched.solve(sys.argv[1], 'mramc-plus'); print('highspy' in sys.modules)"
    assert (
        subprocess.check_output([sys.executable, "-c", script, ROOT / "scenarios/figure1.json"])
        == b"False\n"
    )
    assert solve(load_instance(ROOT / "scenarios/figure1.json"), "mramc-plus").rbs == 5
