"""Cameras, targets, and who sees what. Metres from the eNB: x is east, y is north."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from csrap_sched.support.arrays import Array

TOLERANCE = 1e-9
GROUND_STEPS = 12  # of a grid, in a usual view distance


@dataclass(frozen=True, eq=False)
class Cameras:
    ids: tuple[str, ...]
    xy_m: Array  # [camera, 2]
    heading_deg: Array  # compass bearing: 0 is north, clockwise
    fov_deg: Array
    view_distance_m: Array
    rate_kbps: Array  # NaN where the video settings decide
    more_headings: tuple[tuple[int, float], ...] = ()  # (camera, bearing), for several lenses
    focal_pixels: Array | None = None  # NaN where no optics give the view distance
    scenes: tuple[str, ...] = ()  # for each camera or for none; "" where the settings decide
    scene_starts_s: Mapping[int, float] = field(default_factory=dict)  # by camera


@dataclass(frozen=True, eq=False)
class Targets:
    ids: tuple[str, ...]
    xy_m: Array
    views_wanted: Array | None = None
    priority: Array | None = None
    density: Array | None = None  # pixels per metre; NaN where the camera's own wish holds


class Obstacles(Protocol):
    def clear(self, cameras: Array, targets: Array) -> Array:
        """For each pair of positions, whether nothing stands between them."""

    def rings(self) -> tuple[Array, Array]:
        """The corners of all walls, and the number of the ring that each belongs to."""


@dataclass(frozen=True, eq=False)
class Views:
    """Nobody sees a point that is NaN."""

    cameras: Cameras
    obstacles: Obstacles | None = None

    def sees(self, points: Array, density: Array | None = None) -> Array:
        """bool [camera, point]"""
        seen = in_view(self.cameras, points, density)
        if self.obstacles:
            camera, point = seen.nonzero()
            seen[camera, point] = self.obstacles.clear(self.cameras.xy_m[camera], points[point])
        return seen

    def each_sees(self, camera: Array, points: Array) -> Array:
        """bool [pair], for a camera and a point each."""
        eyes, cameras = self.cameras.xy_m[camera], self.cameras
        x, y = (points - eyes).T
        seen: Array = x * x + y * y <= (cameras.view_distance_m[camera] + TOLERANCE) ** 2
        seen[seen] = _faces(cameras, camera[seen], points[seen])
        if self.obstacles:
            seen[seen] = self.obstacles.clear(eyes[seen], points[seen])
        return seen

    def ground(self) -> tuple[Array, Array]:
        """The points of a square grid that are in view; and each view as its camera and point."""
        cameras, found = self.cameras, []
        step_m = max(np.median(cameras.view_distance_m), cameras.view_distance_m.max() / 10)
        step_m /= GROUND_STEPS
        for camera, reach in enumerate(np.ceil(cameras.view_distance_m / step_m + 1).astype(int)):
            around = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T
            near = around + np.rint(cameras.xy_m[camera] / step_m)
            seen = near[self.each_sees(np.full(len(near), camera), (near + 0.5) * step_m)]
            found.append(np.column_stack([np.full(len(seen), camera), seen]))
        views = np.vstack(found)
        points, point = np.unique(views[:, 1:], axis=0, return_inverse=True)
        return (points + 0.5) * step_m, np.column_stack([views[:, 0].astype(int), point.ravel()])


@dataclass(frozen=True, eq=False)
class Site:
    """Where targets move, it has their first positions, and who ever sees whom in the window."""

    cameras: Cameras
    targets: Targets
    covers: Array  # bool [camera, target]
    views: Views


def bearing_deg(offset: Array) -> Array:
    return np.asarray(np.degrees(np.arctan2(offset[..., 0], offset[..., 1])) % 360)


def in_view(cameras: Cameras, points: Array, density: Array | None = None) -> Array:
    """bool [camera, point]. The rim and the edges of a field of view belong to it.

    A point that wants a `density` of its own is seen as far as the cameras' optics give that.
    """
    x, y = (points[:, axis] - cameras.xy_m[:, axis, None] for axis in (0, 1))
    reach_m = cameras.view_distance_m[:, None]
    if density is not None and cameras.focal_pixels is not None:
        by_optics = cameras.focal_pixels[:, None] / density
        reach_m = np.where(np.isnan(by_optics), reach_m, by_optics)
    seen: Array = x * x + y * y <= (reach_m + TOLERANCE) ** 2
    camera, point = seen.nonzero()
    seen[camera, point] = _faces(cameras, camera, points[point])
    return seen


def _faces(cameras: Cameras, camera: Array, points: Array) -> Array:
    offset = points - cameras.xy_m[camera]
    turn = np.abs((bearing_deg(offset) - cameras.heading_deg[camera] + 180) % 360 - 180)
    for which, heading in cameras.more_headings:
        other = np.abs((bearing_deg(offset) - heading + 180) % 360 - 180)
        turn = np.where(camera == which, np.minimum(turn, other), turn)
    underneath = np.abs(offset).max(axis=1, initial=0) <= TOLERANCE
    return np.asarray((turn <= cameras.fov_deg[camera] / 2 + TOLERANCE) | underneath)
