"""Reads the outlines of buildings."""

from pathlib import Path

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers.records import Record, skip_faults
from csrap_sched.readers.site.formats import read_records
from csrap_sched.readers.site.places import wish_of
from csrap_sched.readers.site.positions import Positions
from csrap_sched.scenario.site_settings import SiteSettings
from csrap_sched.support.arrays import Array
from csrap_sched.support.extras import extra


def read_outlines(path: Path, site: SiteSettings) -> tuple[Array, list[str]]:
    """Each building's walls, as shapely's lines in longitude and latitude; and remarks."""
    shapely, wish = extra("shapely", "geo", "site.buildings"), wish_of(path, "building", site)
    records = read_records(wish)
    positions = Positions(records, wish, site.crs) if records.items else None
    rows, walls, faults = [], [], []
    for row in filter(_blocks_view, records.items):
        if row.fault:
            faults.append((row.place, row.fault))
        elif lines := [line for line in row.lines or () if len(line) > 1]:
            rows.append(row)
            walls.append(shapely.MultiLineString(lines))
        else:
            records.skipped.add("they have no outline", row.place)
    if not (positions and (walls or faults)):
        raise InputError(f"{path}: site.buildings: it holds no building outlines.")
    if not positions.crs:
        raise InputError(f"{path}: it names no coordinate system. Give it as site.crs.")
    shapes = np.array(walls, object)
    corners, owner = shapely.get_coordinates(shapes, return_index=True)
    lon_lat = positions.lon_lat(corners) if walls else corners
    wrong = np.unique(owner[np.isnan(lon_lat[:, 0])])
    faults += [(rows[n].place, f"its outline is impossible in {positions.crs:.40}") for n in wrong]
    hint = " If it is on a map projection, name that with site.crs." * (
        len(wrong) == len(walls) > 0
    )
    skip_faults(faults, len(walls) - len(wrong), records.skipped, path, hint)
    shapes = np.delete(shapely.set_coordinates(shapes, np.nan_to_num(lon_lat)), wrong)
    return shapes, [*records.skipped.remarks(), *records.remarks]


def _blocks_view(record: Record) -> bool:
    tags = record.values
    is_below = tags.get("location") == "underground" or str(tags.get("layer")).startswith("-")
    return tags.get("building") not in ("roof", "carport", "bridge") and not is_below
