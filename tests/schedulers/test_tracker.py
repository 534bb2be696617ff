"""`tracker` and `area-cover`."""

import numpy as np
import pytest
from helpers import moving, small, snapshot_frame

from csrap_sched import simulate
from csrap_sched.toolkit import ground_of, most_seen


def test_the_ground_has_the_area_of_the_views():
    """A quarter of a circle of 60 m, on a grid of 5 m."""
    site = {"site.cameras": 1, "site.view_distance_m": 60, "site.fov_deg": 90}
    frame = snapshot_frame(small(site))
    ground = ground_of(frame)
    assert 25 * ground.seen.sum() == pytest.approx(np.pi * 60**2 / 4, rel=0.05)
    assert np.array_equal(ground.seen.toarray(), frame.sees(ground.xy_m))


def test_most_seen_takes_the_best_value_that_fits_and_nothing_twice():
    frame = snapshot_frame(small({"site.cameras": 4}))
    seen = np.array([[1, 1, 0, 0], [1, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
    assert most_seen(frame, seen, [1, 1, 1, 9], np.array([0.3, 0.2, 0.5, 0.9]), 0.8) == [1, 2]


def test_prediction_hands_a_car_over_a_gap_between_two_views(tmp_path):
    """At 14 m/s it leaves the western view at 0.77 s, and enters the middle one at 1.49 s."""
    scenario = moving(tmp_path, "car,0,-45,60\ncar,10,95,60\n", {"duration_s": 2})
    after = {
        name: simulate(scenario, name).frames.in_view_coverage[160:].mean()
        for name in ("tracker(search=false)", "tracker(search=false, predict=false)")
    }
    assert list(after.values()) == [1, 0]


def test_the_search_finds_a_target_that_nobody_announced(tmp_path):
    scenario = moving(tmp_path, "a,0,-50,60\na,9,-50,61\nb,0.3,50,60\nb,9,50,61\n")
    found, missed = (simulate(scenario, f"tracker(search={on})").targets for on in (True, False))
    assert found.in_view_coverage[1] > 0.8
    assert missed.in_view_coverage.tolist() == [1, 0]


def test_area_cover_keeps_the_widest_views_that_fit(tmp_path):
    """A cell of 6 RBs carries 2.2 Mbit/s at the most, so two cameras of 900 kbit/s."""
    rows = "x_m,y_m,view_distance_m\n0,60,40\n0,61,39\n-60,0,20\n60,0,30\n"
    (tmp_path / "wide.csv").write_text(rows)
    cell = {"site.cameras": tmp_path / "wide.csv", "radio.rbs": 6, "video.rate_kbps": 900}
    run = simulate(moving(tmp_path, "a,0,-60,0\na,9,-60,1\n", cell), "area-cover")
    assert run.cameras.selected_share.round().tolist() == [1, 0, 0, 1]
