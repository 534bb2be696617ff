"""OpenStreetMap in its three forms, buildings, and the real sites of the reference data."""

import csv
import json
import math
from xml.etree import ElementTree

import numpy as np
import osmium
import pytest
from commands import csrap
from helpers import ROOT, paper, sets, world_of

from csrap_sched import InputError, load_scenario, simulate

HELSINKI = {"site.centre_lat": 60.170573, "site.centre_lon": 24.941271}
CAMERA = {"man_made": "surveillance"}
# In metres from (0°, 0°). A building stands from x = 0 to 20 and y = -10 to 10.
NODES = {
    1: (0, -10, {}),
    2: (20, -10, {}),
    3: (20, 10, {}),
    4: (0, 10, {}),
    5: (0.8, 0, CAMERA),  # on the west wall, mapped slightly inside
    6: (-20, 20, CAMERA | {"camera:direction": "E;180"}),
    7: (30, 0, CAMERA | {"camera:direction": "0", "camera:type": "dome"}),
    8: (-15, 0, {"highway": "crossing"}),
    9: (35, 0, {"highway": "crossing"}),
    10: (18, 0, {"amenity": "bank"}),
    11: (-20, 40, {"highway": "crossing"}),
}


def elements():
    nodes = [
        {
            "type": "node",
            "id": i,
            "lon": round(x / 111_319.5, 7),
            "lat": round(y / 110_574.3, 7),
            "tags": tags,
        }
        for i, (x, y, tags) in NODES.items()
    ]
    ways = [
        {"type": "way", "id": 1, "nodes": [1, 2, 3], "tags": {}},
        {"type": "way", "id": 2, "nodes": [3, 4, 1], "tags": {}},
        {"type": "way", "id": 3, "nodes": [1, 2, 3, 4, 1], "tags": {"amenity": "parking"}},
    ]
    members = [{"type": "way", "ref": ref, "role": "outer"} for ref in (1, 2)]
    return [
        *nodes,
        *ways,
        {"type": "relation", "id": 1, "members": members, "tags": {"building": "yes"}},
    ]


@pytest.fixture(params=["json", "osm", "osm.pbf"])
def town(request, tmp_path):
    path = tmp_path / f"town.{request.param}"
    if request.param == "json":
        path.write_text(json.dumps({"elements": elements()}))
    else:
        with osmium.SimpleWriter(str(path)) as writer:
            for e in elements():
                if e["type"] == "node":
                    writer.add_node(
                        osmium.osm.mutable.Node(
                            id=e["id"], tags=e["tags"], location=(e["lon"], e["lat"])
                        )
                    )
                elif e["type"] == "way":
                    writer.add_way(
                        osmium.osm.mutable.Way(id=e["id"], tags=e["tags"], nodes=e["nodes"])
                    )
                else:
                    members = [("w", m["ref"], "outer") for m in e["members"]]
                    writer.add_relation(
                        osmium.osm.mutable.Relation(id=1, tags=e["tags"], members=members)
                    )
    files = {"site.cameras": path, "site.targets": path, "site.enb_lat": 0, "site.enb_lon": 0}
    return files | {"site.target_tags": ["crossings", "amenity=bank"]}


def seen(world):
    ids = [int(name.split("/")[1]) for name in world.site.targets.ids]
    return [sorted(ids[t] for t in row.nonzero()[0]) for row in world.site.covers]


def test_tags_pick_the_cameras_and_targets_and_aim_the_cameras(town):
    world = world_of(paper(town))
    assert world.site.cameras.ids == ("node/5", "node/6", "node/7")
    assert world.site.cameras.xy_m == pytest.approx(
        np.array([[0.8, 0], [-20, 20], [30, 0]]), abs=0.02
    )
    assert world.site.cameras.fov_deg.tolist() == [360, 120, 360]
    assert seen(world) == [[8, 9, 10, 11], [8, 10], [8, 9, 10]]


def test_a_building_blocks_views_but_a_camera_on_its_wall_sees_outward(town):
    assert seen(world_of(paper(town, {"site.buildings": town["site.cameras"]}))) == [
        [8, 11],
        [8],
        [9, 10],
    ]


def test_an_area_is_a_target_at_its_centre(town):
    targets = world_of(paper(town, {"site.target_tags": "parking"})).site.targets
    assert targets.xy_m == pytest.approx(np.array([[10, 0]]), abs=0.02)


def test_targets_on_a_map_need_tags(town):
    with pytest.raises(InputError, match=r"site\.target_tags"):
        world_of(paper(town, {"site.target_tags": []}))


