"""The formats of open data, for every role, and their limits."""

import gzip
import json
import re
import resource
import sqlite3
import zipfile

import numpy as np
import openpyxl
import pytest
import shapely
from commands import fresh_csrap
from helpers import paper, sets, world_of
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Geod
from site_formats import WRITERS, by_gdal, layer, project, text, written, zipped

from csrap_sched import InputError

ROWS = [("Süd", 10.4011, 55.4012, 90), ("b", 10.4026, 55.4018, 180), ("c", 10.4019, 55.4004, 0)]
KEYS = {"camera": "site.cameras", "target": "site.targets", "mast": "network.sites"}
ORIGIN = {"site.enb_lon": 10.402, "site.enb_lat": 55.401}


@st.composite
def sites(draw):
    lon, lat = draw(st.integers(-179, 179)) + 0.3713, draw(st.integers(-80, 80)) + 0.4219
    names = st.text("abcXYZ éüñ&<,;'\"", min_size=1, max_size=6).map(lambda name: f"c{name}c")
    names = names.map(lambda name: " ".join(name.split()))
    # In a code page, a word of nothing but accents cannot be told from one in another script.
    names = names.filter(lambda name: not re.search("[éüñ]{3}|[éüñ]{2}.[éüñ]|[éüñ].[éüñ]{2}", name))
    ids = draw(st.lists(names, min_size=3, max_size=6, unique=True))
    steps = st.lists(st.integers(-300, 300), min_size=len(ids), max_size=len(ids), unique=True)
    rows = zip(ids, draw(steps), draw(steps), draw(steps), strict=True)
    return (lon, lat), [
        (i, round(lon + x * 7e-5, 7), round(lat + y * 3e-5, 7), h % 360) for i, x, y, h in rows
    ]


@settings(max_examples=3)
@given(sites(), st.sampled_from(list(KEYS)))
def test_one_site_in_every_format_gives_the_same_positions(tmp_path_factory, site, role):
    (lon, lat), rows = site
    ids, east, north, headings = zip(*rows, strict=True)
    bearing, _, distance = Geod(ellps="WGS84").inv([lon] * len(ids), [lat] * len(ids), east, north)
    turn = np.radians(bearing)
    expected = np.array(distance)[:, None] * np.column_stack([np.sin(turn), np.cos(turn)])
    for name in WRITERS:
        path = written(name, rows, tmp_path_factory.mktemp("format"))
        inputs = world_of(
            paper({KEYS[role]: path, "site.enb_lon": lon, "site.enb_lat": lat})
        ).inputs
        found = inputs.layout.live if role == "mast" else getattr(inputs, f"{role}s")
        assert found.xy_m == pytest.approx(expected, abs=0.01), name
        assert tuple(found.name if role == "mast" else found.ids) == ids, name
        if role != "target":
            assert tuple(found.bearing_deg if role == "mast" else found.heading_deg) == headings, (
                name
            )


def block(lon, lat):
    return shapely.box(lon, lat, lon + 2e-4, lat + 1e-4)


def projected(shape):
    return shapely.transform(shape, lambda points: np.column_stack(project(*points.T)))


BLOCKS = [block(10.4022, 55.4012), block(10.4010, 55.4005)]
OUTLINES = {
    "b.shp": lambda path: by_gdal(path, projected(BLOCKS), {"n": [1, 2]}),
    "b.gpkg": lambda path: by_gdal(
        layer(path.name, layer="poles")(ROWS, path.parent),
        projected(BLOCKS),
        {"n": [1, 2]},
        layer="houses",
    ),
    "b.csv": lambda path: path.write_text(
        text(("n", "WKT"), [*enumerate(BLOCKS), (3, ""), (4, "POLYGON ((1")])
    ),
    "b.json": lambda path: path.write_text(
        json.dumps(
            {
                "spatialReference": {"wkid": 4326},
                "features": [
                    {"attributes": {"n": 1}, "geometry": {"rings": [b.exterior.coords[::-1]]}}
                    for b in BLOCKS
                ],
            }
        )
    ),
}


@pytest.mark.parametrize("name", OUTLINES)
def test_buildings_come_in_those_formats_too(name, tmp_path):
    OUTLINES[name](tmp_path / name)
    site = {"site.cameras": written("csv", ROWS, tmp_path), "site.buildings": tmp_path / name}
    inputs = world_of(paper(site, ORIGIN)).inputs
    # There a degree is 63,340 m of longitude and 111,330 m of latitude.
    corners = sorted(outline.bounds[:2] for outline in inputs.buildings.outlines())
    assert np.array(corners) == pytest.approx(np.array([[-63.3, -55.7], [12.7, 22.3]]), abs=0.1)
    if name == "b.csv":
        assert "no outline (line 4)" in inputs.notes[-1] and "line 5: its coord" in inputs.notes[-1]


def ids_of(path, **site):
    return world_of(
        paper({"site.cameras": path}, {f"site.{k}": v for k, v in site.items()})
    ).site.cameras.ids


