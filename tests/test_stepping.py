"""A stepped run is the run that `simulate` gives, whatever the loop around it does."""

import copy
import time

import numpy as np
import pytest
from helpers import assert_same_run, small, urban

from csrap_sched import Grant, GrantError, InputError, Plan, RunError, simulate, start
from csrap_sched.schedulers import Coordinated, FixedCover, Steady, mramc


def stepped(scenario, scheduler, seed=1, **options):
    with start(scenario, seed, **options) as simulation:
        for frame in simulation:
            simulation.answer(scheduler(frame))
    return simulation


def at_random(frame):
    camera = int(frame.rng.integers(frame.cameras))
    return Plan([Grant(camera, 0, 0, 20)], notes={"camera": camera, "measured": frame.measured})


@pytest.mark.parametrize(
    ("scenario", "make"),
    [
        (small(), lambda: mramc),
        (small({"phones.count": 2}), Steady),
        (small(), lambda: at_random),
        (urban(), Coordinated),
    ],
    ids=["mramc", "phones", "notes", "powers"],
)
def test_the_tables_are_those_of_simulate(scenario, make):
    assert_same_run(stepped(scenario, make(), 3).run, simulate(scenario, make(), 3))


@pytest.mark.parametrize("scheduler", [mramc, FixedCover()], ids=["lossy", "sound"])
def test_the_totals_rise_with_time_and_end_as_the_tables_do(scheduler):
    seen = []
    with start(urban({"duration_s": 1, "phones.count": 1})) as simulation:
        for frame in simulation:
            seen.append(simulation.totals().covered_s)
            assert seen[-1].max() <= max(frame.time_s, 0) + 1e-9
            assert frame.measured == (0 <= frame.index < 100)
            simulation.answer(scheduler(frame))
    run, totals = simulation.run, simulation.totals()
    assert np.diff(seen, axis=0).min() >= 0 and totals.covered_s.any()
    assert totals.covered_s == pytest.approx(run.targets.delivered_coverage, abs=1e-9)
    assert totals.rbs == pytest.approx(100 * run.cameras.rbs_per_frame)


@pytest.mark.parametrize("deadline_ms", [20, 24, 29])
def test_two_at_once_both_finish_though_zip_asks_only_one_for_more(deadline_ms, tmp_path):
    scenario = small({"duration_s": 0.2, "video.deadline_ms": deadline_ms})
    with start(scenario, 1) as one, start(scenario, 2, name="two", out=tmp_path) as two:
        for first, second in zip(one, two, strict=False):
            two.answer(mramc(second))
            one.answer(mramc(first))
    assert_same_run(one.run, simulate(scenario, mramc, 1))
    assert_same_run(two.run, simulate(scenario, mramc, 2))
    assert (two.run.folder, two.run.summary["scheduler"]) == (tmp_path, "two")


def test_a_wrong_answer_or_a_long_pause_changes_nothing():
    scenario = small({"ns3.timeout_s": 0.5})
    with start(scenario) as simulation:
        with pytest.raises(RunError, match="No frame is waiting"):
            simulation.answer([])
        for frame in simulation:
            if frame.index == 5:
                for wrong in ([Grant(0, 0, 0, 5), Grant(1, 0, 4, 5)], None, Plan([], [99])):
                    with pytest.raises(GrantError, match="Frame 5"):
                        simulation.answer(wrong)
                with pytest.raises(RunError, match="Frame 5 has no answer yet"):
                    next(simulation)
                with pytest.raises(RunError, match="is at frame 5"):
                    _ = simulation.run
                time.sleep(1.5)
                break
            simulation.answer(grant for grant in mramc(frame))
        for frame in simulation:
            simulation.answer(mramc(frame))
    assert_same_run(simulation.run, simulate(scenario, mramc))


@pytest.mark.parametrize("last", [None, -30, 50])
def test_one_that_is_left_has_no_results_and_no_folder(last, tmp_path):
    with start(small(), out=tmp_path / "run") as simulation:
        for frame in simulation if last else ():
            simulation.answer([])
            if frame.index == last:
                break
    assert not (tmp_path / "run").exists()
    with pytest.raises(RunError, match="was left at"):
        _ = simulation.run
    with pytest.raises(RunError, match="has ended"):
        next(simulation)


def test_what_cannot_be_stepped_is_refused_at_once(tmp_path):
    with pytest.raises(InputError, match="snapshot has no steps"):
        start(small({"engine": "snapshot"}))
    with pytest.raises(InputError, match="seed"):
        start(small(), -1)
    (tmp_path / "thesis.tex").touch()
    with pytest.raises(InputError, match="neither empty nor a run folder"):
        start(small(), out=tmp_path)
    assert (tmp_path / "thesis.tex").exists()


def test_leaving_removes_only_what_the_run_wrote(tmp_path):
    for name in ("empty", "mine"):
        with start(small(), out=tmp_path / name) as simulation:
            next(simulation)
            with pytest.raises(TypeError, match="cannot be copied"):
                copy.deepcopy(simulation)
            if name == "mine":
                (tmp_path / "mine/weights.npy").write_text("kept")
    assert [path.name for path in sorted(tmp_path.rglob("*"))] == ["mine", "weights.npy"]
