"""What the server knows of the targets, which is all that a scheduler is told."""

import numpy as np

from csrap_sched.lte.tables import GRANT_DELAY_MS, SLOTS
from csrap_sched.scenario.settings import Scenario
from csrap_sched.scheduling.reports import Known
from csrap_sched.support.arrays import Array
from csrap_sched.support.seeds import stream
from csrap_sched.world.moving_visibility import MovingVisibility
from csrap_sched.world.visibility import Visibility

ANY = -1  # in place of a camera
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


def is_learnt(scenario: Scenario) -> bool:
    """Whether the server must learn from its video where the targets are."""
    return bool(scenario.motion.tracks) and scenario.motion.knowledge == "video"


def decided_s(index: int, warmup_s: float) -> float:
    """When that frame is decided. The tracks begin with the warm-up."""
    return max((index * SLOTS - GRANT_DELAY_MS) / 1000, -warmup_s)


def age_ms(now_s: float, capture_s: Array) -> Array:
    return np.round(1000 * (now_s - capture_s), 3)


class Knowledge:
    """Only targets that a good video frame shows take a random draw, so no other leaves a trace."""

    def __init__(self, visibility: Visibility, scenario: Scenario, seed: int) -> None:
        self._visibility, self._scenario = visibility, scenario
        self._is_learnt, self._rng = is_learnt(scenario), stream(seed, "detections")
        self._covers = np.zeros_like(visibility.site.covers)
        targets = self._covers.shape[1]
        self._xy_m, self._capture_s = np.full((targets, 2), np.nan), np.full(targets, -np.inf)
        self._sightings = [np.empty(0, SIGHTING)]
        self._is_told = False

    def tables(self) -> dict[str, dict[str, Array]]:
        """Each sighting that was the newest of its target when it arrived."""
        rows = np.concatenate(self._sightings)
        columns = {name: rows[name] for name in SIGHTING.names or ()}
        return {"sightings": columns} if self._visibility.moves else {}

    def update(self, index: int, video: Array) -> Known:
        """Takes the good video frames that have arrived since the frame before."""
        visibility, settings, start_s = (
            self._visibility,
            self._scenario.motion,
            -self._scenario.warmup_s,
        )
        now_s = decided_s(index, -start_s)
        if not self._is_learnt:
            return visibility.at(now_s)
        assert isinstance(visibility, MovingVisibility)
        if not self._is_told:
            self._is_told, xy_m = True, visibility.tracks.at(np.array([start_s]))[0]
            target = np.flatnonzero(np.isfinite(xy_m[:, 0]))
            self._learn(index, target, ANY + 0 * target, start_s + 0.0 * target, xy_m[target])
        if len(video := video[video[:, 0] < len(self._covers)]):
            camera, capture_s = video[:, 0], video[:, 1] / 1e6
            row, target, xy_m = visibility.captured(camera, capture_s)
            xy_m = xy_m + self._rng.normal(0, settings.error_m, xy_m.shape)
            hits = self._rng.random(len(row)) < settings.detection
            self._learn(index, target[hits], camera[row[hits]], capture_s[row[hits]], xy_m[hits])
        return Known(self._covers, age_ms(now_s, self._capture_s), self._xy_m)

    def _learn(self, index: int, target: Array, camera: Array, when_s: Array, xy_m: Array) -> None:
        """Video can overtake other video. The arrays are replaced, since frames keep them."""
        newest_first = np.argsort(-when_s, kind="stable")
        rows = newest_first[np.unique(target[newest_first], return_index=True)[1]]
        if not len(rows := rows[when_s[rows] > self._capture_s[target[rows]]]):
            return
        target, self._xy_m = target[rows], self._xy_m.copy()
        self._xy_m[target], self._capture_s[target] = xy_m[rows], when_s[rows]
        seen = self._visibility.site.views.sees(xy_m[rows])
        if (seen != self._covers[:, target]).any():
            self._covers = self._covers.copy()
            self._covers[:, target] = seen
        columns = index + 0 * target, target, camera[rows], when_s[rows], *xy_m[rows].T
        self._sightings.append(np.asarray(np.rec.fromarrays(columns, SIGHTING)))
