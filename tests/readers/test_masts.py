"""Users' masts, and buildings between them and the cameras."""

import json

import numpy as np
import pytest
from commands import csrap
from helpers import paper, sets, urban, world_of

from csrap_sched import InputError, simulate

TOWERS = """LTE,1,1,10,25601,0,10.3980,55.4010,1000,12,1,1700000000,1710000000,0
LTE,1,1,10,25602,0,10.3984,55.4012,1400,9,1,1700000000,1710000000,0
UMTS,1,2,10,25603,0,10.5,55.5,1400,9,1,1700000000,1710000000,0
LTE,1,1,10,25857,0,10.4060,55.4020,2300,31,1,1700000000,1710000000,0
"""


def with_masts(folder, text, *changes):
    (folder / "masts.csv").write_text(text)
    return world_of(paper({"network.sites": folder / "masts.csv"}, *changes))


def test_rows_are_sectors_and_gaps_are_filled_and_said(tmp_path):
    text = (
        "name;x_m;y_m;Azimuth;Height (m);Downtilt\nA;0;0;30;31,5;4\nB;400;0;;;\nA;0;0;SW;31,5;6\n"
    )
    world = with_masts(tmp_path, text)
    masts = world.masts
    assert masts.site.tolist() == [0, 0, 1, 1, 1]
    assert masts.bearing_deg.tolist() == [30, 225, 0, 120, 240]
    assert masts.height_m.tolist() == [31.5, 31.5, 25, 25, 25]
    assert masts.tilt_deg.tolist() == [4, 6, 12, 12, 12]
    assert "2 live masts with 5 cells" in world.inputs.notes[0]
    assert "1 have no bearing and get sectors" in world.inputs.notes[1]


def test_a_sector_serves_the_cameras_that_it_faces(tmp_path):
    (tmp_path / "c.csv").write_text("x_m,y_m\n200,0\n-200,0\n")
    site = {"site.cameras": tmp_path / "c.csv", "channel.shadowing_db": 0}
    world = with_masts(tmp_path, "x_m,y_m,bearing\n0,0,270\n0,0,90\n", site)
    assert world.cell_of.tolist() == [1, 0]


def test_opencellid_with_or_without_its_header(data, tmp_path):
    for world in (
        world_of(paper({"network.sites": data / "inputs/masts_opencellid.csv"})),
        with_masts(tmp_path, TOWERS),
    ):
        assert world.masts.name[::3].tolist() == ["eNB 100", "eNB 101"] and world.cells == 6
        assert np.linalg.norm(np.diff(world.masts.site_xy_m, axis=0)) == pytest.approx(508, abs=6)
        assert "1 skipped because they are not LTE" in world.inputs.notes[0]


def test_operators_are_not_mixed(tmp_path):
    both = TOWERS.replace("UMTS", "LTE")
    with pytest.raises(InputError, match=r"several operators.*'net=1'"):
        with_masts(tmp_path, both)
    assert with_masts(tmp_path, both, {"site.mast_tags": "net=1"}).cells == 6


def test_masts_outside_the_window_are_the_background(tmp_path):
    text = "x_m,y_m\n900,0\n10,10\n0,-700\n"
    busy = {"site.window_m": 500, "network.background_load": 0.5, "network.sectors": 1}
    layout = with_masts(tmp_path, text, busy).layout
    assert layout.live.xy_m.tolist() == [[10, 10]]
    assert layout.background.xy_m.tolist() == [[0, -700], [900, 0]]
    alone = with_masts(tmp_path, "x_m,y_m\n10,10\n", busy)
    assert len(alone.layout.background) == 18 and "a grid around" in alone.inputs.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x_m,y_m,tilt\n0,0,120\n", "line 2: tilt '120' must be from -20 to 45"),
        ("x_m,y_m\n" + "0,0\n" * 501, "line 2: the rows at this place are over the limit of 500"),
        ("x_m,y_m,height_ft\n0,0,80\n", "convert 'height_ft'"),
        ("x_m,y_m\n" + "".join(f"{100 * n},0\n" for n in range(22)), "66 cells are over the limit"),
        (TOWERS.replace("256", "256-"), "cell '256-01'"),
    ],
)
def test_a_wrong_file_is_named(text, message, tmp_path):
    with pytest.raises(InputError, match=f"masts.csv.*{message}"):
        with_masts(tmp_path, text)


def test_outlines_decide_the_line_of_sight(tmp_path):
    def block(x, y):
        """20 m square. At the equator, a degree is about 111 km."""
        corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]) * 10 + (x, y)
        outline = {"type": "Polygon", "coordinates": [(corners / 111_000).tolist()]}
        return {"type": "Feature", "properties": {"building": "yes"}, "geometry": outline}

    features = [block(0, 0), block(100, 0), block(0, -200)]  # the mast stands on the first
    (tmp_path / "b.json").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    (tmp_path / "c.csv").write_text("x_m,y_m\n-200,0\n200,0\n0,-196\n")
    site = {"site.cameras": tmp_path / "c.csv", "site.buildings": tmp_path / "b.json"}
    radio = {"channel.model": "uma", "channel.shadowing_db": 0, "channel.antenna_gain_db": 0}
    world = world_of(paper(site, radio, {"site.enb_lat": 0, "site.enb_lon": 0}))
    log_d, carrier_db = np.log10(np.hypot(200, 20)), 20 * np.log10(2)
    clear, blocked = 28 + 22 * log_d + carrier_db, 13.54 + 39.08 * log_d + carrier_db - 0.6 * 3.5
    assert world.loss_db[:2] == pytest.approx([clear, blocked])
    assert world.loss_db[2] > clear + 3 and "1 cameras lie inside" in world.inputs.notes[-1]


def test_all_of_helsinki_runs_on_a_grid(data, tmp_path):
    extract = data / "sites/helsinki.osm.pbf"
    site = {f"site.{role}": extract for role in ("cameras", "targets", "buildings")}
    site |= {"site.target_tags": "crossings", "network.sites": 7}
    shown = csrap("site", "urban", *sets(site), "--json")
    assert len(json.loads(shown.stdout)["cells"]) == 21
    summary = simulate(urban(site, {"duration_s": 0.1, "video.deadline_ms": 100}), "steady").summary
    assert summary["cameras"] == summary["ues_attached"] == 221 and summary["goodput_kbps"] > 0


@pytest.mark.parametrize("bearings", ['"60,180"', "60/180", "60;180"])
def test_the_usual_ways_to_list_sectors_and_tilts(bearings, tmp_path):
    header = "x_m,y_m,azimuth,ant_height,Mechanical Tilt,Electrical Tilt\n"
    rows = f"100.4,0.5,{bearings},,2,4\n100.6,0.5,300,30,2,\n900.5,0.5,omni,,,\n"
    masts = with_masts(tmp_path, header + rows).masts
    assert masts.bearing_deg.tolist() == pytest.approx([60, 180, 300, np.nan], nan_ok=True)
    assert masts.site.tolist() == [0, 0, 0, 1] and masts.height_m.tolist() == [30, 30, 30, 25]
    assert masts.tilt_deg[:3].tolist() == [6, 6, 2]
