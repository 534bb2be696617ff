"""Building outlines that block a camera's view. Flat: heights are not known."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.arrays import Array
from csrap_sched.errors import InputError
from csrap_sched.extras import extra
from csrap_sched.readers.records import Record, Records
from csrap_sched.world.site.geography import Ground

WALL_M = 0.5  # a sight line may cut this deep into an outline: maps are no more exact
MOUNTED_M = 2  # a camera up to this far inside an outline is on its wall


def _shapely() -> Any:
    return extra("shapely", "geo", "site.buildings")


@dataclass(frozen=True)
class Buildings:
    wkb: bytes  # the outlines, in metres from the eNB

    def outlines(self) -> Array:
        return _shapely().get_parts(_shapely().from_wkb(self.wkb))

    def rings(self) -> tuple[Array, Array]:
        """The corners of all walls, and the number of the ring that each belongs to."""
        return _shapely().get_coordinates(_shapely().get_rings(self.outlines()), return_index=True)

    def clear(self, cameras: Array, targets: Array) -> Array:
        """For each pair of positions, whether the camera sees the target.

        A camera on a wall looks from the outer face. A target inside a building, such as a bank,
        is seen from outside where its nearest outer wall is.
        """
        shapely, outlines = _shapely(), self.outlines()
        if not (len(outlines) and len(cameras)):
            return np.ones(len(cameras), bool)
        blocks = shapely.union_all(outlines)
        solids = shapely.get_parts(shapely.buffer([*outlines, blocks], -WALL_M, join_style="mitre"))
        walls = shapely.STRtree(shapely.get_rings(solids))

        def on_wall(points: Array, depth_m: float) -> Array:
            unique, back = np.unique(points, axis=0, return_inverse=True)
            inside = np.flatnonzero(shapely.contains_xy(blocks, *unique.T))
            ways_out = shapely.shortest_line(blocks.boundary, shapely.points(unique[inside]))
            near = shapely.length(ways_out) <= depth_m
            unique[inside[near]] = shapely.get_coordinates(ways_out[near])[::2]
            return unique[back.ravel()]

        eyes, clear = on_wall(cameras, MOUNTED_M), np.zeros(len(cameras), bool)
        for ends in (targets, on_wall(targets, np.inf)):
            lines = shapely.linestrings(np.stack([eyes, ends], axis=1))
            clear |= ~np.isin(np.arange(len(lines)), walls.query(lines, "intersects")[0])
        return clear


def make_buildings(records: Records, path: Path, ground: Ground, reach_m: float) -> Buildings:
    """The closed outlines within `reach_m` of the window's centre, along either axis."""
    shapely = _shapely()
    drawn = [
        [line for line in r.lines if len(line) > 1]
        for r in records.items
        if r.lines and _blocks_view(r)
    ]
    shapes = np.array([shapely.MultiLineString(lines) for lines in drawn if lines], object)
    if not len(shapes):
        raise InputError(f"{path}: site.buildings: it holds no building outlines.")
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise InputError(f"{path}: a building's outline is not finite.")
    shapes = shapely.transform(shapes, lambda points: ground.metres(points, records.crs))
    near = shapely.box(*np.subtract(ground.centre_m, reach_m), *np.add(ground.centre_m, reach_m))
    shapes = shapes[shapely.intersects(shapely.envelope(shapes), near)]
    areas = shapely.get_parts(shapely.make_valid(shapely.build_area(shapely.node(shapes))))
    polygons = areas[
        (shapely.get_type_id(areas) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(areas)
    ]
    return Buildings(shapely.to_wkb(shapely.GeometryCollection(list(polygons))))


def _blocks_view(record: Record) -> bool:
    tags = record.values
    is_below = tags.get("location") == "underground" or str(tags.get("layer")).startswith("-")
    return tags.get("building") not in ("roof", "carport", "bridge") and not is_below
