"""The reference data's small registers, each made after a real one that went wrong."""

import pytest
from helpers import urban

from csrap_sched import InputError
from csrap_sched.inputs.reading import read_inputs

WINDOW = {"site.centre_lat": 48.2, "site.centre_lon": 16.37, "site.window_m": 500}
THREE = [0, 120, 240]


@pytest.fixture
def read(data):
    def read(name, changes=None):
        key = {"cam": "site.cameras", "cli": "video.scene"}.get(name[:3], "network.sites")
        return read_inputs(urban({key: data / "registers" / name}, changes or {}))

    return read


@pytest.mark.parametrize(
    ("name", "changes", "expected", "said"),
    [
        ("masts_two_bands.csv", {}, {}, "'earfcn' ('1300', '6300')"),
        ("masts_two_bands.csv", {"site.mast_tags": "earfcn=1300"}, {"bearing_deg": THREE}, ""),
        ("masts_operator_and_band.csv", {"site.mast_tags": "operator=Red&band=3"}, {"name": ["red-3"] * 3}, ""),
        ("masts_shared_operators.csv", {"site.mast_tags": "operators=Red"}, {"name": sorted(["m1", "m2", "m3"] * 3)}, ""),
        ("cells_mcc_net_azimuth.csv", {}, {"bearing_deg": [40, 170], "height_m": [18, 18], "tilt_deg": [4, 5]}, ""),
        ("masts_mechanical_only.csv", {}, {"tilt_deg": [8, 9, 8]}, ""),
        ("masts_dash_bearings.csv", {}, {"bearing_deg": [90, 270]}, ""),
        ("masts_negative_tilt.csv", {}, {}, "counts downtilt as negative"),
        ("masts_unmatched_columns.csv", {}, {}, "no column of bearings was found"),
        ("masts_unmatched_columns.csv", {"site.mast_columns.heading": "Azimut"}, {"bearing_deg": [40, 170]}, "'Antenna ht', 'Total tilt'"),
        ("masts_listed_twice.csv", {}, {"site": [0, 0, 0, 1, 1, 1]}, "repeat a sector"),
        ("masts_sector_heights.csv", {}, {"height_m": [24, 24.5, 22]}, ""),
        ("masts_far_fault.csv", WINDOW, {"bearing_deg": THREE}, "line 4: height '0'"),
        ("opencellid_no_radio.csv", {}, {"site": [0, 0, 0, 1, 1, 1]}, "taken as LTE"),
        ("masts_dict_cells.csv", {}, {"bearing_deg": THREE * 3}, ""),
        ("masts_feet.osm", {"site.mast_tags": "man_made=mast"}, {"bearing_deg": THREE}, "unreadable height"),
    ],
)  # fmt: skip
def test_masts(name, changes, expected, said, read):
    inputs = read(name, changes)
    assert {field: getattr(inputs.layout.live, field).tolist() for field in expected} == expected
    assert said in " ".join(inputs.remarks)


@pytest.mark.parametrize(
    ("name", "changes", "said"),
    [
        ("masts_comma_bearings.csv", {}, "ambiguous"),
        ("masts_feet.osm", {}, "communication:mobile_phone.*site.mast_tags"),
        ("masts_7000_bearings.csv", {"site.window_m": 300}, "background cells are over the limit"),
        ("cameras_two_levels.json", {"site.camera_sheet": "Alpha"}, "North.Alpha.*South.Alpha"),
    ],
)
def test_refusals(name, changes, said, read):
    with pytest.raises(InputError, match=said):
        read(name, changes)


def test_cameras_and_clips(read):
    assert read("cameras_two_positions.json").ground.enb == pytest.approx((16.371, 48.2005))
    assert len(read("cameras_two_levels.json", {"site.camera_sheet": "*"}).cameras.ids) == 8
    named = {"site.camera_columns.lon_lat": "position"}
    assert read("cameras_xyz_cell.csv", named).ground.enb == pytest.approx((16.371, 48.2005))
    aimed = read("cameras_heading_words.csv", {"site.fov_deg": 90})
    assert aimed.cameras.fov_deg.tolist() == [90, 360, 360]
    assert read("clip_joined.ts").scenes[0].fps == 10
    assert "pause of 17.1 s" in read("clip_gap.mkv").notes[0]
