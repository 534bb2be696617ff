"""MRAMC with split demands, held costs and queues."""

import re

import numpy as np
import pytest
from helpers import rate_frame, rate_frames, urban
from hypothesis import given

from csrap_sched import Frame, InputError, load_scenario, simulate, solve
from csrap_sched.report.text import run_text
from csrap_sched.schedulers import MramcPractical

PLAIN = "mramc-practical(split=false, hold=false)"


@given(rate_frames(cameras=8))
def test_without_its_switches_it_is_mramc(frame):
    assert solve(frame, PLAIN).grants == solve(frame, "mramc").grants


def test_a_demand_is_cut_where_that_takes_fewer_rbs():
    frame = rate_frame([[6, 1, 1], [2, 2, 0], [5, 5, 5]], [18, 8, 10], np.eye(3), slots=6)
    assert solve(frame, "mramc").served == (2,)
    solution = solve(frame, "mramc-practical")
    assert solution.covered == 3 and solution.rbs == 3 + 4 + 2
    assert {(g.start, g.length) for g in solution.grants if g.camera == 0} == {(0, 1)}


@given(rate_frames(cameras=1, targets=1, slots=4))
def test_one_cameras_split_is_the_cheapest_by_brute_force(frame):
    rates, demand = frame.sinr_db[0], frame.demand_bits[0]
    totals = [
        parts * length
        for parts in range(1, frame.slots + 1)
        for start in range(frame.rbs)
        for length in range(1, frame.rbs - start + 1)
        if parts * length * rates[start : start + length].min() >= demand
    ]
    assert solve(frame, "mramc-practical").rbs == min(totals, default=0) * frame.covers[0, 0]


@pytest.mark.parametrize(("worse_rbs", "switch"), [(7, None), (12, 68)])
def test_a_streaming_camera_is_kept_until_its_mean_cost_is_twice_its_rivals(worse_rbs, switch):
    """Its mean goes from 4 toward 12 by a hundredth per frame, and passes 8 in the 69th."""
    scheduler, previous, chosen = MramcPractical(split=False), (), []
    for rbs in [4] * 100 + [worse_rbs] * 150:
        frame = rate_frame([[1 / rbs] * 12, [1 / 4] * 12], [1, 1], [[1], [1]], slots=2)
        frame = Frame(frame._setup, frame._state, frame._reports, 0, previous)
        previous = tuple(grant.camera for grant in scheduler(frame))
        chosen += previous
    assert (chosen.index(1) - 100 if 1 in chosen else None) == switch


def test_in_a_network_it_delivers_where_mramc_cannot_plan_and_the_summary_says_why():
    scenario = urban({"video.deadline_ms": 500, "video.rate_kbps": 700, "warmup_s": 0.5})
    scenario = load_scenario(scenario, {"network.live_is_strongest": True, "receiver.antennas": 2})
    names = "mramc", PLAIN, "mramc-practical", "fixed-cover"
    paper, plain, practical, fixed = (simulate(scenario, name) for name in names)
    assert plain.grants.equals(paper.grants) and paper.summary["in_view_coverage"] < 0.8
    assert practical.summary["in_view_coverage"] > 0.97
    assert practical.summary["rbs_per_frame"] < fixed.summary["rbs_per_frame"]
    assert "`mramc-practical` splits" in run_text(paper) and "splits" not in run_text(practical)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"video.rate_kbps": 5000}, "100.0% of the time.* had such a run in 100% of the cases\\."),
        ({"site.size_m": 100, "site.view_distance_m": 2, "video.rate_kbps": 1000}, " in 0% of the"),
        ({"video.rate_kbps": 5000, "traces": []}, "had such a run, or the frame had no room"),
    ],
)
def test_the_summary_tells_a_demand_too_large_from_a_full_frame(changes, said):
    run = simulate(load_scenario("paper", changes | {"engine": "snapshot"}))
    assert re.search(said, run_text(run))


def test_a_switch_is_true_or_false():
    with pytest.raises(InputError, match="hold must be true or false"):
        MramcPractical(hold=1)
