"""One site, saved in many ways, is the same site. What is ambiguous or wrong is refused."""

import io
import json
import zipfile

import numpy as np
import openpyxl
import pytest
from helpers import paper, world_of

from csrap_sched import InputError
from csrap_sched.report.site_text import site_json

CLEAN = (
    "id,lat,lon,heading_deg,fov_deg,view_distance_m,rate_kbps\n"
    "Töölö,60.171,24.94125,90,100,62.5,1500\n"
    "b,60.1705,24.9425,225,60,40,384\n"
    "007,60.17025,24.94,0,120,55.5,256\n"
)
ROWS = [line.split(",") for line in CLEAN.splitlines()]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def load(tmp_path, content, name="cameras.csv", role="cameras", **settings):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    changes = {f"site.{key}": value for key, value in settings.items()}
    return world_of(paper({f"site.{role}": tmp_path / name}, changes))


def cameras(*arguments, **settings):
    listed = site_json(load(*arguments, **settings))["cameras"]
    return [
        c | {"x_m": round(c["x_m"], 1), "y_m": round(c["y_m"], 1), "covers": None} for c in listed
    ]


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    for title, rows in sheets:
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def geojson():
    features = [
        {
            "type": "Feature",
            "properties": {
                "id": row[0],
                **dict(zip(ROWS[0][3:], map(float, row[3:]), strict=True)),
            },
            "geometry": {"type": "Point", "coordinates": [float(row[2]), float(row[1]), 12]},
        }
        for row in ROWS[1:]
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)


def kml(encoding="UTF-8"):
    marks = "".join(
        f"<Placemark><name>{row[0]}</name><ExtendedData>"
        + "".join(
            f'<Data name="{k}"><value>{v}</value></Data>'
            for k, v in zip(ROWS[0][3:], row[3:], strict=True)
        )
        + f"</ExtendedData><Point><coordinates> {row[2]},{row[1]},0 </coordinates></Point></Placemark>"
        for row in ROWS[1:]
    )
    head = (
        f'<?xml version="1.0" encoding="{encoding}"?><kml xmlns="http://www.opengis.net/kml/2.2">'
    )
    return f"{head}<Document>{marks}</Document></kml>".encode(encoding)


def kmz():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("doc.kml", kml())
    return file.getvalue()


VARIANTS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": EUROPEAN,
    "sep line": "sep=;\n" + EUROPEAN,
    "thousands": EUROPEAN.replace("1500", "1.500"),
    "quoted commas": "\n".join(",".join(f'"{c.replace(".", ",")}"' for c in row) for row in ROWS),
    "title and gaps": "Cameras, by lat and lon\n,,\n\n" + CLEAN.replace("\nb", "\n\n,,,,,,\nb"),
    "wide digits": CLEAN.replace("60.171,", "６０．１７１,"),
    "a quoted line break": CLEAN.replace("\nb,", '\n"b\n",'),
    "padded": CLEAN.replace(",", " , "),
    "synonyms": CLEAN.replace(
        CLEAN.split()[0], "Camera ID,Latitude,LNG,Bearing,FOV (°),Range (m),kbps"
    ),
    "compass words": CLEAN.replace(",90,", ",east,")
    .replace(",225,", ",SW,")
    .replace(",0,", ",North,"),
    "units": CLEAN.replace("62.5", "62.5 m")
    .replace(",90,", ",90°,")
    .replace("60.171,", "60.171 N,"),
    "minutes and seconds": CLEAN.replace("60.171,", "60°10′15.6″N,"),
    "other column order": "\n".join(",".join(row[::-1]) for row in ROWS),
    "code page in an unused column": CLEAN.replace("\n", ",x\n")
    .encode()
    .replace(b",x\n", b",\xe4\n"),
    "excel's code page": EUROPEAN.encode("cp1252"),
    "the macintosh's": CLEAN.replace("\n", "\r").encode("mac_roman"),
    "xlsx": workbook(
        ("List", [["Our cameras"], [], ROWS[0], *([r[0], *map(float, r[1:])] for r in ROWS[1:])])
    ),
    "geojson": geojson(),
    "geojson in utf-16": geojson().encode("utf-16"),
    "kml": kml(),
    "kml in latin-1": kml("ISO-8859-1"),
    "kmz": kmz(),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_it_is_the_same_site(name, tmp_path):
    assert cameras(tmp_path, VARIANTS[name]) == cameras(tmp_path, CLEAN)


def test_the_clean_file_is_read_right(tmp_path):
    first, second, third = cameras(tmp_path, CLEAN, enb_lat=60.17, enb_lon=24.94)
    # At 60.17° north, a degree is 111,415 m of latitude and 55,513 m of longitude (WGS 84).
    assert (first["x_m"], first["y_m"]) == pytest.approx(
        (0.00125 * 55_513, 0.001 * 111_415), abs=0.1
    )
    assert (first["id"], third["id"]) == ("Töölö", "007")
    assert [second[k] for k in ROWS[0][3:]] == [225, 60, 40, 384]


