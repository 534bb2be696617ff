import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import paper, rate_frame, rate_frames, snapshot_frame
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import algorithm_1, brute_force, harmonic

from csrap_sched import Frame, solve
from csrap_sched.schedulers import BUILT_IN

COVERAGE_BLIND = {
    "round-robin",
    "proportional-fair",
    "max-rate",
    "rme",
    "riding-peaks",
    "m-lwdf",
    "fixed-cover",
}


@pytest.mark.parametrize("name", BUILT_IN)
@given(frame=rate_frames())
def test_every_answer_is_valid_and_meets_each_granted_demand(name, frame):
    solution = solve(frame, name)  # runs the validator
    carried = np.zeros(frame.cameras)
    for camera, _, start, length, _ in solution.grants:
        carried[camera] += length * frame.sinr_db[camera, start : start + length].min()
    assert solution.served == tuple(np.flatnonzero(carried >= frame.demand_bits))
    # A queue-driven scheduler serves part of a queue when the rest does not fit.
    if name not in COVERAGE_BLIND:
        assert set(solution.served) == {grant.camera for grant in solution.grants}


@pytest.mark.parametrize("name", BUILT_IN)
@pytest.mark.parametrize("rbs", [6, 15, 100])
@pytest.mark.parametrize("link", ["lte", "paper"])
def test_every_scheduler_obeys_the_cells_options(name, rbs, link):
    options = {"radio.rbs": rbs, "radio.pucch_rbs": 1 + rbs // 25, "radio.dft_lengths": True}
    load = {"site.cameras": 15, "video.rate_kbps": 5 * rbs, "engine": "snapshot"}
    solution = solve(snapshot_frame(paper(options, load, {"radio.link_model": link})), name)
    assert solution.covered > 5


@settings(max_examples=400)
@given(rate_frames(cameras=8))
def test_mramc_equals_algorithm_1(frame):
    grants = solve(frame, "mramc").grants
    ours = {g.camera: (tuple(range(g.start, g.start + g.length)), g.slot) for g in grants}
    assert ours == algorithm_1(frame)[0]


def test_mramc_equals_algorithm_1_where_cameras_are_dropped():
    rng, dropped = np.random.default_rng(1), 0
    for _ in range(150):
        covers = rng.random((12, 14)) < 0.15
        frame = rate_frame(rng.integers(1, 6, (12, 9)), rng.integers(3, 14, 12), covers, 2)
        expected, placed_all = algorithm_1(frame)
        dropped += not placed_all
        grants = solve(frame, "mramc").grants
        assert {
            g.camera: (tuple(range(g.start, g.start + g.length)), g.slot) for g in grants
        } == expected
    assert dropped > 30


@given(rate_frames(cameras=4, rbs=5, slots=2))
def test_ilp_equals_brute_force(frame):
    optimum = solve(frame, "ilp")
    assert (optimum.covered, optimum.rbs) == brute_force(frame)
    assert optimum.notes["optimal"]


@given(rate_frames(least_rate=1))
def test_mramc_obeys_theorem_2_when_relocation_places_every_camera(frame):
    if algorithm_1(frame)[1]:
        ratio = math.ceil(frame.sinr_db.max() / frame.sinr_db.min())
        bound = ratio * harmonic(frame.covers.sum(axis=1).max()) * solve(frame, "ilp").rbs
        assert solve(frame, "mramc").rbs <= bound + 1e-9


def test_theorem_2_as_printed_ignores_whole_rbs():
    frame = rate_frame([[10, 9, 9, 10], [10, 9, 9, 9]], [10, 10], np.eye(2), slots=1)
    assert solve(frame, "mramc").rbs == 3 > 10 / 9 * solve(frame, "ilp").rbs


@given(rate_frames(cameras=4, rbs=4, slots=2), st.lists(st.integers(0, 1), min_size=4, max_size=4))
def test_in_two_cells_every_answer_is_legal_and_ilp_is_exact(frame, cells):
    state = replace(frame._state, cell_of=np.array(cells[: frame.cameras]))
    frame = Frame(replace(frame._setup, cells=2), state, frame._reports)
    ranks = {name: (-(s := solve(frame, name)).covered, s.rbs) for name in BUILT_IN}
    # By brute force: each camera has no run, or one of its candidates in one slot.
    options = [
        [
            None,
            *((slot, start, n) for slot in range(frame.slots) for start, n in enumerate(row) if n),
        ]
        for row in frame.candidates.tolist()
    ]
    best = 0, 0
    for runs in itertools.product(*options):
        chosen = [camera for camera, run in enumerate(runs) if run]
        used = [(cells[c], runs[c][0], runs[c][1] + i) for c in chosen for i in range(runs[c][2])]
        if len(used) == len(set(used)):
            best = min(best, (-frame.covers[chosen].any(axis=0).sum(), len(used)))
    assert ranks["ilp"] == best <= ranks["mramc-plus"] <= ranks["mramc"]
