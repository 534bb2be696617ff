"""Moving targets in the full stack."""

import numpy as np
import pandas as pd
import pytest
from helpers import moving, untimed

from csrap_sched import InputError, load_scenario, simulate, start
from csrap_sched.learning.observation import observe
from csrap_sched.report.page import write_report
from csrap_sched.results.export import tables_of
from csrap_sched.schedulers import BUILT_IN, ProportionalFair
from csrap_sched.toolkit import sight_of

SHORT = {"warmup_s": 0.3, "video.deadline_ms": 200}


def only(*cameras):
    fair = ProportionalFair()
    return lambda frame: fair.serve(frame, list(cameras))


def stepped(scenario, scheduler):
    frames = []
    with start(scenario) as simulation:
        for frame in simulation:
            frames.append(frame)
            simulation.answer(scheduler(frame))
    return simulation, frames


@pytest.fixture(scope="module")
def streets():
    """On a smaller site."""
    smaller = {"site.size_m": 200, "site.cameras": 30, "site.targets": 12, "duration_s": 2}
    return stepped(load_scenario("streets", SHORT | smaller), fewest_that_see)


def fewest_that_see(frame):
    return ProportionalFair().serve(frame, sight_of(frame).fewest_cameras)


def plainly_seen(camera, xy_m):
    """Its view, less the blocks of a site of 200 m, by points along each line of sight."""
    offset = xy_m - (camera.x_m, camera.y_m)
    turn = (np.degrees(np.arctan2(*offset.T)) - camera.heading_deg + 180) % 360 - 180
    seen = (np.hypot(*offset.T) <= 50) & (np.abs(turn) <= 45)
    line = xy_m[seen, None] - np.linspace(0, 0.999, 1000)[:, None] * offset[seen, None]
    seen[seen] = ~(np.abs(np.abs(line) - 50) < 42).all(axis=2).any(axis=1)
    return seen


def test_coverage_equals_a_plain_recount_moment_by_moment(streets):
    run, moments_s = streets[0].run, np.arange(0.0005, 2, 0.001)
    good, in_view, covered = run.video_frames.query("good"), [], []
    moments_s = moments_s[moments_s > 0.07]  # the table lacks the warm-up's last video frames
    for _, track in run.tracks.groupby("target"):

        def at(times_s, track=track):
            return np.column_stack(
                [np.interp(times_s, track.time_s, track[n]) for n in ("x_m", "y_m")]
            )

        in_view.append(np.zeros(len(moments_s), bool))
        covered.append(in_view[-1].copy())
        for camera in run.cameras.itertuples():
            in_view[-1] |= plainly_seen(camera, at(np.arange(200) / 100))[
                (moments_s * 100).astype(int)
            ]
            own = good[good.camera == camera.camera]
            for shot in own[plainly_seen(camera, at(own.capture_s))].itertuples():
                covered[-1] |= (moments_s >= shot.capture_s) & (moments_s < shot.until_s)
    frames = run.frames[7:]
    ours = np.average(frames.in_view_coverage, weights=frames.targets_in_view)
    assert ours == pytest.approx(np.mean(np.array(covered)[np.array(in_view)]), abs=5e-4)
    assert frames.delivered_coverage.mean() == pytest.approx(np.mean(covered), abs=5e-4)
    assert 0.2 < ours < 0.99


def test_the_summary_the_tables_and_the_totals_agree(streets):
    simulation, _ = streets
    run, summary = simulation.run, simulation.run.summary
    by_frame = np.average(run.frames.in_view_coverage, weights=run.frames.targets_in_view)
    spells = run.blind_spells[run.blind_spells.target.isin(run.coverage.target)]
    by_spells = 1 - (spells.end_s - spells.start_s).sum() / summary["in_view_s"]
    assert [by_frame, by_spells] == pytest.approx([summary["in_view_coverage"]] * 2)
    assert np.allclose(simulation.totals().covered_s, 2 * run.targets.delivered_coverage)
    assert summary["planned_coverage"] <= summary["in_view_s"] / summary["present_s"] < 1


def test_a_stored_frame_knows_what_the_scheduler_was_told(streets):
    simulation, frames = streets
    told, again = next(f for f in frames if f.index == 150), simulation.run.frame(150)
    for name in "covers", "target_xy_m", "target_age_ms":
        assert np.array_equal(getattr(told, name), getattr(again, name))
    assert np.array_equal(told.covers, again.sees(told.target_xy_m))
    assert told.target_age_ms.min() > 5  # no video arrives at once


