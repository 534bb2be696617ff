"""Files that can be read, but whose meaning is in doubt."""

import pytest
from helpers import paper, world_of

from csrap_sched import InputError, load_scenario
from csrap_sched.inputs.reading import read_inputs
from csrap_sched.report.site_text import site_text

TRACKS, CAMERAS, LOSSES = "motion.tracks", "site.cameras", "channel.losses"
TWO = "id,x_m,y_m\nnear,60,20\nfar,-420,310\n"
WALK = "id,t,x,y\na,0,200,0\na,10,210,0\n"


@pytest.fixture
def read(tmp_path):
    def read(files, settings=(), base="paper"):
        for key, text in files.items():
            (tmp_path / key).write_text(text)
        return read_inputs(load_scenario(base, {k: tmp_path / k for k in files} | dict(settings)))

    return read


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({TRACKS: "id,t,x,y\na,0,200,0\na,40,200.4,0\n"}, "0.01 m/s at the median"),
        ({TRACKS: "id,t,x,y\na,0,200,0\na,10,1000,0\n"}, "80 m/s at the median"),
        ({TRACKS: "id,t,x,y\na,0,200,0\na,10,200,0\n"}, "none of its targets ever moves"),
        ({TRACKS: WALK + "a,11,600,0\na,12,601,0\n"}, "jump at over 100 m/s in 1 steps (line 4)"),
        ({TRACKS: WALK + "A.,11,211,0\n"}, "'a' and 'A.' are two tracks"),
        ({TRACKS: WALK, CAMERAS: "x_m,y_m\n-200,0\n"}, "400 m or more from every camera"),
        ({"site.targets": "x_m,y_m\n0,300\n", CAMERAS: "x_m,y_m\n400,0\n"}, "500 m or more"),
        ({TRACKS: "id,t,x,y,unit\na,0,200,0,ft\na,10,210,0,ft\n"}, "'unit' ('ft') is not read"),
        ({TRACKS: "id,t,x,y,time_unit\na,0,200,0,min\na,9,210,0,min\n"}, "the time's unit"),
        ({TRACKS: "id,t,ms,x,y\na,0,900,200,0\na,9,100,210,0\n"}, "'ms' ('100', '900')"),
        ({TRACKS: "id,day,t,x,y\na,1,5,200,0\na,1,15,210,0\nb,2,5,9,0\nb,2,9,5,0\n"}, "'day'"),
        ({TRACKS: "id,time,tz,x,y\na,9:00:00,CET,200,0\na,9:00:09,EET,210,0\n"}, "'tz'"),
        ({CAMERAS: "lat,lon,hemisphere\n33.4,18.4,S\n"}, "a minus sign"),
        ({CAMERAS: "lat,lon,datum\n35.6,139.7,Tokyo\n"}, "Convert the positions to WGS 84"),
        ({CAMERAS: "x_m,y_m,epsg\n10,20,3067\n"}, "site.crs"),
        ({CAMERAS: "id,checked,x_m,y_m\na,9:00:00,0,9\na,9:30:00,0,9\n"}, "'a' at several times"),
        ({CAMERAS: TWO, LOSSES: "camera,cell,loss_db\nnear,0,20\nfar,0,45\n"}, "20 dB in line 2, where 67 dB"),
        ({CAMERAS: TWO, LOSSES: "camera,cell,loss_db,shadowing_db\nnear,0,85,2\nfar,0,130,-4\n"}, "a part of the loss"),
    ],
)  # fmt: skip
def test_one_warning_names_the_doubt(files, said, read):
    (warning,) = read(files).warnings
    assert said in warning


@pytest.mark.parametrize(
    "files",
    [
        {TRACKS: "id,t,x,y\na,0,-150,0\na,11,150,0\n", CAMERAS: "x_m,y_m\n0,9\n"},
        {TRACKS: "id,t,x,y,unit,zone,date\na,0,200,0,m,1,2026-01-01\na,9,210,0,m,2,2026-01-01\n"},
        {CAMERAS: "id,timestamp,lat,lon,datum\na,9:00:00,48.2,16.3,WGS84\nb,9:00:07,48.2,16.301,WGS84\n"},
        {CAMERAS: TWO, LOSSES: "camera,cell,loss_db\nnear,0,64\nfar,0,130\n"},
    ],
)  # fmt: skip
def test_ordinary_files_get_none(files, read):
    assert read(files).warnings == ()


