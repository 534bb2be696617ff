"""Why each target was blind, in the full stack."""

import numpy as np
import pytest
from helpers import STATIC, moving, small, untimed
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from csrap_sched import Grant, Plan, simulate
from csrap_sched.metrics.causes import CAUSES, SHARE_KEYS
from csrap_sched.results.verdict import verdict
from csrap_sched.schedulers import ProportionalFair

QUICK = {"duration_s": 0.6, "video.deadline_ms": 100}
WALKS = "a,0,-80,60\na,1,80,60\nb,0.5,0,55\nb,0.8,10,55\nfar,0,0,300\nfar,1,5,300\n"


def seconds(spells):
    return spells.end_s - spells.start_s


def erratic(frame, chance, mcs):
    """Changes its cameras now and then, and serves only some of those."""
    rng = np.random.default_rng([frame.seed, (frame.index + 1000) // 12])
    selected = np.flatnonzero(rng.random(frame.cameras) < chance)
    served = [camera for camera in selected if rng.random() < 0.8]
    return Plan([Grant(camera, camera, 0, 20, mcs) for camera in served], selected=selected)


@settings(max_examples=10)
@given(
    st.integers(1, 1000),
    st.sampled_from([0.3, 0.9]),
    st.sampled_from([None, 28]),
    st.sampled_from([0, 40]),
    st.booleans(),
    st.booleans(),
)
def test_every_blind_moment_has_exactly_one_cause(
    tmp_path_factory, seed, chance, mcs, grace_ms, fails, moves
):
    changes = QUICK | {"radio.max_mcs": 28, "radio.tx_power_dbm": 0, "video.grace_ms": grace_ms}
    changes["failures"] = [{"camera": "middle" if moves else "c1", "at_s": 0.2}] * fails
    scenario = moving(tmp_path_factory.mktemp("walks"), WALKS, changes) if moves else small(changes)
    run = simulate(scenario, erratic, seed, params={"chance": chance, "mcs": mcs})
    causes, summary = run.blind_causes, run.summary
    assert (seconds(causes) > 0).all()
    for target, spells in run.blind_spells.groupby("target"):
        own = causes[causes.target == target]
        starts, ends = own.start_s.to_numpy(), own.end_s.to_numpy()
        assert (starts[1:] >= ends[:-1]).all()
        opens = np.append(True, starts[1:] > ends[:-1])
        assert starts[opens].tolist() == spells.start_s.tolist()
        assert ends[np.append(opens[1:], True)].tolist() == spells.end_s.tolist()
    assert set(causes.target) == set(run.blind_spells.target)
    shares = sum(summary[SHARE_KEYS[cause]] for cause in CAUSES[1:])
    assert shares == pytest.approx(1 - summary["in_view_coverage"], abs=1e-9)
    named = causes[causes.cause != "out-of-view"]
    assert set(named.camera) <= set(run.coverage.camera)


def selects_nothing(frame):
    return []


def grants_nothing(frame):
    return Plan([], selected=range(frame.cameras))


def forces_the_top_mcs(frame):
    return [Grant(camera, camera, 0, 50, 28) for camera in range(frame.cameras)]


def serves_all(frame):
    return ProportionalFair().serve(frame, list(range(frame.cameras)))


ALL_FAIL = {"failures": [{"camera": f"c{n}", "at_s": 0} for n in range(8)]}
WEAK = STATIC | {"radio.max_mcs": 28, "radio.tx_power_dbm": -5}


@pytest.mark.parametrize(
    ("scheduler", "changes", "cause"),
    [
        (selects_nothing, {}, "not-selected"),
        (grants_nothing, {}, "starved"),
        (forces_the_top_mcs, WEAK, "lost-on-air"),
        (serves_all, ALL_FAIL, "failed"),
    ],
)
def test_each_fault_gives_its_own_cause(scheduler, changes, cause):
    run = simulate(small(QUICK, changes), scheduler)
    assert set(run.blind_causes.cause) == {cause} and run.summary[SHARE_KEYS[cause]] > 0.5
    assert f"({cause})" in verdict(run)[1]


def test_a_camera_is_starting_until_its_first_capture_after_the_control_delay():
    scenario = small(QUICK, {"site.cameras": 1, "site.targets": 1, "video.control_delay_ms": 50})
    run = simulate(scenario, lambda frame: serves_all(frame) if frame.index >= 20 else [])
    idle, starting = run.blind_causes.itertuples()
    assert (idle.cause, idle.start_s, idle.end_s) == ("not-selected", 0, 0.2)
    assert (starting.cause, starting.end_s) == ("starting", run.video_frames.capture_s.min())
    assert 0.24 <= starting.end_s <= 0.25 + 1 / scenario.video.fps


def test_a_target_that_no_camera_sees_is_out_of_view(tmp_path):
    run = simulate(moving(tmp_path, WALKS, QUICK), serves_all)
    (far,) = run.blind_causes.query("cause == 'out-of-view'").itertuples()
    assert (run.targets.id[far.target], far.camera, far.start_s, far.end_s) == ("far", -1, 0, 0.6)


def test_the_causes_do_not_depend_on_the_traces():
    params = {"chance": 0.6, "mcs": None}
    full, bare = (simulate(small(QUICK, t), erratic, params=params) for t in ({}, {"traces": []}))
    assert_frame_equal(full.blind_causes, bare.blind_causes)
    assert untimed(full.summary) == untimed(bare.summary) and full.blind_causes.cause.nunique() > 2
