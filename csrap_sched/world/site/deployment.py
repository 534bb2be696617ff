"""The deployments of the paper's Section V-A."""

import math

import numpy as np

from csrap_sched.arrays import Array
from csrap_sched.errors import InputError
from csrap_sched.scenario.settings import MAX_CAMERAS, SiteSettings
from csrap_sched.world.seeds import stream
from csrap_sched.world.site.views import Cameras, Targets, bearing_deg

CELL_EDGE = 0.4  # of the square's side, from the eNB


def scatter(rng: np.random.Generator, count: int, size_m: float, edge: bool = False) -> Array:
    """Uniform points in the square, or in its part at the cell edge."""
    points = np.empty((0, 2))
    while len(points) < count:
        drawn = rng.uniform(-0.5, 0.5, (count, 2))
        points = np.vstack([points, drawn[np.hypot(*drawn.T) >= CELL_EDGE * edge]])
    return points[:count] * size_m


def place_targets(site: SiteSettings, count: int, seed: int, cameras: Cameras | None) -> Targets:
    """Anywhere in the square, or in the views of cameras that come from a file."""
    rng = stream(seed, "targets")
    if cameras is None:
        xy = scatter(rng, count, site.size_m, site.deployment == "cell-edge")
    else:
        which = rng.integers(len(cameras.ids), size=count)
        radius = cameras.view_distance_m[which] * np.sqrt(rng.random(count))
        turn = cameras.heading_deg[which] + cameras.fov_deg[which] * (rng.random(count) - 0.5)
        xy = cameras.xy_m[which] + _offsets(radius, np.radians(turn))
    views = None if site.views_wanted is None else np.full(count, site.views_wanted)
    return Targets(tuple(f"t{i}" for i in range(count)), xy, views)


def place_cameras(site: SiteSettings, count: int, targets: Targets, seed: int) -> Cameras:
    if site.deployment == "grid":
        xy, heading = _grid(site)
    else:
        xy, heading = _partial(site, count, targets.xy_m, seed)
    same = np.ones(len(xy))
    ids = tuple(f"c{i}" for i in range(len(xy)))
    return Cameras(
        ids, xy, heading, same * site.fov_deg, same * site.view_distance_m, same * np.nan
    )


def _offsets(radius: Array, bearing_rad: Array) -> Array:
    return radius[:, None] * np.column_stack([np.sin(bearing_rad), np.cos(bearing_rad)])


def _partial(site: SiteSettings, count: int, targets: Array, seed: int) -> tuple[Array, Array]:
    xy = scatter(stream(seed, "cameras"), count, site.size_m, site.deployment == "cell-edge")
    area, angle, aim = stream(seed, "cameras", 1).random((count, 3)).T
    heading = aim * 360
    paired = slice(min(count, len(targets)))
    radius = site.view_distance_m * np.sqrt(area[paired])
    turn = 2 * np.pi * angle[paired]
    near = targets[paired] + _offsets(radius, turn)
    # Pulling a camera back into the square only brings it nearer to its target.
    reach = np.maximum(site.size_m / 2, np.abs(targets[paired]))
    xy[paired] = np.clip(near, -reach, reach)
    toward = bearing_deg(targets[paired] - xy[paired])
    heading[paired] = (toward + (aim[paired] - 0.5) * site.fov_deg) % 360
    return xy, heading


def grid_shape(site: SiteSettings) -> tuple[int, int]:
    """Poles per side, and cameras per pole. Each pole sees the corners of its own square."""
    side = math.ceil(site.size_m / (site.view_distance_m * math.sqrt(2)))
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
