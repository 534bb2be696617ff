"""Delivered coverage and RBs while a run is still under way. Times are in µs."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from csrap_sched.lte.tables import SLOTS
from csrap_sched.support.arrays import Array
from csrap_sched.world.motion.motion import Motion

_SIGHTING = struct.Struct("3q")  # a good video frame's UE, capture and end
_FRAME_US = 1000 * SLOTS


class Totals(NamedTuple):
    """Of the measured window so far."""

    covered_s: Array  # [target]: the time for which the server has good video of it
    rbs: Array  # [camera]: granted, with retransmissions


class RunningTotals:
    """At the end of a run, its totals are those of the run's tables."""

    def __init__(
        self, covers: Array, frames: int, deadline_ms: int, motion: Motion | None = None
    ) -> None:
        self._motion = motion
        self._stays: list[list[tuple[int, int]]] = [[] for _ in covers.T]  # of moving targets
        for _, target, first, end in motion.presence.tolist() if motion else ():
            self._stays[target].append((first * _FRAME_US, end * _FRAME_US))
        self._targets_of = [row.nonzero()[0].tolist() for row in covers]
        self._frames, self._deadline_us = frames, 1000 * deadline_ms
        self._unread = bytearray()
        self._now_us = 0
        self._spans: list[list[tuple[int, int]]] = [[] for _ in covers.T]  # by target, disjoint
        self._final_us = [0] * len(self._spans)  # of the spans that nothing can overlap any more
        self._rbs_before = self._rbs = np.zeros(len(covers), int)

    def add(self, index: int, granted_rbs: Array, sightings: bytes) -> None:
        """Takes what is known when that frame is decided."""
        self._unread += sightings
        self._now_us = index * _FRAME_US
        if index <= 0:
            self._rbs_before = granted_rbs
        if index <= self._frames:
            self._rbs = granted_rbs

    def totals(self) -> Totals:
        good = _SIGHTING.iter_unpack(bytes(self._unread))
        for shown in self._shown([v for v in good if v[0] < len(self._targets_of) and v[2] > 0]):
            self._cover(*shown)
        self._unread.clear()
        until_us = min(self._now_us, self._frames * _FRAME_US)
        covered_us = [
            final + sum(max(min(end, until_us) - start, 0) for start, end in spans)
            for final, spans in zip(self._final_us, self._spans, strict=True)
        ]
        rbs = (self._rbs - self._rbs_before)[: len(self._targets_of)]
        return Totals(np.array(covered_us) / 1e6, rbs.astype(int))

    def _shown(self, video: list[tuple[int, int, int]]) -> Iterator[tuple[int, int, int]]:
        """Each target of each of these video frames, with the time that it covers."""
        if not self._motion:
            for camera, start, end in video:
                yield from ((target, max(start, 0), end) for target in self._targets_of[camera])
            return
        cameras, captures_us, _ = np.array(video, int).reshape(-1, 3).T
        rows, targets, _ = self._motion.captured(cameras, captures_us / 1e6)
        for row, target in zip(rows.tolist(), targets.tolist(), strict=True):
            for came, left in self._stays[target]:
                if (start := max(video[row][1], came)) < (end := min(video[row][2], left)):
                    yield target, start, end

    def _cover(self, target: int, start: int, end: int) -> None:
        # What arrives later was captured at most a deadline before this.
        kept, horizon = [], min(start - self._deadline_us, self._frames * _FRAME_US)
        for other in self._spans[target]:
            if other[1] < horizon:
                self._final_us[target] += other[1] - other[0]
            elif other[1] < start or other[0] > end:
                kept.append(other)
            else:
                start, end = min(start, other[0]), max(end, other[1])
        self._spans[target] = [*kept, (start, end)]
