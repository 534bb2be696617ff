"""The reference data's files that were once misread. Their values come with them."""

import numpy as np
import pytest
from track_files import position, read

from csrap_sched import InputError, load_scenario
from csrap_sched.inputs.reading import read_inputs

ONE = {"site.track_columns.id": False}
NAMED = {"site.track_columns.time": "time(millisecond)"}


@pytest.mark.parametrize(
    ("name", "settings", "tracks", "span_s", "track", "time_s", "place"),
    [
        ("packed_clock.csv", {}, 1, 30, "walker", 20, (16.37, 48.2002)),
        ("hemisphere_columns.csv", {}, 1, 20, "bike", 10, (-3.7034, 40.416)),
        ("fcd_teleport.xml", {}, 2, 15, "jammed", 7.5, (np.nan, np.nan)),
        ("fcd_riders.xml", {}, 2, 12, "bus", 1, (108, 50)),
        ("class_col.csv", {}, 2, 5, "2", 4, (112, 100)),
        ("elapsedms.csv", {}, 1, 0.16, "a", 0.08, (14, 100)),
        ("time_h.csv", {"motion.max_gap_s": 1000}, 1, 1800, "a", 900, (12, 100)),
        ("unit_singular.csv", ONE, 1, 15, "track 1", 10, (-0.12, 51.5005)),
        ("unit_singular.csv", ONE | NAMED, 1, 15, "track 1", 10, (-0.12, 51.5005)),
        ("line_with_times.geojson", {"site.track_columns.id": "name"}, 2, 20, "east", 5, (10.7501, 59.91)),
        ("fcd_as_csv.csv", {}, 2, 12, "ped", 4, (125, 60)),
        ("walk.plt", {}, 1, 20, "track 1", 10, (13.405, 52.5201)),
        ("drive_test_times.csv", ONE, 1, 12, "track 1", 5, (4.9005, 52.37)),
        ("tracked_at.csv", {}, 1, 20, "1", 10, (7.44, 46.9501)),
        ("fcd_unclosed.xml", {}, 2, 12, "a", 11, (210, 0)),
    ],
)  # fmt: skip
def test_tracks(name, settings, tracks, span_s, track, time_s, place, data):
    file = read(data / "misread" / name, settings)
    assert (len(file.ids), file.time_s.max()) == (tracks, pytest.approx(span_s))
    assert position(file, track, time_s) == pytest.approx(place, abs=1e-7, nan_ok=True)


def test_warnings_refusals_losses_and_masts(data, monkeypatch):
    def inputs(settings, base="paper"):
        return read_inputs(load_scenario(base, settings))

    monkeypatch.chdir(data / "misread")
    pixels = inputs({"motion.tracks": "pixels_as_metres.txt", "motion.fps": 25})
    assert "this layout is of pedestrians" in pixels.warnings[0]
    assert (
        "2 of its 3 nodes only wait" in inputs({"motion.tracks": "ns2_late_entry.tcl"}).warnings[0]
    )
    masts = inputs({"network.sites": "blank_bearing.csv"}, "macro-3").layout.live
    assert masts.bearing_deg.tolist() == [40, 280]
    two = {"site.cameras": "two_cameras.csv"}
    assert inputs(two | {"channel.losses": "losses_own_headers.csv"}).losses_db.tolist() == [
        [85],
        [130],
    ]
    with pytest.raises(InputError, match=r"linear gains.* 84\.9"):
        inputs(two | {"channel.losses": "losses_linear.csv"})
    with pytest.raises(InputError, match="outside the grid"):
        inputs({"motion.tracks": "far_track.csv", "site.cameras": 5}, "macro-21")
