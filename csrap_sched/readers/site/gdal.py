"""Shapefiles, GeoPackages, ArcGIS JSON and GPX, by GDAL through pyogrio.

GDAL runs in a helper process, on copies under names of ours. It has all other drivers taken
away, so no file can make it open another, or an address.
"""

import ctypes
import math
import os
import re
import tempfile
import warnings
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.errors import CsrapError, InputError
from csrap_sched.readers import code_pages
from csrap_sched.readers.limits import MAX_ROWS, check_row_count
from csrap_sched.readers.records import Record, Records, Wish
from csrap_sched.readers.shapes import shape_of
from csrap_sched.support import helper_process
from csrap_sched.support.extras import extra

DRIVERS = {"shp": "ESRI Shapefile", "gpkg": "GPKG", "json": "ESRIJSON", "gpx": "GPX"}
SHAPEFILE_PARTS = "shp", "shx", "dbf", "prj", "cpg"


def read_layer(parts: Mapping[str, bytes], wish: Wish) -> Records:
    """`parts` has the files of one data set by their endings, the main one first."""
    for library in ("pyogrio", "shapely"):
        if not find_spec(library):
            extra(library, "geo", wish.path)
    main = next(iter(parts))
    with tempfile.TemporaryDirectory(prefix="csrap-") as folder:
        for ending, content in parts.items():
            Path(folder, f"layer.{ending}").write_bytes(content)
        is_open = main == "shp" and "cpg" not in parts
        job, file = "readers.site.gdal.layer_of", f"{folder}/layer.{main}"
        remarks, crs, names, columns, shapes = helper_process.read(
            wish.path, job, file, is_open, wish
        )
    records = Records([], True, crs, remarks=remarks)
    if main == "shp" and "dbf" not in parts:
        records.remarks.append("it has no .dbf file, and so no columns")
    if is_open:
        names, *columns = _recoded([names, *columns], wish, records.remarks)
    for number, (shape, *values) in enumerate(zip(shapes, *columns, strict=True), 1):
        records.items.append(
            Record(f"feature {number}", dict(zip(names, values, strict=True)), *shape)
        )
    return records


def _recoded(columns: list[list[Any]], wish: Wish, remarks: list[str]) -> list[list[Any]]:
    """Of a Shapefile that does not name its code page, whose bytes were read as Latin-1."""
    texts = (cell for column in columns for cell in column if isinstance(cell, str))
    guessed = None if wish.encoding else code_pages.guess("\n".join(texts).encode("latin-1"))
    encoding = wish.encoding or (guessed if guessed != code_pages.MIXED else None) or "utf-8"
    remarks += [code_pages.remark(encoding)] if guessed else []

    def recoded(cell: Any) -> Any:
        return cell.encode("latin-1").decode(encoding, "replace") if isinstance(cell, str) else cell

    return [list(map(recoded, column)) for column in columns]


def layer_of(file: str, as_latin_1: bool, wish: Wish) -> tuple[Any, ...]:
    """Remarks, its coordinate system, its headers, its columns, and each feature's shape."""
    os.environ["ARROW_DEFAULT_MEMORY_POOL"] = "system"  # the others reserve much of our limit
    import pyogrio
    import shapely

    warnings.simplefilter("ignore")
    driver = DRIVERS[file.rpartition(".")[2]]
    _keep_only(driver, wish.path)
    pyogrio.set_gdal_config_options({"SHAPE_RESTORE_SHX": not Path(file[:-3] + "shx").exists()})
    source = f"ESRIJSON:{file}" if driver == "ESRIJSON" else file
    try:
        kinds = dict(pyogrio.list_layers(source).tolist())
        layer = _choose(kinds, driver, wish)
        if driver != "GPX":  # which cannot count without reading
            check_row_count(pyogrio.read_info(source, layer)["features"], wish.path)
        encoding = "ISO-8859-1" if as_latin_1 else None
        facts, table = pyogrio.read_arrow(source, layer, encoding, max_features=MAX_ROWS + 1)
        columns = {name: _cells(table[name]) for name in table.column_names}
        wkb = columns.pop(facts["geometry_name"] or "wkb_geometry")
    except (CsrapError, MemoryError):
        raise
    except Exception as error:
        cause = str(error).replace(source, wish.path.name).split(";")[0]
        raise InputError(f"{wish.path}: this is no readable {driver} file: {cause}") from None
    check_row_count(len(wkb), wish.path)
    if not len(wkb) and driver == "GPX":
        raise InputError(f"{wish.path}: it has no waypoints. Tracks and routes are no places.")
    drawn = shapely.force_2d(shapely.from_wkb(np.array(wkb, object), on_invalid="ignore"))
    points = zip(shapely.get_x(drawn).tolist(), shapely.get_y(drawn).tolist(), strict=True)
    shapes = [
        _shape(each, raw) if math.isnan(point[0]) else (point, None)
        for each, raw, point in zip(drawn, wkb, points, strict=True)
    ]
    used = {
        name: [None if cell != cell else cell for cell in column]
        for name, column in columns.items()
    }
    used = {name: cells for name, cells in used.items() if any(c is not None for c in cells)}
    is_known = facts["crs"] and "Undefined" not in facts["crs"]
    remarks = [wish.chosen("layer", layer)] * (driver == "GPKG" and len(kinds) > 1)
    return remarks, facts["crs"] if is_known else None, list(used), list(used.values()), shapes


def _cells(column: Any) -> list[Any]:
    """Dates and times come as text, as they do from other formats."""
    is_moment = str(column.type).startswith(("date", "time"))
    return (column.cast("string") if is_moment else column).to_pylist()


def _shape(drawn: Any, wkb: bytes | None) -> tuple[Any, ...]:
    if drawn is None:
        return None, None, wkb and "its coordinates are malformed"
    return shape_of(None if drawn.is_empty else drawn.__geo_interface__)


def _choose(kinds: dict[str, str | None], driver: str, wish: Wish) -> str:
    """`kinds` has each layer's kind of geometry."""
    if driver != "GPKG":
        return "waypoints" if driver == "GPX" else next(iter(kinds))
    drawn = [name for name, kind in kinds.items() if kind]
    wanted = "Polygon" if wish.role == "building" else "Point"
    likely = [
        name
        for name in drawn
        if re.search(f"{wanted}|Unknown", str(kinds[name])) or wish.role in name.lower()
    ]
    if not (name := wish.choose(kinds, drawn if wish.sheet else likely or drawn, "layer")):
        raise InputError(f"{wish.path}: it has no such layer with positions.")
    return name


def _keep_only(driver: str, path: Path) -> None:
    """pyogrio has no call for this, so it goes by the C interface of the GDAL that it loaded."""
    if not (loaded := re.search(r"/.*/libgdal[-.][^/\n]*", Path("/proc/self/maps").read_text())):
        raise InputError(f"{path}: pyogrio has loaded no libgdal. Install pyogrio from PyPI.")
    gdal = ctypes.CDLL(loaded[0])
    gdal.GDALGetDriver.restype, gdal.GDALGetDriverShortName.restype = (
        ctypes.c_void_p,
        ctypes.c_char_p,
    )
    for each in [ctypes.c_void_p(gdal.GDALGetDriver(n)) for n in range(gdal.GDALGetDriverCount())]:
        if gdal.GDALGetDriverShortName(each).decode() != driver:
            gdal.GDALDeregisterDriver(each)