def test_pedestrians_at_the_speed_of_cars_are_pixels(read):
    (warning,) = read({TRACKS: "0 1 300 260\n100 1 430 260\n"}, {"motion.fps": 25}).warnings
    assert "32.5 m/s" in warning and "pixels" in warning


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({CAMERAS: WALK}, "'id' has 'a' at several times of 't'.*camera_columns.id = false"),
        ({"site.targets": WALK}, "Give tracks as motion.tracks"),
        ({CAMERAS: TWO, LOSSES: "camera,cell,loss_db\nnear,0,1e-9\nfar,0,1e-13\n"}, "linear gains.* 90.0"),
    ],
)  # fmt: skip
def test_what_is_impossible_is_refused(files, message, read):
    with pytest.raises(InputError, match=message):
        read(files)


def test_rows_are_cameras_of_their_own_if_the_user_says_so(read):
    inputs = read({CAMERAS: WALK}, {"site.camera_columns.id": False})
    assert inputs.cameras.xy_m.tolist() == [[200, 0], [210, 0]] and not inputs.warnings


def test_a_named_column_in_another_unit_is_refused(read):
    with pytest.raises(InputError, match=r"convert 'Reach \(ft\)' to metres"):
        read(
            {CAMERAS: "x_m,y_m,Reach (ft)\n0,9,100\n"},
            {"site.camera_columns.view_distance": "Reach (ft)"},
        )


def test_a_turning_camera_that_sees_all_round_is_named(read):
    rows = "a,0,9,PTZ,,\nb,0,9,,,PTZ dome\nc,0,9,90,60,PTZ\nd,0,9,omni,,\n"
    notes = read({CAMERAS: f"id,x_m,y_m,heading,fov,type\n{rows}"}).notes
    assert any(note.startswith("2 cameras ('a', 'b') are marked as PTZ") for note in notes)


def test_losses_under_other_headers(read):
    losses = "Loss from UE to cell\nUE,BS,Path loss (dB),dist_m\nnear,0,85,63\nfar,0,130,522\n"
    inputs = read({CAMERAS: TWO, LOSSES: losses})
    assert inputs.losses_db.tolist() == [[85], [130]]
    assert "'Path loss (dB)' is read as loss_db" in inputs.notes[-1]
    with pytest.raises(InputError, match="'BS' names base stations, but here they have sectors"):
        read({CAMERAS: TWO, LOSSES: losses}, base="macro-3")


def test_a_row_without_a_bearing_adds_no_sectors_to_a_mast_that_has_some(read):
    inputs = read({"network.sites": "x_m,y_m,azimuth\n0,0,40\n0,0,\n0,0,280\n300,0,\n"})
    assert inputs.layout.live.bearing_deg.tolist() == [40, 280, 0, 120, 240]
    assert "1 rows (line 3) have no bearing" in inputs.notes[0]


def test_tracks_outside_a_grid_that_wraps_around_are_refused_unless_cropped(read):
    tracks = {TRACKS: WALK + "b,0,1200,0\nb,3,1203,0\n"}
    with pytest.raises(InputError, match="1 of its tracks lie outside the grid"):
        read(tracks, base="macro-21")
    assert read(tracks, {"site.window_m": 600}, "macro-21").tracks.ids == ("a",)


def test_streets_say_how_many_cameras_the_wrap_around_brings_in():
    grid = {TRACKS: "streets", "network.sites": 7, "network.wrap_around": True, "duration_s": 0.1}
    assert not read_inputs(paper(grid)).warnings
    wide = grid | {"site.size_m": 2000, CAMERAS: 60}
    world = world_of(paper(wide, {"site.seed": 1}))
    count = int(world.inputs.warnings[0].split(" of the 60 cameras")[0].split()[-1])
    # Seven hexagons of 500 m cover 38% of the square.
    assert 30 <= count <= 48 and f"{count} cameras, which are heard through" in site_text(world)
    assert "on an average seed 39 of the 60" in read_inputs(paper(wide)).warnings[0]