def flat_earth(lon_lat, origin):
    """Metres by the ellipsoid's radii of curvature: good to 0.1% over a few km."""
    lat = math.radians(origin[1])
    w = 1 - 0.00669438 * math.sin(lat) ** 2
    radii = 6_378_137 * np.array([math.cos(lat) / w**0.5, (1 - 0.00669438) / w**1.5])
    return np.radians(np.array(lon_lat, float) - origin) * radii


def check_positions(world, lon_lat):
    expected = flat_earth(lon_lat, world.inputs.ground.enb)
    error = np.hypot(*(world.site.cameras.xy_m - expected).T)
    assert (error <= 0.01 + 0.002 * np.hypot(*expected.T)).all()


@pytest.mark.parametrize("name", ["helsinki.osm.pbf", "helsinki_nodes.osm"])
def test_helsinki(data, name):
    file = {"site.cameras": data / "sites" / name}
    root = ElementTree.parse(data / "sites/helsinki_nodes.osm").getroot()
    nodes = root.findall("node/tag[@k='man_made'][@v='surveillance']/..")
    assert len(nodes) == 221
    check_positions(world_of(paper(file, HELSINKI)), [(n.get("lon"), n.get("lat")) for n in nodes])
    assert world_of(paper(file, HELSINKI, {"site.window_m": 500})).cameras == 96


def test_the_docs_helsinki_scenario_runs_in_the_full_stack(data, tmp_path):
    text = (ROOT / "scenarios/examples/helsinki.toml").read_text()
    assert len(text.splitlines()) < 15
    (tmp_path / "helsinki.toml").write_text(text)
    (tmp_path / "helsinki.osm.pbf").symlink_to((data / "sites/helsinki.osm.pbf").resolve())
    summary = simulate(
        load_scenario(tmp_path / "helsinki.toml", {"duration_s": 1}), "steady"
    ).summary
    assert summary["cameras"] == 96
    assert (
        summary["delivered_coverage"] > 0.95 * summary["targets_in_view"] / summary["targets"] > 0.5
    )


def test_bengaluru(data):
    path = data / "sites/bengaluru_cameras.geojson"
    features = json.loads(path.read_text())["features"]
    world = world_of(paper({"site.cameras": path}))
    check_positions(world, [f["geometry"]["coordinates"] for f in features])
    given = [f["properties"].get("camera:direction") for f in features]
    cameras = world.site.cameras
    for text, heading, fov in (
        ("W", 270, 120),
        ("north", 0, 120),
        ("27250", 0, 360),
        ("null", 0, 360),
    ):
        assert (cameras.heading_deg[given.index(text)], cameras.fov_deg[given.index(text)]) == (
            heading,
            fov,
        )
    assert [h for c, h in cameras.more_headings if c == given.index("280;0;120")] == [0, 120]


def test_trafford_is_too_wide_for_one_cell_and_the_advice_works(data, tmp_path):
    file = {"site.cameras": data / "sites/trafford_cameras.csv"}
    with file["site.cameras"].open() as rows:
        check_positions(world_of(paper(file)), [(r["lon"], r["lat"]) for r in csv.DictReader(rows)])
    done = csrap("run", "paper", *sets(file), cwd=tmp_path)
    assert done.returncode == 2 and "no one cell can serve" in done.stderr
    advice = done.stderr[done.stderr.index("--set") :].split()
    cropped = csrap("site", "paper", *sets(file), *advice, "--json")
    assert f"this one with {len(json.loads(cropped.stdout)['cameras'])}:" in done.stderr
    assert "Warning" not in cropped.stderr


@pytest.mark.parametrize(("fov", "targets"), [(100, 19), (150, 20)])
def test_maryland(data, fov, targets, tmp_path):
    files = {f"site.{role}": data / f"sites/maryland_{role}.csv" for role in ("cameras", "targets")}
    options = sets(files, {"site.view_distance_m": 100, "site.fov_deg": fov})
    site = json.loads(
        csrap("site", "paper", *options, "--json", "--out", tmp_path / "m.png").stdout
    )
    assert (len(site["cameras"]), len(site["targets"])) == (17, 20)
    assert [site["cameras"][0][key] for key in ("id", "x_m", "y_m", "heading_deg")] == [
        "c1",
        -225,
        -95,
        85,
    ]
    assert len({target for camera in site["cameras"] for target in camera["covers"]}) == targets
    assert (tmp_path / "m.png").read_bytes().startswith(b"\x89PNG")
