"""The deployments of the paper's Section V-A."""

import math
from dataclasses import dataclass

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.scenario.site_settings import MAX_CAMERAS, SiteSettings
from csrap_sched.support.arrays import Array
from csrap_sched.support.seeds import stream
from csrap_sched.world.site.hexagons import hexagonal_grid, in_hexagons
from csrap_sched.world.site.views import Cameras, Targets, bearing_deg

CELL_EDGE = 0.4  # of the area's size, from the nearest site
MOST_HALVINGS = 20


@dataclass(frozen=True, eq=False)
class Area:
    """Where things are placed: a square of this side, or the hexagons of sites this far apart."""

    size_m: float
    sites: Array | None = None  # [site, 2]

    def scatter(self, rng: np.random.Generator, count: int, edge: bool = False) -> Array:
        """Uniform points in it, or in its part at the cell edge."""
        points = np.empty((0, 2))
        while len(points) < count:
            if self.sites is None:
                drawn = rng.uniform(-0.5, 0.5, (count, 2)) * self.size_m
            else:
                drawn = in_hexagons(rng, count, self.sites, self.size_m)
            away_m = np.hypot(*self._from_nearest(drawn).T)
            points = np.vstack([points, drawn[away_m >= CELL_EDGE * self.size_m * edge]])
        return points[:count]

    def pull_back(self, points: Array, homes: Array) -> Array:
        """Bring points inside, by moves that only take them nearer to their homes.

        Where a home lies outside itself, its point may stay there, too.
        """
        if self.sites is None:
            reach = np.maximum(self.size_m / 2, np.abs(homes))
            return np.clip(points, -reach, reach)
        can_return = ~self.is_outside(homes)
        for _ in range(MOST_HALVINGS):
            is_out = can_return & self.is_outside(points)
            points = np.where(is_out[:, None], (points + homes) / 2, points)
        return points

    def is_outside(self, points: Array) -> Array:
        normals = hexagonal_grid(1)[1:]  # of a hexagon's sides
        return (self._from_nearest(points) @ normals.T).max(axis=1) > self.size_m / 2

    def _from_nearest(self, points: Array) -> Array:
        offsets = points[:, None] - (np.zeros((1, 2)) if self.sites is None else self.sites)
        return offsets[np.arange(len(points)), np.linalg.norm(offsets, axis=2).argmin(axis=1)]


def place_targets(
    site: SiteSettings, area: Area, count: int, seed: int, cameras: Cameras | None
) -> Targets:
    """Anywhere in the area, or in the views of cameras that come from a file."""
    rng = stream(seed, "targets")
    if cameras is None:
        xy = area.scatter(rng, count, site.deployment == "cell-edge")
    else:
        which = rng.integers(len(cameras.ids), size=count)
        radius = cameras.view_distance_m[which] * np.sqrt(rng.random(count))
        turn = cameras.heading_deg[which] + cameras.fov_deg[which] * (rng.random(count) - 0.5)
        xy = cameras.xy_m[which] + _offsets(radius, np.radians(turn))
    return placed_targets(site, tuple(f"t{i}" for i in range(count)), xy)


def placed_targets(site: SiteSettings, ids: tuple[str, ...], xy_m: Array) -> Targets:
    return Targets(ids, xy_m, np.full(len(ids), site.views_wanted) if site.views_wanted else None)


def place_cameras(
    site: SiteSettings, area: Area, count: int, targets: Targets, seed: int
) -> Cameras:
    if site.deployment == "grid":
        xy, heading = _grid(site)
    else:
        xy, heading = _partial(site, area, count, targets.xy_m, seed)
    return placed_cameras(site, xy, heading)


def placed_cameras(site: SiteSettings, xy_m: Array, heading_deg: Array) -> Cameras:
    same = np.ones(len(xy_m))
    return Cameras(
        placed_ids(site),
        xy_m,
        heading_deg,
        same * site.fov_deg,
        same * site._view_distance_m,
        same * np.nan,
        focal_pixels=same * site._focal_pixels,
    )


def placed_ids(site: SiteSettings) -> tuple[str, ...]:
    """Of the cameras that we place."""
    count = int(site.cameras)
    if site.deployment == "grid":
        side, per_pole = grid_shape(site)
        count = side * side * per_pole
    return tuple(f"c{i}" for i in range(count))


def _offsets(radius: Array, bearing_rad: Array) -> Array:
    return radius[:, None] * np.column_stack([np.sin(bearing_rad), np.cos(bearing_rad)])


def _partial(
    site: SiteSettings, area: Area, count: int, targets: Array, seed: int
) -> tuple[Array, Array]:
    xy = area.scatter(stream(seed, "cameras"), count, site.deployment == "cell-edge")
    depth, angle, aim = stream(seed, "cameras", 1).random((count, 3)).T
    heading = aim * 360
    paired = slice(min(count, len(targets)))
    radius = site._view_distance_m * np.sqrt(depth[paired])
    turn = 2 * np.pi * angle[paired]
    near = targets[paired] + _offsets(radius, turn)
    xy[paired] = area.pull_back(near, targets[paired])
    toward = bearing_deg(targets[paired] - xy[paired])
    heading[paired] = (toward + (aim[paired] - 0.5) * site.fov_deg) % 360
    return xy, heading


def grid_shape(site: SiteSettings) -> tuple[int, int]:
    """Poles per side, and cameras per pole. Each pole sees the corners of its own square."""
    side = math.ceil(site.size_m / (site._view_distance_m * math.sqrt(2)))
    per_pole = math.ceil(360 / site.fov_deg)
    if side * side * per_pole > MAX_CAMERAS:
        raise InputError(
            f"site.deployment = 'grid' needs {side * side * per_pole:,} cameras, over the limit of "
            f"{MAX_CAMERAS:,}. Raise site.view_distance_m or lower site.size_m."
        )
    return side, per_pole


def _grid(site: SiteSettings) -> tuple[Array, Array]:
    side, per_pole = grid_shape(site)
    centres = ((np.arange(side) + 0.5) / side - 0.5) * site.size_m
    poles = np.stack(np.meshgrid(centres, centres), axis=-1).reshape(-1, 2)
    headings = np.arange(per_pole) * 360 / per_pole
    return poles.repeat(per_pole, axis=0), np.tile(headings, len(poles))
