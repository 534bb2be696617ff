"""Building outlines that block a camera's view, and its radio's. Flat: heights are not known."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from csrap_sched.support.arrays import Array
from csrap_sched.support.extras import extra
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
        if not (len(cameras) and (walls := _walls_of(self))):
            return np.ones(len(cameras), bool)
        eyes, clear = walls.on_wall(cameras, MOUNTED_M), np.zeros(len(cameras), bool)
        for ends in (targets, walls.on_wall(targets, np.inf)):
            clear |= walls.are_missed(eyes, ends)
        return clear

    def is_indoors(self, points: Array) -> Array:
        """[point]: whether it lies too deep in an outline to be on its wall."""
        if not (len(points) and (walls := _walls_of(self))):
            return np.zeros(len(points), bool)
        return (walls.on_wall(points, MOUNTED_M) != walls.on_wall(points, np.inf)).any(axis=1)

    def in_sight(self, ues: Array, masts: Array) -> Array:
        """[ue, mast]: whether no outline lies between the mast and the wall nearest to the UE.

        A mast inside an outline stands on that roof, and looks over it.
        """
        in_sight, outlines = np.ones((len(ues), len(masts)), bool), self.outlines()
        if len(ues) and (walls := _walls_of(self)):
            outside = walls.on_wall(ues, np.inf)
            for number, mast in enumerate(masts):
                others = outlines[~_shapely().contains_xy(outlines, *mast)]
                if len(others):
                    in_the_way = walls if len(others) == len(outlines) else _Walls(others)
                    ends = np.broadcast_to(mast, outside.shape)
                    in_sight[:, number] = in_the_way.are_missed(outside, ends)
        return in_sight


@dataclass(frozen=True, eq=False)
class DrawnBuildings:
    """As `Buildings.rings` gave them. Only `clear` needs shapely."""

    corners: Array
    ring: Array

    def rings(self) -> tuple[Array, Array]:
        return self.corners, self.ring

    def clear(self, cameras: Array, targets: Array) -> Array:
        return self._buildings.clear(cameras, targets)

    @cached_property
    def _buildings(self) -> Buildings:
        """A building's courtyards follow its outer ring."""
        shapely, outlines = _shapely(), list[Any]()
        for ring in shapely.linearrings(self.corners, indices=self.ring) if len(self.ring) else ():
            area = shapely.Polygon(ring)
            if outlines and _is_courtyard(area, last := outlines[-1]):
                outlines[-1] = shapely.Polygon(last.exterior, [*last.interiors, ring])
            else:
                outlines.append(area)
        return Buildings(shapely.to_wkb(shapely.GeometryCollection(outlines)))


def _is_courtyard(area: Any, outline: Any) -> bool:
    """A part of a building that is mapped within it winds as outer rings do."""
    return bool(area.exterior.is_ccw != outline.exterior.is_ccw and outline.contains(area))


class _Walls:
    def __init__(self, outlines: Array) -> None:
        self._outlines, self._blocks = outlines, _shapely().union_all(outlines)
        self._faces = self._blocks.boundary
        _shapely().prepare(self._blocks)

    def on_wall(self, points: Array, depth_m: float) -> Array:
        """The points, with those that lie up to this deep in a block moved to its outer wall."""
        shapely = _shapely()
        unique, back = np.unique(points, axis=0, return_inverse=True)
        inside = np.flatnonzero(shapely.contains_xy(self._blocks, *unique.T))
        ways_out = shapely.shortest_line(self._faces, shapely.points(unique[inside]))
        near = shapely.length(ways_out) <= depth_m
        unique[inside[near]] = shapely.get_coordinates(ways_out[near])[::2]
        return unique[back.ravel()]

    def are_missed(self, starts: Array, ends: Array) -> Array:
        lines = _shapely().linestrings(np.stack([starts, ends], axis=1))
        return ~np.isin(np.arange(len(lines)), self._tree.query(lines, "intersects")[0])

    @cached_property
    def _tree(self) -> Any:
        shapely = _shapely()
        solids = shapely.buffer([*self._outlines, self._blocks], -WALL_M, join_style="mitre")
        return shapely.STRtree(shapely.get_rings(shapely.get_parts(solids)))


@lru_cache(1)  # moving targets ask in every frame
def _walls_of(buildings: Buildings) -> _Walls | None:
    return _Walls(outlines) if len(outlines := buildings.outlines()) else None


def make_buildings(walls: Array, ground: Ground, reach_m: float) -> Buildings:
    """The closed outlines within `reach_m` of the window's centre, along either axis."""
    shapely = _shapely()
    shapes = shapely.transform(walls, lambda points: ground.metres(points, True))
    near = shapely.box(*np.subtract(ground.centre_m, reach_m), *np.add(ground.centre_m, reach_m))
    shapes = shapes[shapely.intersects(shapely.envelope(shapes), near)]
    areas = shapely.get_parts(shapely.make_valid(shapely.build_area(shapely.node(shapes))))
    polygons = areas[
        (shapely.get_type_id(areas) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(areas)
    ]
    return Buildings(shapely.to_wkb(shapely.GeometryCollection(list(polygons))))
