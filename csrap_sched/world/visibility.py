"""Who sees whom at a time. This class has the case in which that never changes.

Spans are ordered, as [n, 2] in seconds, and lie in the measured window.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from csrap_sched.scheduling.reports import Known
from csrap_sched.support.arrays import Array, Groups
from csrap_sched.support.spans import union
from csrap_sched.world.site.views import Site


class Visibility:
    moves = False

    def __init__(self, site: Site, frames: int) -> None:
        self.site, self.frames = site, frames
        self.paths: list[Array] = []  # of whatever moves, each as [corner, 2]
        self._window = np.array([[0, frames / 100]])

    def at(self, time_s: float) -> Known:
        """The truth."""
        return self._for_good

    def presence(self) -> list[Array]:
        """Spans, by target."""
        return [self._window] * len(self.site.targets.ids)

    def in_view(self) -> list[Array]:
        """Likewise, in which any camera sees it."""
        return [self._window[: int(seen_by.any())] for seen_by in self.site.covers.T]

    def sight(self, camera: int, target: int) -> Array:
        """Spans, for a pair that `showing` gives."""
        return self._window

    @cached_property
    def present(self) -> Array:
        """[frame]: how many targets."""
        edges = np.rint(100 * np.vstack(self.presence())).astype(int)
        comes, goes = (np.bincount(column, None, self.frames + 1) for column in edges.T)
        return (comes - goes).cumsum()[:-1]

    def views_by(self, selected: Array, first: int) -> Array:
        """[frame, target]: how many of selected[frame, camera] see it, from that frame on."""
        return selected.astype(np.float32) @ self.site.covers.astype(np.float32)

    def showing(self, camera: Array, capture_s: Array) -> tuple[Array, Callable[[int, int], Array]]:
        """Of these video frames: bool [camera, target], which includes each pair that any shows,
        and a function from such a pair to those video frames."""
        rows = Groups(camera, np.arange(len(camera)))
        return self.site.covers, lambda camera, target: rows.of(camera)

    def shown(self, camera: Array, capture_s: Array, spans: Array) -> list[Array]:
        """By target: the spans of those video frames that show it. One camera's may be joined."""
        own = Groups(camera, spans)
        joined = [union(own.of(camera)) for camera in range(len(self.site.covers))]
        seen_by = (cameras.nonzero()[0] for cameras in self.site.covers.T)
        return [np.vstack([spans[:0], *(joined[c] for c in cameras)]) for cameras in seen_by]

    def overview(self) -> tuple[str, str]:
        views = self.site.covers.sum(axis=0)
        return "Views per target", f"{views.mean():.2f} on average; {sum(views == 1)} have only one"

    def tables(self) -> dict[str, dict[str, Any]]:
        return {
            "coverage": dict(zip(("camera", "target"), self.site.covers.nonzero(), strict=True))
        }

    @cached_property
    def _for_good(self) -> Known:
        return Known.for_good(self.site.covers, self.site.targets.xy_m)