def test_among_layers_files_and_lists_the_role_or_a_setting_chooses(tmp_path):
    for name, rows in (("east", ROWS[:2]), ("west", ROWS[1:])):
        layer("two.gpkg", layer=name)(rows, tmp_path)
        layer(f"{name}.shp")(rows, tmp_path)
    (tmp_path / "two.zip").write_bytes(
        zipped({p.name: p.read_bytes() for p in tmp_path.glob("*st.*")})
    )
    lists = {
        name: [{"id": i, "lon": x, "lat": y} for i, x, y, _ in rows]
        for name, rows in (("east", ROWS[:2]), ("west", ROWS[1:]))
    }
    (tmp_path / "two.json").write_text(json.dumps(lists))
    for name in ("two.gpkg", "two.zip", "two.json"):
        with pytest.raises(InputError, match=r"Choose with site\.camera_sheet"):
            ids_of(tmp_path / name)
        assert ids_of(tmp_path / name, camera_sheet="west") == ("b", "c")
    (tmp_path / "two.json").write_text(json.dumps(lists).replace("east", "Cameras"))
    assert ids_of(tmp_path / "two.json") == ("Süd", "b")


def test_a_shapefile_without_its_lesser_parts(tmp_path):
    path = layer("a.shp", encoding="cp1252")(ROWS, tmp_path)
    expected = world_of(paper({"site.cameras": path})).site.cameras
    for ending in ("cpg", "shx", "prj"):
        path.with_suffix(f".{ending}").unlink()
    assert (
        "are taken as plain metres (site.crs)"
        in world_of(paper({"site.cameras": path})).inputs.notes[0]
    )
    found = world_of(paper({"site.cameras": path, "site.crs": 3857})).site.cameras
    assert found.ids == expected.ids and found.xy_m == pytest.approx(expected.xy_m)
    with pytest.raises(InputError, match=r"Give its \.shp file"):
        ids_of(path.with_suffix(".dbf"))


def test_gdal_opens_nothing_but_the_named_formats(tmp_path):
    """A virtual layer would read another file, and any SQLite file starts as a GeoPackage does."""
    other = written("csv", ROWS, tmp_path)
    vrt = f'<OGRVRTDataSource><OGRVRTLayer name="list"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>'
    (tmp_path / "a.zip").write_bytes(zipped({"a.shp": vrt}))
    for path in (tmp_path / "a.zip", layer("a.sqlite", driver="SQLite")(ROWS, tmp_path)):
        with pytest.raises(InputError, match="this is no readable"):
            ids_of(path)


def crowded_geopackage(path):
    layer("a.gpkg", layer="a", layer_options={"SPATIAL_INDEX": "NO"})(ROWS, path.parent).rename(
        path
    )
    with sqlite3.connect(path) as base:
        base.execute(
            "WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 1000000) INSERT INTO a (id) SELECT NULL FROM n"
        )
    base.close()


def far_cell(path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "lat", "lon"
    book.save(path)


def repeated_rows(path):
    parts = zipfile.ZipFile(written("ods", ROWS, path.parent))
    parts = {name: parts.read(name) for name in parts.namelist()}
    row = b"<table:table-row>"
    parts["content.xml"] = parts["content.xml"].replace(
        row, row[:-1] + b' table:number-rows-repeated="260000">'
    )
    path.write_bytes(zipped(parts))


MANY = 1_000_001
TOO_MUCH = {
    "gzip": (lambda p: p.write_bytes(gzip.compress(bytes(2**24), 1) * 64), "256 MiB"),
    "zip": (lambda p: p.write_bytes(zipped({"a.csv": "x,y\n" + "1,2\n" * MANY})), "1,000,000 rows"),
    "json": (lambda p: p.write_text("[" + '{"x":1,"y":2},' * MANY + "{}]"), "1,000,000 rows"),
    "geojson": (
        lambda p: p.write_text('{"features":[' + '{"geometry":{}},' * MANY + "{}]}"),
        "1,000,000 rows",
    ),
    "json of nothing": (
        lambda p: p.write_bytes(gzip.compress(b"[" + b"[]," * 2**24, 1)),
        "nested parts",
    ),
    "xml": (lambda p: p.write_text("<a>" + '<c x="1" y="2"/>' * MANY + "</a>"), "1,000,000 rows"),
    "gpx": (
        lambda p: p.write_text("<gpx>" + '<wpt lat="1" lon="2"/>' * MANY + "</gpx>"),
        "1,000,000 rows",
    ),
    "one wide row": (
        lambda p: p.write_bytes(gzip.compress(b"x,y\n" + b"," * 2**26, 1)),
        "32,000,000 values",
    ),
    "geopackage": (crowded_geopackage, "1,000,000 rows"),
    "xlsx": (far_cell, "limit"),
    "ods": (repeated_rows, "1,000,000 rows"),
}


@pytest.mark.parametrize("name", TOO_MUCH)
def test_too_much_is_refused_under_a_cap_on_memory_and_time(name, tmp_path):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2 * 2**30,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    write, limit = TOO_MUCH[name]
    write(tmp_path / "big")
    done = fresh_csrap(
        "site", "paper", "--json", *sets({"site.cameras": tmp_path / "big"}), preexec_fn=cap
    )
    assert done.returncode == 2 and done.stderr.count("\n") == 1, done.stderr
    assert "big: " in done.stderr and limit in done.stderr
