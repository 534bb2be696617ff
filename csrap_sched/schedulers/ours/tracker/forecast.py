"""Where the targets will be, if they go on as they were last seen to."""

import numpy as np

from csrap_sched import Frame
from csrap_sched.toolkit import Array

AHEAD_S = np.array([0.05, 0.3, 0.55, 0.8])  # a camera's first picture takes 0.2 to 0.4 s
BASELINE_S = 0.4  # between two sightings that give a velocity, since each has an error
LONGEST_BASELINE_S = 2  # after more, the target may have turned or waited
TRUST_S = 6  # a forecast's weight falls e-fold in this time without a sighting
MISSED_S = 0.5  # a target is lost once good video has shown its forecast place for this long
RECENT_MS = 200  # of video that shows what is there now


class Forecast:
    def __init__(self, predicts: bool) -> None:
        self._predicts, self._is_new = predicts, True

    def update(self, frame: Frame) -> None:
        """For every frame."""
        xy_m, seen_s = frame.target_xy_m, frame.time_s - frame.target_age_ms / 1000
        if self._is_new:
            self._is_new, self._velocity = False, np.zeros((frame.targets, 2))
            self._from_m, self._from_s = xy_m.copy(), np.full(frame.targets, -1e9)
            self._missed_s, self._seen_s, self._reviewed_s = 0 * self._from_s, seen_s, frame.time_s
        self._missed_s[seen_s > self._seen_s + 1e-4] = 0
        self._seen_s, apart_s = seen_s, seen_s - self._from_s
        if (is_due := apart_s >= BASELINE_S).any():
            tells = is_due & (apart_s <= LONGEST_BASELINE_S) & self._predicts
            self._velocity[tells] = (xy_m - self._from_m)[tells] / apart_s[tells, None]
            self._from_m[is_due], self._from_s[is_due] = xy_m[is_due], seen_s[is_due]

    def places(self, frame: Frame) -> tuple[Array, Array, float]:
        """Who sees each place, as [camera, place]; their worth; and the worth that is lost."""
        is_known = np.isfinite(frame.target_age_ms)
        age_s = np.where(is_known, frame.target_age_ms / 1000, 0)
        times_s = age_s + np.append(0, AHEAD_S)[:, None]  # [moment, target]; the first is now
        points = frame.target_xy_m + times_s[..., None] * self._velocity
        seen = frame.sees(points.reshape(-1, 2))
        is_watched = seen[frame.video_age_ms < RECENT_MS, : frame.targets].any(axis=0)
        self._missed_s += (frame.time_s - self._reviewed_s) * (is_watched & (age_s > MISSED_S))
        self._reviewed_s = frame.time_s
        trust = np.exp(-age_s / TRUST_S) * (self._missed_s < MISSED_S) * is_known
        worth = np.tile(frame.priority * trust / len(AHEAD_S), len(AHEAD_S))
        return seen[:, frame.targets :], worth, float(frame.priority @ (1 - trust))
