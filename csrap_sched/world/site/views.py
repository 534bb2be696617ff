"""Cameras, targets, and who sees what. Metres from the eNB: x is east, y is north."""

from dataclasses import dataclass

import numpy as np

from csrap_sched.arrays import Array


@dataclass(frozen=True, eq=False)
class Cameras:
    ids: tuple[str, ...]
    xy_m: Array  # [camera, 2]
    heading_deg: Array  # compass bearing: 0 is north, clockwise
    fov_deg: Array
    view_distance_m: Array
    rate_kbps: Array  # NaN where the video settings decide
    more_headings: tuple[tuple[int, float], ...] = ()  # (camera, bearing), for several lenses


@dataclass(frozen=True, eq=False)
class Targets:
    ids: tuple[str, ...]
    xy_m: Array
    views_wanted: Array | None = None
    priority: Array | None = None


@dataclass(frozen=True, eq=False)
class Site:
    cameras: Cameras
    targets: Targets
    covers: Array  # bool [camera, target]


def bearing_deg(offset: Array) -> Array:
    return np.asarray(np.degrees(np.arctan2(offset[..., 0], offset[..., 1])) % 360)


def in_view(cameras: Cameras, points: Array) -> Array:
    """bool [camera, point]. The rim and the edges of a field of view belong to it."""
    tolerance = 1e-9
    x, y = (points[:, axis] - cameras.xy_m[:, axis, None] for axis in (0, 1))
    seen: Array = x * x + y * y <= (cameras.view_distance_m[:, None] + tolerance) ** 2
    camera, point = seen.nonzero()
    offset = points[point] - cameras.xy_m[camera]
    turn = np.abs((bearing_deg(offset) - cameras.heading_deg[camera] + 180) % 360 - 180)
    for which, heading in cameras.more_headings:
        other = np.abs((bearing_deg(offset) - heading + 180) % 360 - 180)
        turn = np.where(camera == which, np.minimum(turn, other), turn)
    underneath = np.abs(offset).max(axis=1, initial=0) <= tolerance
    seen[camera, point] = (turn <= cameras.fov_deg[camera] / 2 + tolerance) | underneath
    return seen
