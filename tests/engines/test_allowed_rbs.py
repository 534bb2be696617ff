"""`Plan(allowed_rbs=...)`: RBs that stay empty, whatever the bridge places or moves."""

import numpy as np
import pytest
from helpers import assert_same_run, rate_frame, small, urban
from hypothesis import given
from hypothesis import strategies as st

from csrap_sched import Grant, GrantError, Plan, simulate, solve, start
from csrap_sched.metrics.video import BYTE_CLASSES
from csrap_sched.toolkit import Grid, Queues, Turns, by_length, sight_of

BUSY = {"phones.count": 6, "radio.bler_target": 0.3}


def thirds(cell_of, rbs=50):
    return 3 * np.arange(rbs) // rbs == np.asarray(cell_of)[:, None] % 3


class HardReuse:
    """It gives its mask once, and turns it to other cells' thirds in frame `turn`."""

    def __init__(self, tells=True, turn=None):
        self.turns, self.tells, self.turn, self.told = Turns(), tells, turn, None

    def __call__(self, frame):
        shift = self.turn is not None and frame.index >= self.turn
        mask = thirds(np.append(frame.cell_of, frame.phone_cell_of) + shift)
        cameras = sight_of(frame).fewest_cameras
        grants = self.turns.serve(Queues(frame, cameras, allowed_rbs=mask))
        is_new, self.told = self.tells and shift != self.told, shift
        return Plan(grants, cameras, allowed_rbs=mask if is_new else None)


def outside(blocks, shift=0):
    rbs = np.arange(50)
    used = (rbs >= blocks[["start"]].values) & (
        rbs < (blocks.start + blocks.length).values[:, None]
    )
    return (used & ~thirds(blocks.cell + shift)).any(axis=1)


def test_no_block_leaves_its_band_and_the_bytes_add_up():
    run = simulate(urban(BUSY), HardReuse)
    sent, summary = run.grants, run.summary
    assert (sent.attempt > 0).sum() > 100 and (sent.camera >= 30).sum() > 100
    assert summary["grants_moved"] > 0 and summary["grants_shortened"] > 0
    assert not outside(sent).any()
    assert sum(summary[f"{name}_bytes"] for name in BYTE_CLASSES) == summary["offered_bytes"]
    untold = simulate(urban(BUSY), HardReuse(tells=False)).grants
    assert outside(untold[untold.attempt > 0]).mean() > 0.2


def test_a_new_mask_holds_from_its_own_frame_also_in_a_stepped_run():
    run, scheduler = simulate(urban(BUSY), HardReuse(turn=15)), HardReuse(turn=15)
    assert not outside(run.grants, run.grants.frame >= 15).any()
    assert (run.grants.query("frame == 15").attempt > 0).any()
    with start(urban(BUSY)) as simulation:
        for frame in simulation:
            simulation.answer(scheduler(frame))
    assert_same_run(run, simulation.run)


def test_a_later_grant_outside_the_mask_is_refused():
    def forgetful(frame):
        mask = np.tile(np.arange(50) < 10, (8, 1))
        return Plan([], allowed_rbs=mask) if frame.index < 3 else [Grant(2, 0, 8, 4)]

    with pytest.raises(GrantError, match=r"Frame 3: .* RB 10 is not in that UE's row"):
        simulate(small(), forgetful)


@pytest.mark.parametrize(
    ("mask", "fault"),
    [
        (np.ones((1, 3), bool), r"in the shape \(2, 3\), but its shape is \(1, 3\)"),
        ([[1, 1, 1], [1]], "its rows differ"),
        ([[0, 1, 2], [0, 1, 2]], "it holds other values"),
        ("all", "its shape is"),
        ([[0, 1, 1], [1, 1, 1]], "RB 0 is not in"),
    ],
)
def test_a_wrong_mask_is_refused(mask, fault):
    frame = rate_frame(np.ones((2, 3)), [1, 1], [[1]], 1)  # a camera and a phone
    with pytest.raises(GrantError, match=fault):
        solve(frame, lambda frame: Plan([Grant(0, 0, 0, 1)], allowed_rbs=mask))


@given(st.lists(st.booleans(), min_size=16, max_size=16), st.integers(1, 4))
def test_the_toolkit_finds_just_the_runs_that_lie_within_a_row(flags, length):
    mask, frame = np.reshape(flags, (2, 8)), rate_frame(np.ones((2, 8)), [length] * 2, [[1]] * 2, 1)
    grid = Grid(frame, [Grant(1, 0, 3, 1)], mask)
    free = mask[0] & (np.arange(8) != 3)
    starts = [first for first in range(9 - length) if free[first : first + length].all()]
    assert np.flatnonzero(grid.fitting(frame.candidates)[0]).tolist() == starts
    assert np.flatnonzero(grid.room(0, 0, ue=0) >= length).tolist() == starts
    assert grid.free(0, 0, ue=0) == free.sum()
    first = grid.first_fit(0, by_length(frame.candidates[0]))
    assert first == (Grant(0, 0, starts[0], length) if starts else None)
    served = Turns().serve(Queues(frame, [0, 1], allowed_rbs=mask))
    assert all(mask[g.camera, g.start : g.start + g.length].all() for g in served)
    assert bool(served) == mask.any()
