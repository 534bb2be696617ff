"""Who sees whom where targets move.

Presence and sight are judged at the start of each 10 ms frame, and hold for that frame. A video
frame shows what its camera saw at the capture.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from csrap_sched.scheduling.reports import Known
from csrap_sched.support.arrays import Array, Groups
from csrap_sched.support.spans import seconds_in, union
from csrap_sched.world.motion.tracks import Piece, Tracks
from csrap_sched.world.site.views import Site, Targets, Views
from csrap_sched.world.visibility import Visibility

VALUES_AT_ONCE = 2**19
SPELL = np.dtype([("camera", "i4"), ("target", "i4"), ("first", "i8"), ("end", "i8")])  # of frames


class MovingVisibility(Visibility):
    """Its site has the targets' first positions, and who ever sees whom in the window.

    `in_sight` has the SPELLs in which a camera sees a target, if those are known already.
    """

    moves = True

    def __init__(
        self,
        views: Views,
        targets: Targets,
        tracks: Tracks,
        frames: int,
        in_sight: Array | None = None,
    ) -> None:
        self.views, self.tracks, self.frames = views, tracks, frames
        self._spells = spells = self._look() if in_sight is None else in_sight
        covers = np.zeros((len(views.cameras.ids), len(tracks.ids)), bool)
        covers[spells["camera"], spells["target"]] = True
        super().__init__(Site(views.cameras, targets, covers, views), frames)
        self.paths = [piece.xy_m for piece in tracks.pieces()]
        self._spans = np.column_stack([spells["first"], spells["end"]]) / 100
        self._sight = Groups(self._key(spells["camera"], spells["target"]), self._spans)

    def at(self, time_s: float) -> Known:
        xy_m = self.tracks.at(np.array([time_s]))[0]
        return Known(self.views.sees(xy_m), np.where(np.isnan(xy_m[:, 0]), np.inf, 0), xy_m)

    def presence(self) -> list[Array]:
        stays = np.array([(p.target, *self._frames_of(p)) for p in self.tracks.pieces()])
        return list(map(union, self._by_target(stays[:, 0], stays[:, 1:] / 100)))

    def in_view(self) -> list[Array]:
        return list(map(union, self._by_target(self._spells["target"], self._spans)))

    def sight(self, camera: int, target: int) -> Array:
        return self._sight.of(self._key(camera, target))

    def views_by(self, selected: Array, first: int) -> Array:
        views, spells = np.zeros((len(selected), len(self.tracks.ids))), self._spells
        now = spells[(spells["end"] > first) & (spells["first"] < first + len(selected))]
        for camera, target, start, end in now.tolist():
            rows = slice(max(start - first, 0), end - first)
            views[rows, target] += selected[rows, camera]
        return views

    def showing(self, camera: Array, capture_s: Array) -> tuple[Array, Callable[[int, int], Array]]:
        row, target, _ = self.captured(camera, capture_s)
        rows, pairs = Groups(self._key(camera[row], target), row), self.site.covers.copy()
        pairs[camera[row], target] = True  # a capture may fall between the starts of two frames
        return pairs & self.site.covers.any(axis=0), lambda *pair: rows.of(self._key(*pair))

    def shown(self, camera: Array, capture_s: Array, spans: Array) -> list[Array]:
        row, target, _ = self.captured(camera, capture_s)
        return self._by_target(target, spans[row])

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

    def overview(self) -> tuple[str, str]:
        present, seen = (seconds_in(spans).sum() for spans in (self.presence(), self.in_view()))
        return "Time present", f"{present:,.1f} target-seconds, of which {seen:,.1f} are in view"

    def tables(self) -> dict[str, dict[str, Any]]:
        pairs = {name: self._spells[name] for name in ("camera", "target")}
        when = {"start_s": self._spans[:, 0], "end_s": self._spans[:, 1]}
        return {"coverage": pairs | when, "tracks": self.tracks.columns()}

    def _look(self) -> Array:
        spells, step = [], VALUES_AT_ONCE // len(self.views.cameras.ids) + 1
        for piece in self.tracks.pieces():
            first, end = self._frames_of(piece)
            if first < end:
                parts = np.split(np.arange(first, end), range(step, end - first, step))
                seen = np.hstack([self.views.sees(piece.at(part / 100)) for part in parts])
                camera, edge = np.diff(seen, axis=1, prepend=False, append=False).nonzero()
                found = zip(camera[::2], first + edge[::2], first + edge[1::2], strict=True)
                spells += [(camera, piece.target, *frames) for camera, *frames in found]
        return np.array(spells, SPELL)

    def _frames_of(self, piece: Piece) -> tuple[int, int]:
        first, end = (math.ceil(round(100 * piece.time_s[at], 6)) for at in (0, -1))
        return max(first, 0), min(end, self.frames)

    def _by_target(self, target: Array, rows: Array) -> list[Array]:
        return list(map(Groups(target, rows).of, range(len(self.tracks.ids))))

    def _key(self, camera: Array | int, target: Array | int) -> Any:
        return np.int64(len(self.views.cameras.ids)) * target + camera
