import numpy as np
import pytest
from helpers import small, snapshot_frame

from csrap_sched import Grant, GrantError, Plan
from csrap_sched.scheduling.validator import validate


@pytest.mark.parametrize(
    ("grant", "rule"),
    [
        (Grant(1, 0, 12, 3), r"overlaps Grant\(camera=0, slot=0, start=10, length=3"),
        (Grant(0, 0, 20, 3), "one grant per subframe"),
        (Grant(1, 0, 20, 3, 21), "MCS must be from 0 to 20"),
        (Grant(1, 0, 20, 3, -1), "MCS must be"),
        (Grant(1, 0, 46, 3), "RBs must lie from 2 to 47"),
        (Grant(1, 0, 1, 3), "kept for PUCCH"),
        (Grant(1, 0, 20, 7), r"2\^a"),
        (Grant(1, 0, 20, 0), "at least one RB"),
        (Grant(1, 10, 20, 3), "slot must be from 0 to 9"),
        (Grant(8, 0, 20, 3), "camera must be from 0 to 7"),
        (Grant(-1, 0, 20, 3), "camera must be"),
        (Grant(1, 0, 20.5, 3), "whole numbers"),
        (Grant("c1", 0, 20, 3), "whole numbers"),
        ((1, 2), "a grant is Grant"),
    ],
)
def test_a_refusal_names_the_grant_and_the_rule(grant, rule):
    frame = snapshot_frame(small({"radio.pucch_rbs": 2, "radio.dft_lengths": True}))
    with pytest.raises(GrantError, match=rule) as error:
        validate(frame, [Grant(0, 0, 10, 3), grant])
    assert f"{grant!r} is refused" in str(error.value)


@pytest.mark.parametrize("answer", [None, 3, Grant(0, 0, 0, 1)])
def test_an_answer_must_be_an_iterable_of_grants(answer):
    with pytest.raises(GrantError, match="iterable of Grants"):
        validate(snapshot_frame(small()), answer)


def test_numpy_integers_tuples_and_touching_runs_pass():
    answer = [Grant(*np.array([3, 0, 0, 25])), (1, 0, 25, 25), Grant(3, 1, 0, 50, np.int8(4))]
    grants, selected = validate(snapshot_frame(small()), answer)
    assert grants == [Grant(3, 0, 0, 25), Grant(1, 0, 25, 25), Grant(3, 1, 0, 50, 4)]
    assert selected == (1, 3)


def test_a_plan_names_its_own_cameras_but_not_by_a_mask():
    frame = snapshot_frame(small())
    assert validate(frame, Plan([Grant(0, 0, 0, 1)], np.array([5, 2])))[1] == (2, 5)
    for wrong in ([8], [True, False], np.ones(8, bool)):
        with pytest.raises(GrantError, match="must be an index"):
            validate(frame, Plan([], wrong))
