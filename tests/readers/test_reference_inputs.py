"""The reference data's small files, each made after a real one that went wrong."""

import numpy as np
import pytest
from helpers import paper, world_of

from csrap_sched import InputError, load_instance, solve

ABC = np.array([[-50.7, 0], [44.3, 66.8], [0, -89.1]])
WINDOW = {"site.centre_lat": 55.401, "site.centre_lon": 10.402, "site.window_m": 500}
SITES = {
    **dict.fromkeys(
        ["wkt_point.csv", "lat_lon_pair.csv", "spanish_headers.csv", "cameras.csv.gz", "sheet.ods"],
        "",
    ),
    **dict.fromkeys(["wrapped_rows.json", "nested_position.json", "rows.xml", "arcgis.json"], ""),
    **dict.fromkeys(["waypoints.gpx", "shapefile.zip", "points.gpkg", "heading_nb_eb.csv"], ""),
    **dict.fromkeys(["blank_position.csv", "null_geometry.geojson"], "1 skipped"),
    "zero_positions.csv": "4 skipped because they have no position",
    "repeated_ids.geojson": "2 share an id",
    "excel_cp1252.csv": "cp1252",
    "korean_cp949.csv": "cp949",
    "unused_accents.csv": "'Höhe', '설치'",
    "unused_properties.geojson": "'rotation', 'radius'",
}
VIDEOS = {
    **dict.fromkeys(
        ["trace_size_bytes.csv", "trace_pandas_index.csv", "trace_bits_5col.csv"], (10, 25, 400)
    ),
    **dict.fromkeys(["ffprobe.json", "ffprobe_default.txt"], (10, 25, 400)),
    "avi_12_5_fps.avi": (None, 12.5, None),
    "avi_dropped_frames.avi": (None, 10, 4.2),
    "avi_packed_b.avi": (20, None, None),
    "starts_mid_gop.h264": (20, 15, None),
}


@pytest.fixture
def read(data):
    return lambda name, *more, key="site.cameras": (
        world_of(paper({key: data / "inputs" / name}, *more)).inputs
    )


@pytest.mark.parametrize("name", SITES)
def test_three_cameras(name, read):
    inputs = read(name)
    assert inputs.cameras.xy_m == pytest.approx(ABC, abs=0.1) and SITES[name] in inputs.notes[0]


@pytest.mark.parametrize("name", VIDEOS)
def test_video(name, read):
    clip = read(name, key="video.trace").clip
    for found, expected in zip(
        (len(clip.kind), clip.fps, clip.rate_kbps), VIDEOS[name], strict=True
    ):
        assert expected is None or found == pytest.approx(expected, abs=0.05)


def test_the_others(read, data):
    assert read("heading_both_ways.csv").cameras.more_headings == ((0, 180), (1, 270))
    assert read("heading_nb_eb.csv").cameras.heading_deg.tolist() == [0, 90, 180]
    assert read("bad_heading_outside_window.csv", WINDOW).cameras.heading_deg.tolist() == [90] * 3
    off = {"site.camera_columns.view_distance": False}
    assert read("range_means_other.csv", WINDOW, off).cameras.view_distance_m.tolist() == [50] * 3
    assert (
        "areas, taken at their centres (feature 4)" in read("points_and_boundary.geojson").notes[0]
    )
    assert "line 4" in read("projected_bad_row.csv", {"site.crs": 25832}).notes[0]
    assert np.bincount(read("avi_packed_b.avi", key="video.trace").clip.kind).tolist() == [2, 6, 12]
    with pytest.raises(InputError, match=r"look like degrees.*site\.crs"):
        read("xy_degrees_wide.csv")
    for name, cause in (
        ("raw_10fps.mjpeg", "trace_fps"),
        ("raw.y4m", "uncompressed"),
        ("trace_size_no_unit.csv", "no unit"),
        ("trace_terse.txt", "terse"),
    ):
        with pytest.raises(InputError, match=cause):
            read(name, key="video.trace")
    with pytest.raises(InputError, match="encoding="):
        load_instance(data / "inputs/instance_cp932.json")
    assert solve(load_instance(data / "inputs/instance_cp932.json", "cp932")).rbs == 1
