"""Delivered coverage and RBs while a run is still under way."""

from bisect import bisect_left, bisect_right
from itertools import product
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from csrap_sched.support.arrays import Array
from csrap_sched.world.visibility import Visibility


class Totals(NamedTuple):
    """Of the measured window so far."""

    covered_s: Array  # [target]: the time for which the server has good video of it
    rbs: Array  # [camera]: granted, with retransmissions


class RunningTotals:
    """At the end of a run, its totals are those of the run's tables. Spans are in whole µs."""

    def __init__(self, visibility: Visibility) -> None:
        self._visibility, self._cameras = visibility, len(visibility.site.covers)
        self._stays = [np.rint(1e6 * spans).astype(int).tolist() for spans in visibility.presence()]
        self._covered: list[list[tuple[int, int]]] = [[] for _ in self._stays]  # in order, disjoint
        self._covered_us = [0] * len(self._stays)
        self._unread: list[Array] = []
        self._now_us = 0
        self._rbs_before = self._rbs = np.zeros(self._cameras, int)

    def add(self, index: int, granted_rbs: Array, video: Array) -> None:
        """Takes what is known when that frame is decided."""
        self._unread += [video] * bool(len(video))
        self._now_us = index * 10_000
        if index <= 0:
            self._rbs_before = granted_rbs
        if index <= self._visibility.frames:
            self._rbs = granted_rbs

    def totals(self) -> Totals:
        video, self._unread = np.vstack([np.empty((0, 3), int), *self._unread]), []
        video = video[video[:, 0] < self._cameras]
        shown = self._visibility.shown(video[:, 0], video[:, 1] / 1e6, video[:, 1:])
        for target, spans in enumerate(shown):
            for (start, end), (came, left) in product(spans.tolist(), self._stays[target]):
                if (start := max(start, came)) < (end := min(end, left)):
                    self._cover(target, start, end)
        # Only a target's last span can reach past now.
        ahead_us = [
            max(own[-1][1] - max(self._now_us, own[-1][0]), 0) if own else 0
            for own in self._covered
        ]
        rbs = (self._rbs - self._rbs_before)[: self._cameras]
        return Totals(np.subtract(self._covered_us, ahead_us) / 1e6, rbs.astype(int))

    def _cover(self, target: int, start: int, end: int) -> None:
        spans = self._covered[target]
        first, last = (
            bisect_left(spans, start, key=itemgetter(1)),
            bisect_right(spans, end, key=itemgetter(0)),
        )
        for other in spans[first:last]:
            start, end = min(start, other[0]), max(end, other[1])
            self._covered_us[target] -= other[1] - other[0]
        spans[first:last] = [(start, end)]
        self._covered_us[target] += end - start
