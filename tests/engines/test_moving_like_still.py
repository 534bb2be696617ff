"""Moving targets have what still ones have: priorities, views, and frames among buildings."""

import json

import numpy as np
import pytest
from helpers import ROOT, STATIC, moving, world_of

from csrap_sched import InputError, load_scenario, simulate, start
from csrap_sched.schedulers import Steady
from csrap_sched.world.site.buildings import DrawnBuildings

HEADER = "id,time_s,x_m,y_m"


def with_columns(folder, columns, rows, *changes):
    scenario = moving(folder, "", *changes)
    (folder / "t.csv").write_text(f"{HEADER},{columns}\n{rows}")
    return scenario


@pytest.mark.parametrize("name", ["steady", "tracker"])
@pytest.mark.parametrize("favourite", ["a", "c"])
def test_a_cell_with_room_for_one_camera_follows_the_track_that_matters(name, favourite, tmp_path):
    places = ("a", -50), ("b", 0), ("c", 50)
    rows = "".join(
        f"{n},0,{x},60,{10 if n == favourite else ''}\n{n},9,{x + 9},60,\n" for n, x in places
    )
    cell = {"radio.rbs": 6, "video.rate_kbps": 1600, "video.i_to_p_ratio": 1, "duration_s": 0.5}
    run = simulate(with_columns(tmp_path, "priority", rows, cell, STATIC), name)
    targets = run.targets.set_index("id")
    assert targets.priority.to_dict() == {"a": 1, "b": 1, "c": 1} | {favourite: 10}
    assert targets.delivered_coverage[favourite] == 1 == targets.delivered_coverage.sum()
    assert run.frame(3).priority.tolist() == targets.priority.tolist()


def test_a_track_gets_the_views_that_it_wants(tmp_path):
    rows = "a,0,-25,60,2\na,9,-24,60,2\nb,0,70,60,\nb,9,71,60,\n"
    scenario = with_columns(tmp_path, "views_wanted", rows, {"site.view_distance_m": 30})
    assert simulate(scenario, "steady").targets.views_delivered.tolist() == pytest.approx([2, 1])


@pytest.mark.parametrize(
    ("cells", "fault"),
    [(("0", "0"), "line 2: priority '0' must be"), (("1", "2"), "line 3.*differs")],
)
def test_a_loggers_own_priority_is_left_unread_unless_it_is_named(cells, fault, tmp_path):
    rows = "a,0,0,60,{},900\na,9,9,60,{},900\n".format(*cells)
    scenario = with_columns(tmp_path, "priority,weight", rows)
    world = world_of(scenario)
    assert (
        world.site.targets.priority is None and "'priority' is not read" in world.inputs.warnings[0]
    )
    with pytest.raises(InputError, match=fault):
        world_of(load_scenario(scenario, {"site.track_columns.priority": "priority"}))
    named = world_of(load_scenario(scenario, {"site.track_columns.priority": "weight"}))
    assert named.site.targets.priority.tolist() == [900]


def ring(west, south, east, north):
    corners = (west, south), (east, south), (east, north), (west, north), (west, south)
    return [[x / 111_319.5, y / 110_574.3] for x, y in corners]


def test_a_stored_frame_among_buildings_is_the_one_that_was_given(tmp_path):
    """The target walks behind a house whose courtyard holds a camera and a shed."""
    shapes = [ring(-30, 20, 30, 80), ring(-20, 30, 20, 70)], [ring(5, 45, 10, 55)]
    features = [
        {"type": "Feature", "properties": {}, "geometry": {"type": "Polygon", "coordinates": rings}}
        for rings in shapes
    ]
    (tmp_path / "b.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    site = {"site.buildings": tmp_path / "b.geojson", "site.enb_lat": 0, "site.enb_lon": 0}
    site |= {"site.view_distance_m": 60, "motion.knowledge": "truth"}
    scenario, given, steady = moving(tmp_path, "", site), {}, Steady()
    for name, rows in ("c", ["out,-40,10", "in,0,50"]), ("t", ["a,0,-50,10", "a,1.6,-20,90"]):
        header = "id,lon,lat" if name == "c" else "id,time_s,lon,lat"
        cells = (row.rsplit(",", 2) for row in rows)
        lines = (f"{first},{float(x) / 111_319.5},{float(y) / 110_574.3}" for first, x, y in cells)
        (tmp_path / f"{name}.csv").write_text("\n".join([header, *lines]))
    with start(scenario) as simulation:
        for frame in simulation:
            given[frame.index] = frame
            simulation.answer(steady(frame))
    for index in (0, 50, 99):
        assert np.array_equal(simulation.run.frame(index).covers, given[index].covers)
    points = np.random.default_rng(1).uniform([-60, 0], [60, 100], (500, 2))
    assert np.array_equal(simulation.run.frame(0).sees(points), given[0].sees(points))
    assert simulation.run.frame(0).sees([[-10, 50], [15, 50], [0, 90]])[1].tolist() == [1, 0, 0]


def test_helsinkis_buildings_come_back_whole_from_their_drawing(data):
    files = {
        f"site.{role}": data / "sites/helsinki.osm.pbf"
        for role in ("cameras", "targets", "buildings")
    }
    buildings = world_of(
        load_scenario(ROOT / "scenarios/examples/helsinki.toml", files)
    ).inputs.buildings
    assert any(outline.interiors for outline in buildings.outlines())
    assert DrawnBuildings(*buildings.rings())._buildings == buildings
