"""What the server has seen of moving targets, which is all that a scheduler is told."""

from typing import NamedTuple

import numpy as np

from csrap_sched.lte.tables import GRANT_DELAY_MS, SLOTS
from csrap_sched.scenario.settings import Scenario
from csrap_sched.support.arrays import Array
from csrap_sched.world.motion.motion import ANY, Motion
from csrap_sched.world.motion.tracks import Tracks
from csrap_sched.world.seeds import stream
from csrap_sched.world.site.views import Views

SIGHTING = np.dtype(
    [
        ("frame", "i4"),  # the first that knew of it
        ("target", "i4"),
        ("camera", "i4"),
        ("capture_s", "f8"),
        ("x_m", "f8"),
        ("y_m", "f8"),
    ]
)


class Known(NamedTuple):
    """As the fields of `Reports` are named."""

    target_xy_m: Array
    target_age_ms: Array
    covers: Array


def decided_s(index: int, warmup_s: float) -> float:
    """When that frame is decided. The tracks begin with the warm-up."""
    return max((index * SLOTS - GRANT_DELAY_MS) / 1000, -warmup_s)


def age_ms(now_s: float, capture_s: Array) -> Array:
    return np.round(1000 * (now_s - capture_s), 3)


def the_truth(tracks: Tracks, now_s: float, views: Views) -> Known:
    xy_m = tracks.at(np.array([now_s]))[0]
    return Known(xy_m, np.where(np.isnan(xy_m[:, 0]), np.inf, 0), views.sees(xy_m))


class Knowledge:
    """Only targets that a good video frame shows take a random draw, so no other leaves a trace."""

    def __init__(self, motion: Motion, scenario: Scenario, seed: int) -> None:
        self._motion, self._settings, self._warmup_s = motion, scenario.motion, scenario.warmup_s
        self._rng = stream(seed, "detections")
        targets, cameras = len(motion.tracks.ids), len(motion.views.cameras.ids)
        self._xy_m, self._capture_s = np.full((targets, 2), np.nan), np.full(targets, -np.inf)
        self._covers = np.zeros((cameras, targets), bool)
        self._sightings = [np.empty(0, SIGHTING)]
        self._is_told = False

    @property
    def sightings(self) -> Array:
        """Each that was the newest of its target when it arrived. None under `truth`."""
        return np.concatenate(self._sightings)

    def update(self, index: int, camera: Array, capture_s: Array) -> Known:
        """Takes the good video frames that have arrived since the frame before."""
        now_s = decided_s(index, self._warmup_s)
        if self._settings.knowledge == "truth":
            return the_truth(self._motion.tracks, now_s, self._motion.views)
        if not self._is_told:
            self._is_told, start_s = True, -self._warmup_s
            xy_m = self._motion.tracks.at(np.array([start_s]))[0]
            target = np.flatnonzero(np.isfinite(xy_m[:, 0]))
            self._learn(index, target, ANY + 0 * target, start_s + 0.0 * target, xy_m[target])
        if len(camera):
            row, target, xy_m = self._motion.captured(camera, capture_s)
            xy_m = xy_m + self._rng.normal(0, self._settings.error_m, xy_m.shape)
            hits = self._rng.random(len(row)) < self._settings.detection
            self._learn(index, target[hits], camera[row[hits]], capture_s[row[hits]], xy_m[hits])
        return Known(self._xy_m, age_ms(now_s, self._capture_s), self._covers)

    def _learn(self, index: int, target: Array, camera: Array, when_s: Array, xy_m: Array) -> None:
        """Video can overtake other video. The arrays are replaced, since frames keep them."""
        newest_first = np.argsort(-when_s, kind="stable")
        rows = newest_first[np.unique(target[newest_first], return_index=True)[1]]
        if not len(rows := rows[when_s[rows] > self._capture_s[target[rows]]]):
            return
        target, self._xy_m = target[rows], self._xy_m.copy()
        self._xy_m[target], self._capture_s[target] = xy_m[rows], when_s[rows]
        seen = self._motion.views.sees(xy_m[rows])
        if (seen != self._covers[:, target]).any():
            self._covers = self._covers.copy()
            self._covers[:, target] = seen
        columns = index + 0 * target, target, camera[rows], when_s[rows], *xy_m[rows].T
        self._sightings.append(np.asarray(np.rec.fromarrays(columns, SIGHTING)))
