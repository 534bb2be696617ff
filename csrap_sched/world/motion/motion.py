"""The truth about moving targets: when each is present, and which cameras see it then.

Both are judged at the start of each 10 ms frame of the measured window, and hold for that frame.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from csrap_sched.scenario.settings import Scenario
from csrap_sched.support.arrays import Array
from csrap_sched.world.motion.tracks import Tracks
from csrap_sched.world.site.views import Views

MAX_PRESENT_S = 200_000  # of all targets together
LAST_FRAMES_S = 0.03  # the frames that are decided after the last deadline
VALUES_AT_ONCE = 2**19
# Frames from `first` up to `end`.
SPELL = np.dtype([("camera", "i4"), ("target", "i4"), ("first", "i8"), ("end", "i8")])
ANY = -1  # in place of a camera


def run_span_s(scenario: Scenario) -> tuple[float, float]:
    start_s, end_s = scenario._span_s
    return start_s, end_s + LAST_FRAMES_S


@dataclass(frozen=True, eq=False)
class Motion:
    tracks: Tracks
    views: Views
    frames: int

    @cached_property
    def presence(self) -> Array:
        """SPELLs, by target."""
        spells = [(ANY, p.target, *self._frames_of(p.time_s)) for p in self.tracks.pieces()]
        return np.array([spell for spell in spells if spell[2] < spell[3]], SPELL)

    @cached_property
    def in_sight(self) -> Array:
        """SPELLs in which a camera sees a target, by target."""
        spells, step = [], VALUES_AT_ONCE // len(self.views.cameras.ids) + 1
        for piece in self.tracks.pieces():
            first, end = self._frames_of(piece.time_s)
            if first < end:
                parts = np.split(np.arange(first, end), range(step, end - first, step))
                seen = np.hstack([self.views.sees(piece.at(part / 100)) for part in parts])
                camera, edge = np.diff(seen, axis=1, prepend=False, append=False).nonzero()
                found = zip(camera[::2], first + edge[::2], first + edge[1::2], strict=True)
                spells += [(camera, piece.target, *frames) for camera, *frames in found]
        return np.array(spells, SPELL)

    @cached_property
    def ever_covers(self) -> Array:
        """bool [camera, target]"""
        covers = np.zeros((len(self.views.cameras.ids), len(self.tracks.ids)), bool)
        covers[self.in_sight["camera"], self.in_sight["target"]] = True
        return covers

    @cached_property
    def present(self) -> Array:
        """[frame]: how many targets."""
        changes = (np.bincount(self.presence[n], None, self.frames + 1) for n in ("first", "end"))
        return np.subtract(*changes).cumsum()[:-1]

    def views_by(self, selected: Array, first: int) -> Array:
        """[frame, target]: how many of selected[frame, camera] see it, from that frame on."""
        views, spells = np.zeros((len(selected), len(self.tracks.ids))), self.in_sight
        now = spells[(spells["end"] > first) & (spells["first"] < first + len(selected))]
        for camera, target, start, end in now.tolist():
            rows = slice(max(start - first, 0), end - first)
            views[rows, target] += selected[rows, camera]
        return views

    def captured(self, camera: Array, capture_s: Array) -> tuple[Array, Array, Array]:
        """What these video frames show: the video frame, the target and its position, for each."""
        step, found = VALUES_AT_ONCE // len(self.tracks.ids) + 1, []
        for first in range(0, max(len(camera), 1), step):
            xy_m = self.tracks.at(capture_s[first : first + step])
            row, target = np.isfinite(xy_m[..., 0]).nonzero()
            seen = self.views.each_sees(camera[first + row], places := xy_m[row, target])
            found.append((first + row[seen], target[seen], places[seen]))
        rows, targets, positions = map(np.concatenate, zip(*found, strict=True))
        return rows, targets, positions

    def _frames_of(self, time_s: Array) -> tuple[int, int]:
        first, end = (math.ceil(round(100 * time_s[at], 6)) for at in (0, -1))
        return max(first, 0), min(end, self.frames)
