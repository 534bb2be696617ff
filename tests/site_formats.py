"""One list, written in every format that we read. Rows are (id, longitude, latitude, heading)."""

import csv
import gzip
import io
import json
import warnings
import zipfile
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import openpyxl
import pyogrio.raw
import shapely
import xlwt
from pyproj import Transformer

HEADER = "id", "lon", "lat", "heading"
MERCATOR = "EPSG:3857"
project = Transformer.from_crs(4326, MERCATOR, always_xy=True).transform


def text(header, rows, **options):
    csv.writer(file := io.StringIO(), **options).writerows([header, *rows])
    return file.getvalue()


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def by_gdal(path, shapes, columns, crs=MERCATOR, **options):
    with warnings.catch_warnings(action="ignore"):
        pyogrio.raw.write(
            path,
            None if shapes is None else shapely.to_wkb(shapes),
            [np.array(c, object if isinstance(c[0], str) else None) for c in columns.values()],
            list(columns),
            geometry_type=None if shapes is None else shapes[0].geom_type,
            crs=crs,
            **options,
        )
    return path


def layer(name, **options):
    def write(rows, folder):
        ids, lon, lat, headings = zip(*rows, strict=True)
        points = shapely.points(*project(lon, lat))
        return by_gdal(folder / name, points, {"id": ids, "heading_deg": headings}, **options)

    return write


def zipped_shapefile(rows, folder):
    layer("inside.shp")(rows, folder)
    parts = {f"data/{path.name.upper()}": path.read_bytes() for path in folder.glob("inside.*")}
    return zipped(parts | {"README.txt": "x,y", "__MACOSX/data/._INSIDE.SHP": "junk"})


def xlsx(rows, folder):
    book = openpyxl.Workbook()
    for row in (HEADER, *rows):
        book.active.append(row)
    book.save(folder / "list.xlsx")
    return folder / "list.xlsx"


def xls(rows, folder):
    sheet = (book := xlwt.Workbook()).add_sheet("List")
    for number, row in enumerate((HEADER, *rows), 2):
        for column, cell in enumerate(row, 1):
            sheet.write(number, column, cell)
    book.save(folder / "list.xls")
    return folder / "list.xls"


def ods(rows, folder):
    return by_gdal(
        folder / "list.ods", None, dict(zip(HEADER, zip(*rows, strict=True), strict=True)), None
    )


def dicts(rows):
    return [dict(zip(HEADER, row, strict=True)) for row in rows]


def point(lon, lat):
    return {"type": "Point", "coordinates": [lon, lat]}


def in_one_cell(header, cell, **options):
    return lambda rows, _: text(
        ("id", header, "heading"), [(i, cell(x, y), h) for i, x, y, h in rows], **options
    )


def as_json(item, wrap=lambda items: items):
    return lambda rows, _: json.dumps(wrap([item(*row) for row in rows]))


def as_xml(start, item, end):
    return lambda rows, _: start + "".join(item(*row) for row in rows) + end


def feature(i, x, y, h):
    return {"type": "Feature", "properties": {"id": i, "heading": h}, "geometry": point(x, y)}


def plain(*row):
    return dicts([row])[0]


SOCRATA = {"view": {"columns": [{"fieldName": name} for name in (":id", *HEADER)]}}
WRITERS = {
    "csv": lambda rows, _: text(HEADER, rows),
    "excel's csv": lambda rows, _: (
        text(HEADER, rows, delimiter=";").replace(".", ",").encode("cp1252")
    ),
    "gzip": lambda rows, _: gzip.compress(text(HEADER, rows).encode()),
    "zipped csv": lambda rows, _: zipped({"list.csv": text(HEADER, rows), "terms.txt": "Free"}),
    "wkt": in_one_cell("the_geom", "POINT ({:.7f} {:.7f})".format),
    "ewkt": in_one_cell(
        "g", lambda x, y: "SRID=3857;POINT({} {})".format(*project(x, y)), delimiter=";"
    ),
    "pair": in_one_cell("Geo Point", "{1:.7f}, {0:.7f}".format, delimiter=";"),
    "address and pair": in_one_cell("Location 1", "12 Main St\nTown\n({1:.7f}, {0:.7f})".format),
    "geojson in a cell": in_one_cell("shape", lambda x, y: json.dumps(point(x, y))),
    "xlsx": xlsx,
    "xls": xls,
    "ods": ods,
    "geojson": as_json(feature, lambda items: {"type": "FeatureCollection", "features": items}),
    "geojson by line": lambda rows, _: "\n".join(json.dumps(feature(*row)) for row in rows),
    "wrapped geojson": as_json(feature, lambda items: {"data": {"features": items}}),
    "json": as_json(plain),
    "wrapped json": as_json(
        plain, lambda items: {"result": {"fields": [{"id": "lat"}], "records": items}}
    ),
    "grouped json": as_json(
        plain, lambda items: [{"road": n, "list": [i]} for n, i in enumerate(items)]
    ),
    "nested json": as_json(
        lambda i, x, y, h: {"id": i, "owner": {"id": 1}, "at": {"lng": x, "lat": y, "heading": h}}
    ),
    "json by id": lambda rows, _: json.dumps({r.pop("id"): r for r in dicts(rows)}),
    "socrata": as_json(lambda *row: [7, *row], lambda items: {"meta": SOCRATA, "data": items}),
    "arcgis": as_json(
        lambda i, x, y, h: {
            "attributes": {"ID": i, "Heading": h},
            "geometry": dict(zip("xy", project(x, y), strict=True)),
        },
        lambda items: {"spatialReference": {"wkid": 102100, "latestWkid": 3857}, "features": items},
    ),
    "xml": as_xml(
        '<feed xmlns="urn:x"><title>All</title><list>',
        lambda i, x, y, h: (
            f'<c id={quoteattr(i)}><at lat="{y}" lon="{x}"/><heading>{h}</heading></c>'
        ),
        "</list></feed>",
    ),
    "kml": as_xml(
        "<kml><Document>",
        lambda i, x, y, h: (
            f'<Placemark><name>{escape(i)}</name><Data name="heading"><value>{h}</value></Data>'
            f"<Point><coordinates>{x},{y}</coordinates></Point></Placemark>"
        ),
        "</Document></kml>",
    ),
    "gpx": as_xml(
        '<gpx version="1.1" creator="t" xmlns="http://www.topografix.com/GPX/1/1">',
        lambda i, x, y, h: (
            f'<wpt lat="{y}" lon="{x}"><name>{escape(i)}</name><extensions><heading>{h}</heading></extensions></wpt>'
        ),
        "</gpx>",
    ),
    "shapefile": layer("list.shp"),
    "zipped shapefile": zipped_shapefile,
    "geopackage": layer("list.gpkg"),
}


def written(name, rows, folder):
    content = WRITERS[name](rows, folder)
    if isinstance(content, str | bytes):
        (folder / "list").write_bytes(content.encode() if isinstance(content, str) else content)
        return folder / "list"
    return content
