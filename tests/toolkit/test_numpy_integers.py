"""Each public function must answer alike for Python's integers and for numpy's, of any width."""

from functools import cache

import numpy as np
from helpers import small, snapshot_frame
from hypothesis import given, settings
from hypothesis import strategies as st

from csrap_sched import Grant, toolkit
from csrap_sched.running.spec import resolve
from csrap_sched.schedulers import ProportionalFair

KINDS = np.int64, np.int32, np.int8, np.uint8, np.uint64, np.intp
CAMERAS = 8


@cache
def frame_of(rbs):
    return snapshot_frame(small({"radio.rbs": rbs, "video.rate_kbps": 3 * rbs}))


@st.composite
def cases(draw):
    rbs = draw(st.sampled_from([6, 15, 25, 50, 75, 100]))
    grants = []
    for camera in range(4):
        start = draw(st.integers(0, rbs - 1))
        grants.append((camera, 3 * camera, start, draw(st.integers(1, rbs - start))))
    return frame_of(rbs), grants, draw(st.sampled_from(KINDS))


def answers(frame, grants, whole):
    """By public name."""
    first, second, *others = [Grant(*map(whole, grant)) for grant in grants]
    cameras, slots = [*map(whole, range(CAMERAS))], [*map(whole, range(10))]
    table, zero = frame.candidates.astype(whole), whole(0)
    grid = toolkit.Grid(frame, [first, *others[1:]])
    grid.add(second)
    queues = toolkit.Queues(frame, cameras, [first])
    runs, blind = toolkit.runs_of(frame, cameras[5]), toolkit.Blind(whole(1))
    means = toolkit.MeanRates(whole(100))
    means.add([(zero, whole(120))] * 3)
    means.next_frame()
    economy = toolkit.Economy()
    costs = np.arange(120, 120 + CAMERAS).astype(whole)
    return {
        "Grid": [
            [(grid.free(zero, s), grid.room(zero, s), grid.is_sending(cameras[3], s)) for s in slots],
            grid.first_fit(cameras[6], [(first.length, first.start)], avoid=others),
            grid.fitting(table).tolist(),
            grid.grants,
        ],
        "Queues": [
            queues.efficiency(cameras[1]),
            queues.runs(cameras[1]).best,
            queues.add(second),
            queues.share(slots[9], cameras),
            queues.backlog.copy(),
        ],
        "Turns": toolkit.Turns().serve(queues),
        "Blind": blind.queues(frame, cameras).backlog,
        "MeanRates": means[zero],
        "Runs": [runs.within(grid.room(zero, zero).astype(whole), first.length).tolist(), runs.longest(whole(1))],
        "runs_of": runs.bits.tolist(),
        "Sight": toolkit.Sight(frame.covers.astype(whole)).target_sets,
        "sight_of": toolkit.sight_of(frame).targets_of[cameras[2]],
        "assign_slots": toolkit.assign_slots((g.camera, g.start, g.length) for g in (first, second, *others)),
        "by_length": list(toolkit.by_length(table[0])),
        "shortest": toolkit.shortest(table),
        "undominated": toolkit.undominated(table).tolist(),
        "cheapest_cover": toolkit.cheapest_cover(frame.covers, costs, whole(100), whole(127)),
        "pack": toolkit.pack(table, [c for c in cameras if table[c].any()], slots[2]),
        "squeeze": toolkit.squeeze(table, cameras, slots[6]),
        **dict.fromkeys(("Ground", "ground_of"), toolkit.ground_of(frame).seen.shape),
        "most_seen": toolkit.most_seen(frame, frame.covers.astype(whole), np.ones(frame.targets, whole), np.ones(CAMERAS, whole), whole(3), whole(1)),
        "Economy": economy.shares(frame, cameras[:4]).tolist(),
        "JointCover": toolkit.JointCover(economy).choose(frame, cameras[:1]),
        "JointPowers": toolkit.JointPowers(economy).offsets_db(frame, cameras[:4]),
        "JointGrants": toolkit.JointGrants(economy).grants(frame, cameras),
        "frame": [
            frame.mcs(zero, first.start, first.length),
            frame.block_bits(slots[9], first.length),
            frame.required_sinr_db(slots[9], first.length),
            frame.candidates_for(zero, whole(127)),
            frame.capacities_at(zero, whole(3)),
        ],
    }  # fmt: skip


@settings(max_examples=80)
@given(cases())
def test_numpy_integers_give_the_same_answers(case):
    frame, grants, kind = case
    plain, theirs = answers(frame, grants, int), answers(frame, grants, kind)
    assert plain.keys() >= set(toolkit.__all__) - {"Array"}
    for name, answer in plain.items():
        assert repr(theirs[name]) == repr(answer), name


def test_a_run_above_the_64th_rb_is_taken():
    grid = toolkit.Grid(frame_of(100), [Grant(0, 0, np.int64(70), 5)])
    assert grid.free(0, 0) == 95 and grid.room(0, 0)[[0, 70, 75]].tolist() == [70, 0, 25]


def test_a_schedulers_parameters_may_come_from_numpy():
    assert resolve("m-mramc", {"views": np.int64(2)}).label == "m-mramc(views=2)"
    ours, theirs = (ProportionalFair(window_ms=ms)(frame_of(25)) for ms in (50, np.int64(50)))
    assert ours.grants == theirs.grants != []
