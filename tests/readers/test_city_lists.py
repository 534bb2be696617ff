"""A city's list has a few bad rows, and leaves things unsaid. Each remedy that we name works."""

import io
import json
import warnings

import numpy as np
import openpyxl
import pytest
from helpers import paper, world_of

from csrap_sched import InputError, load_scenario
from csrap_sched.report.style import name_rows, new_axes
from csrap_sched.scenario.loading import parse_overrides, to_toml

GOOD = "".join(f"c{n},55.40{n:02},10.40{n:02},{10 * n}\n" for n in range(30))
HEADER = "id,lat,lon,direction\n"
WINDOW = {"site.centre_lat": 55.4015, "site.centre_lon": 10.4015, "site.window_m": 500}
KEYS = "site.cameras", "site.targets", "network.sites"


def read(folder, content, *changes, key="site.cameras"):
    (folder / "list.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return world_of(paper({key: folder / "list.csv"}, *changes)).inputs


@pytest.mark.parametrize("key", KEYS)
def test_bad_rows_are_skipped_counted_and_shown(key, tmp_path):
    bad = 'd,,,\ne,0,0,\nf,55.4O,10.4,\n"g,55.4,10.4,\nh,55,4,10,4,\nfar,56,11,Nrth\n'
    inputs = read(tmp_path, HEADER + bad + GOOD + "Total,1662,312,", WINDOW, key=key)
    found = inputs.cameras or inputs.targets or inputs.layout.live
    assert len(found.xy_m) == 30
    for part in (
        "37 rows read",
        "2 skipped because they have no position (line 2, line 3)",
        "3 skipped because they cannot be read (line 4: latitude '55.4O' is not a finite number, "
        "line 5: a quote is out of place, line 6: 6 cells under a header of 4)",
        "1 skipped because they are totals (line 38)",
    ):
        assert part in inputs.notes[0]


def test_repeated_ids_are_made_unique_and_the_others_stay(tmp_path):
    inputs = read(tmp_path, "id,x_m,y_m\na,1,1\na (1),2,2\na,3,3\n,4,4\ncamera 4,5,5\n")
    assert inputs.cameras.ids == ("a (1) (1)", "a (1)", "a (3)", "camera 4 (4)", "camera 4")
    assert "2 share an id, and get their number added (line 2, line 4)" in inputs.notes[0]


@pytest.mark.parametrize(
    ("content", "message", "remedy"),
    [
        (
            HEADER + GOOD + "x,55.401,10.401,Nrth\n",
            "line 32: heading 'Nrth'",
            "camera_columns.heading=false",
        ),
        (
            "x_m,y_m,range\n1,2,31000\n",
            "line 2: view_distance",
            "camera_columns.view_distance=false",
        ),
        ("x_m,y_m,fov\n1,2,90\n", "no heading", "camera_columns.fov=false"),
        ("x_m,y_m,range (ft)\n1,2,90\n", "convert", "camera_columns.view_distance=false"),
        (
            "x_m,y_m,bearing,azimuth\n1,2,3,4\n",
            "could be the heading",
            "camera_columns.heading=azimuth",
        ),
        ("x_m;y_m\n1,234;2\n", "ambiguous", "decimal=,"),
        ("X,Y\n10.4011,55.4012\n12.0551,55.6073\n", "look like degrees", "crs=EPSG:4326"),
        ("wkt\nPOINT (588700 6140300)\n", "impossible", "crs=EPSG:25832"),
        (
            "lon,lat\n588700,6140300\n",
            "impossible",
            "crs=25832 camera_columns.x=lon camera_columns.y=lat",
        ),
        (
            "a,b\nPOINT (1.5 2.5),POINT (2.5 3.5)\n",
            "could be the position",
            "camera_columns.geometry=b",
        ),
        ('a,b\n"1.125,2.5","2.125,3.5"\n', "could be the position", "camera_columns.lat_lon=b"),
        (
            "Bok,Ůdolí\n1,2".encode("cp1250"),
            "no header",
            "camera_columns.x=Bok camera_columns.y=Ůdolí encoding=cp1250",
        ),
    ],
    ids=range(12),
)
def test_the_setting_that_a_refusal_names_mends_it(content, message, remedy, tmp_path):
    with pytest.raises(InputError, match=message) as refusal:
        read(tmp_path, content)
    settings = parse_overrides(f"site.{each}" for each in remedy.split())
    assert all(part in str(refusal.value) for key in settings for part in key.split("."))
    assert read(tmp_path, content, settings).cameras.ids
    (tmp_path / "saved.toml").write_text(to_toml(paper(settings)))
    assert load_scenario(tmp_path / "saved.toml") == paper(settings)


def test_a_pair_is_latitude_first_unless_it_is_said_or_plain_to_see(tmp_path):
    def enb(header, cell, *changes):
        return read(tmp_path, f'id,{header}\na,"{cell}"\n', *changes).ground.enb

    assert enb("where", "(55.401, 10.402)") == (10.402, 55.401)
    assert enb("where", "(10.402, 55.401)", {"site.camera_columns.lon_lat": "where"}) == (
        10.402,
        55.401,
    )
    assert enb("Lon/Lat", "10.402 55.401") == (10.402, 55.401)
    assert enb("where", "[-122.402, 37.801]") == (-122.402, 37.801)


@pytest.mark.parametrize("seed", range(10))
def test_degrees_are_told_from_metres(seed, tmp_path):
    rng = np.random.default_rng(seed)

    def listed(points):
        return "X,Y\n" + "".join(f"{x:.5f},{y:.5f}\n" for x, y in points)

    towns = rng.uniform((-120, 30), (-75, 48), (8, 2)).repeat(5, axis=0)
    for degrees in (towns + rng.normal(0, 0.02, (40, 2)), rng.uniform((6, 47), (15, 55), (5, 2))):
        with pytest.raises(InputError, match=r"look like degrees.*site\.crs"):
            read(tmp_path, listed(degrees))
    for metres in (
        rng.uniform(-80, 80, (50, 2)),
        rng.uniform(0, 25, (6, 2)),
        rng.uniform(20, 60, (9, 2)),
    ):
        inputs = read(tmp_path, listed(metres))
        assert inputs.cameras.xy_m == pytest.approx(metres, abs=1e-4)
        assert "taken as plain metres (site.crs)" in inputs.notes[0]


@pytest.mark.parametrize(
    ("cell", "headings", "fov"),
    [
        ("N-S", [0, 180], 120), ("east - west", [90, 270], 120), ("NB/SB", [0, 180], 120), ("E/B", [90], 120),
        ("Northbound & Southbound", [0, 180], 120), ('"N, E"', [0, 90], 120), ("WB", [270], 120),
        ("N-W", [315], 90), ("S-E", [135], 90), ("W-N", [315], 90), ("E-N", [225], 270),
        ("N-E", [45], 90), ("1.8E+02", [180], 120), ("Both Directions", [0], 360), ("0-180", [90], 180), ("PTZ", [0], 360),
    ],
)  # fmt: skip
def test_directions_as_road_authorities_write_them(cell, headings, fov, tmp_path):
    cameras = read(tmp_path, f"x_m,y_m,direction\n1,2,{cell}\n", {"site.fov_deg": 120}).cameras
    assert [*cameras.heading_deg, *(h for _, h in cameras.more_headings)] == headings
    assert cameras.fov_deg.tolist() == [fov]


@pytest.mark.parametrize(
    ("page", "ids"),
    [
        ("cp1252", ["Tor Süd", "Café", "Größe", "Åby"]),
        ("cp1250", ["Łódź Główna", "Ząbki", "Białystok"]),
        ("cp850", ["Tor Süd", "Café", "Höhe"]),
        ("cp1251", ["Главный вход", "Северные ворота", "Парковка у склада"]),
        ("cp932", ["正門のカメラ", "駐車場の入口", "北側の通用門"]),
        ("cp949", ["정문 카메라", "주차장 입구", "북쪽 출입문"]),
    ],
)
def test_the_likely_code_page_is_taken_and_said(page, ids, tmp_path):
    content = ("id;x_m;y_m\r\n" + "".join(f"{i};1;{n}\r\n" for n, i in enumerate(ids))).encode(page)
    guessed, told = read(tmp_path, content), read(tmp_path, content, {"site.encoding": page})
    assert list(guessed.cameras.ids) == list(told.cameras.ids) == ids
    assert f"taken as {page} (site.encoding)" in guessed.notes[0] and "taken" not in told.notes[0]


def test_a_label_that_no_font_can_draw_is_spelt_in_latin_letters():
    figure, ax = new_axes()
    name_rows(ax, ["정문", "Höhe", "Вход"], "camera")
    with warnings.catch_warnings(action="error"):
        figure.draw_without_rendering()
    assert [label.get_text() for label in ax.get_yticklabels()] == ["JeongMun", "Höhe", "Вход"]


def test_a_rows_own_position_goes_before_what_is_nested_or_only_sounds_like_one(tmp_path):
    nested = {
        "site": {"lat": 55.4, "lon": 10.4},
        "wind": {"direction": 270},
        "views": [{"x": 0, "y": 9}],
    }
    for content in (json.dumps([{"x": 30, "y": 40} | nested]), "x_m,y_m,Länge,Breite\n30,40,2,3\n"):
        cameras = read(tmp_path, content).cameras
        assert (cameras.xy_m.tolist(), cameras.heading_deg.tolist()) == ([[30, 40]], [0])
    with pytest.raises(InputError, match="starts with 'n, e'"):
        read(
            tmp_path,
            json.dumps({"bbox": [{"lat": 1.5, "lon": 2.5}], "cameras": [{"n": 1.5, "e": 2.5}]}),
        )


def test_degrees_in_one_cell_stay_degrees_beside_a_projected_file(tmp_path):
    assert read(tmp_path, "g\nPOINT (10.402 55.401)\n", {"site.crs": 25832}).ground.enb == (
        10.402,
        55.401,
    )


def test_a_group_of_one_counts_and_a_unit_in_xml_is_not_dropped(tmp_path):
    camera = '<c><x>1</x><y>2</y><range unit="{}">30</range></c>'
    groups = "<all><east>{0}{0}</east><east>{0}</east></all>"
    assert (
        read(tmp_path, groups.format(camera.format("m"))).cameras.view_distance_m.tolist()
        == [30] * 3
    )
    with pytest.raises(InputError, match="'30 ft'"):
        read(tmp_path, groups.format(camera.format("ft")))


def test_a_workbooks_error_is_no_blank_and_its_numbers_match_tags(tmp_path):
    book = openpyxl.Workbook()
    for row in (("x_m", "y_m", "zone", "heading"), (1, 2, 1, 90), (3, 4, 2, "#REF!"), (5, 6, 3, 0)):
        book.active.append(row)
    book.save(file := io.BytesIO())
    assert read(
        tmp_path, file.getvalue(), {"site.camera_tags": "zone=1"}
    ).cameras.xy_m.tolist() == [[1, 2]]
    with pytest.raises(InputError, match="row 3: heading '#REF!'"):
        read(tmp_path, file.getvalue())