def test_columns_the_encoding_and_the_projection_can_be_named(tmp_path):
    odd = CLEAN.replace("id,lat,lon", "Nimi,Leveys,Pituus").encode("cp1252")
    named = {
        "camera_columns": {"id": "Nimi", "lat": "Leveys", "lon": "Pituus"},
        "encoding": "cp1252",
    }
    assert cameras(tmp_path, odd, **named) == cameras(tmp_path, CLEAN)
    # On UTM's central meridian, a grid metre is 1 / 0.9996 m on the ground.
    utm = "easting,northing\n500000,6672000\n500100,6672200\n"
    xy = load(tmp_path, utm, crs="EPSG:32635", enb_x_m=500_000, enb_y_m=6_672_000).site.cameras.xy_m
    assert xy == pytest.approx(np.array([[0, 0], [100, 200]]) / 0.9996, abs=0.01)


def test_targets_have_views_and_priorities_and_gaps_get_defaults(tmp_path):
    world = load(tmp_path, "name,x_m,y_m,Views,Priority\na,1,2,3,\nb,3,4,,2.5\n", role="targets")
    assert world.site.targets.views_wanted.tolist() == [3, 1]
    assert world.site.targets.priority.tolist() == [1, 2.5]
    assert world.site.covers.sum(axis=0).min() >= 1


def test_a_window_crops_and_the_summary_counts(tmp_path):
    text = "kind,x_m,y_m\ncamera,1000,1040\ncamera,1051,1000\nlamp,1000,1000\n"
    window = {
        "centre_x_m": 1000,
        "centre_y_m": 1000,
        "window_m": 100,
        "enb_x_m": 900,
        "enb_y_m": 1000,
    }
    world = load(tmp_path, text, camera_tags="kind=camera", **window)
    assert world.site.cameras.xy_m.tolist() == [[100, 40]]
    notes = " ".join(world.inputs.notes)
    for part in (
        "3 rows read",
        "1 skipped because they are not kind=camera",
        "1 cropped",
        "1 see 50 m",
    ):
        assert part in notes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("id,x_m,y_m\n", "holds no cameras"),
        ("a,b\n1,2\n", "no header names the position"),
        ("id,x_m,y_m\na,1\n", r"none of its rows has a position \(line 2\)"),
        ("id,x_m,y_m\na,inf,2\n", "line 2: x 'inf' is not a finite number"),
        ("x_m,y_m\n" + "1,2\n" * 9 + "1,l\n" * 2, "line 11: y 'l' .* 1 more rows cannot"),
        ("id,x_m,y_m\na,1,1e999\n", "line 2: y '1e999' is not a finite"),
        ("id,lat,lon\na,91,2\n", "line 2: latitude '91' is impossible"),
        ("id,x_m,y_m\na,1,5,2,5\n", "line 2: 5 cells under a header of 3"),
        ("id;x_m;y_m\na;1,234;2\n", "line 2: x '1,234' is ambiguous.*site.decimal"),
        ("id;x_m;y_m\na;1.234;2\n", "ambiguous"),
        ('id,x_m,y_m\n"a,1,2\nb,3,4\n', "line 2: a quote is out of place"),
        ("id,x,y\na,24.9412,60.1705\nb,24.9431,60.1711\n", "look like degrees"),
        ("id,x_m,y_m,x_m\na,1,2,3\n", "appears twice"),
        ("x_m,y_m,bearing,azimuth\n1,2,3,4\n", "could be the heading"),
        ("x_m,y_m,heading (rad)\n1,2,3\n", "convert 'heading \\(rad\\)'"),
        ("x_m,y_m,heading\n1,2,up\n", "line 2: heading 'up' is neither"),
        ("x_m,y_m,fov\n1,2,90\n", "no heading"),
        ("x_m,y_m,bitrate\n1,2,4\n", "looks like Mbit/s"),
        ("Nimi,Etelä,Itä\na,1,2".encode("cp1252"), "'Nimi,Etelä,Itä'.*site.encoding"),
        ("<!DOCTYPE html><html><body>Sign in</body></html>", "web page"),
        (workbook(("A", ROWS), ("B", ROWS)), "site.camera_sheet"),
        (geojson().replace("60.17", "667.2"), "feature 1: latitude .* impossible.*site.crs"),
        (geojson().replace('"geometry"', '"shape"'), "none of its rows has a position"),
        ("x_m,y_m\n" + "1,2\n" * 5001, "5,001 cameras are over the limit"),
        ("x_m,y_m\n" + "\n" * 1_000_001, "1,000,000 rows"),
        ('<!DOCTYPE osm [<!ENTITY a "b">]><osm>&a;</osm>', "entities, which are not expanded"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "not a text file"),
        (b"PK\x03\x04 broken", "cannot be read"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_what_is_wrong_or_ambiguous_is_named(content, message, tmp_path):
    with pytest.raises(InputError, match=f"cameras.csv.*{message}"):
        load(tmp_path, content)


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(257 * 2**20)
    with pytest.raises(InputError, match="over the limit of 256 MiB"):
        world_of(paper({"site.cameras": tmp_path / "big.csv"}))