def test_it_has_a_report_and_exports(streets):
    assert "target-seconds in some camera" in write_report(streets[0].run).read_text()
    assert {"tracks", "sightings"} <= tables_of(streets[0].run).keys()


def test_absent_time_counts_for_nothing_and_time_out_of_view_is_not_blind(tmp_path):
    """From 0.2 s to 0.8 s of the window, b goes from the middle view into the gap, at 0.5 s."""
    rows = "a,0,0,60\na,9,0,60\nb,0.5,17,60\nb,1.1,23,60\n"
    simulation, _ = stepped(moving(tmp_path, rows), only(1))
    b = simulation.run.targets.iloc[1]
    assert (b.present_s, b.in_view_s) == pytest.approx((0.6, 0.3), abs=0.011)
    assert b.longest_blind_s <= 1 / 15  # until the first capture after it came
    assert b.delivered_coverage == pytest.approx(0.5, abs=1 / 15 / 0.6)
    assert simulation.totals().covered_s[1] == pytest.approx(0.6 * b.delivered_coverage)


@pytest.mark.parametrize("scheduler", ["mramc", "steady"])
def test_tracks_that_stand_still_give_the_results_of_still_targets(scheduler, tmp_path):
    places = {"a": "-45,60", "b": "5,70", "nowhere": "25,60"}
    rows = "".join(f"{name},{t},{xy}\n" for name, xy in places.items() for t in (0, 9))
    scenario = moving(tmp_path, rows, {"motion.error_m": 0, "radio.rbs": 6, "video.rate_kbps": 900})
    (tmp_path / "s.csv").write_text(
        "id,x_m,y_m\n" + "".join(f"{n},{p}\n" for n, p in places.items())
    )
    still = load_scenario(scenario, {"motion.tracks": None, "site.targets": tmp_path / "s.csv"})
    ours, theirs = (simulate(each, scheduler) for each in (scenario, still))
    expected = {k: v for k, v in theirs.summary.items() if k in untimed(theirs.summary)}
    del expected["input_notes"]
    assert {key: ours.summary[key] for key in expected} == pytest.approx(expected, nan_ok=True)
    for name in "targets", "blind_spells", "grants":
        table = getattr(theirs, name)
        pd.testing.assert_frame_equal(getattr(ours, name)[table.columns], table)


def test_nothing_leaks_from_where_no_good_video_saw(tmp_path):
    """The middle camera streams. Target b leaves its view, and then goes east or stops."""

    def told(ending, knowledge="video"):
        rows = f"a,0,-5,60\na,9,5,60\nb,0,10,60\nb,0.6,25,60\n{ending}\n"
        changes = {"motion.detection": 0.7, "motion.knowledge": knowledge}
        frames = stepped(moving(tmp_path, rows, changes), only(1))[1]
        parts = [[f.target_xy_m, f.target_age_ms, f.covers, *observe(f).values()] for f in frames]
        return np.concatenate([part.ravel() for each in parts for part in each])

    east, stopped = "b,1.6,55,60", "b,0.9,26,60"
    assert np.array_equal(told(east), told(stopped))
    assert not np.array_equal(told(east, "truth"), told(stopped, "truth"))


def test_positions_have_their_error_and_video_frames_their_chance(tmp_path):
    rows = "".join(f"t{n},{t},0,60\n" for n in range(60) for t in (0, 9))
    changes = {"motion.detection": 0.6, "motion.error_m": 2}
    run = simulate(moving(tmp_path, rows, changes), only(1))
    seen = run.sightings.query("0 <= capture_s < 1")
    assert len(seen) / (60 * run.video_frames.good.sum()) == pytest.approx(0.6, abs=0.06)
    assert [seen.x_m.std(), seen.y_m.std()] == pytest.approx([2, 2], rel=0.12)


@pytest.mark.parametrize("name", BUILT_IN)
def test_no_scheduler_goes_stale(name, tmp_path):
    """The target crosses from the western view into the middle one as the window opens."""
    rows = "a,0,-40,60\na,0.3,-15,60\na,9,0,60\n"
    changes = {"motion.knowledge": "truth", "duration_s": 0.6, "video.i_to_p_ratio": 1}
    run = simulate(moving(tmp_path, rows, changes), name)
    assert run.frames.in_view_coverage[35:].min() == 1


def test_not_even_the_synthetic_scene_is_scored_for_moving_targets(tmp_path):
    with pytest.raises(InputError, match=r"Unset video\.scene"):
        simulate(moving(tmp_path, "a,0,0,60\na,9,5,60\n", {"video.scene": "synthetic"}))
