"""Why each target was blind, moment by moment.

Every camera that could have covered a moment gives a cause, and that of the closest counts.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from csrap_sched.metrics.coverage import Coverage
from csrap_sched.metrics.video import Delivery, share
from csrap_sched.support.arrays import Array, Groups
from csrap_sched.support.parquet import Columns, labels
from csrap_sched.world.world import World

CAUSES = "out-of-view", "not-selected", "starting", "starved", "lost-on-air", "failed"
SHARE_KEYS = {cause: f"blind_{cause.replace('-', '_')}_share" for cause in CAUSES}
# How close a camera came, from the farthest. One that has failed and was given up is of less
# interest than an idle one, which the scheduler could have taken.
OUT_OF_VIEW, GIVEN_UP, NOT_SELECTED, FAILED, STARTING, STARVED, LOST_ON_AIR = range(7)
_CAUSE_OF = np.array([0, 5, 1, 5, 2, 3, 4])  # by closeness: its place in CAUSES
NONE = -1  # in place of a camera or a video frame

# A video frame that was not good. Its fault is its own, or that of one that it depended on.
_BAD_FRAME = np.dtype(
    [
        ("camera", "i4"),
        ("capture_s", "f8"),
        ("until_s", "f8"),
        ("closeness", "i1"),
        ("fault", "i8"),  # a row of these
        ("kind", "i1"),
        ("late_ms", "f8"),
    ]
)


class Selections(NamedTuple):
    """Each spell in which a camera was selected, by camera and then by time."""

    camera: Array
    start_s: Array
    end_s: Array


@dataclass(frozen=True, eq=False)
class Causes:
    columns: Columns
    shares: dict[str, float]


def blind_causes(
    world: World, deliveries: list[Delivery], selections: Selections, coverage: Coverage
) -> Causes:
    judge = _Judge(world, deliveries, selections)
    spells = Groups(coverage.blind_target, coverage.blind_spans_s)
    found = [
        judge.explain(target, spells.of(target))
        for target in np.unique(coverage.blind_target).tolist()
    ]
    target, start_s, end_s, closeness, camera, fault = np.hstack([np.empty((6, 0)), *found])
    cause = _CAUSE_OF[closeness.astype(int)]
    faults = np.append(judge.bad, np.array((0, np.nan, 0, 0, 0, 3, np.nan), _BAD_FRAME))
    faults = faults[fault.astype(int)]
    columns = {
        "target": target.astype(np.int32),
        "start_s": start_s,
        "end_s": end_s,
        "cause": labels(cause, CAUSES),
        "camera": camera.astype(np.int32),
        "fault_capture_s": faults["capture_s"],
        "fault_type": labels(faults["kind"], [*"IPB", ""]),
        "fault_late_ms": faults["late_ms"],
    }
    windows = np.bincount(cause, end_s - start_s, len(CAUSES)) / (world.scenario._frames / 100)
    wholes = [coverage.present.sum(), *[coverage.in_view.sum()] * (len(CAUSES) - 1)]
    shares = share(windows, np.array(wholes)).round(12).tolist()
    return Causes(columns, dict(zip(SHARE_KEYS.values(), shares, strict=True)))


class _Witness(NamedTuple):
    """One camera's part in one target's story. Spans are ordered, as [n, 2]."""

    camera: int
    sees: Array
    selected: Array
    fails_s: float
    bad: Array  # the rows of its bad video frames that showed the target
    bad_spans: Array

    def edges_s(self) -> Array:
        spans = self.sees, self.selected, self.bad_spans
        return np.concatenate([*(each.ravel() for each in spans), [self.fails_s]])


class _Judge:
    def __init__(self, world: World, deliveries: list[Delivery], selections: Selections) -> None:
        self._world = world
        self._selected = Groups(selections.camera, np.column_stack(selections[1:]))
        parts, rows = [], 0
        for camera, delivery in enumerate(deliveries):
            parts.append(self._bad_frames(camera, delivery, rows))
            rows += len(parts[-1])
        self.bad = bad = np.concatenate(parts)
        by_time = np.argsort(bad["capture_s"], kind="stable")  # B frames are coded out of order
        self._by_time, shows = by_time, world.visibility.showing
        self._could_cover, self._showed = shows(bad["camera"][by_time], bad["capture_s"][by_time])

    def explain(self, target: int, blind: Array) -> Array:
        """[column, row]: the target, start, end, closeness, camera and fault of each row."""
        witnesses = list(self._witnesses(target))
        edges = np.concatenate([np.empty(0), *(each.edges_s() for each in witnesses)])
        edges = np.union1d(blind, edges[_span_at(blind, edges) != NONE])
        is_blind = _span_at(blind, edges[:-1]) != NONE
        start_s, end_s = edges[:-1][is_blind], edges[1:][is_blind]
        best = np.tile([[OUT_OF_VIEW], [NONE], [NONE]], len(start_s))
        for witness in witnesses:
            own = self._testimony(witness, start_s)
            best = np.where(own[0] > best[0], own, best)
        opens = np.append(True, (start_s[1:] != end_s[:-1]) | np.diff(best).any(axis=0))
        spans = start_s[opens], end_s[np.append(opens[1:], True)]
        return np.vstack([np.full(opens.sum(), target), *spans, best[:, opens]])

    def _witnesses(self, target: int) -> Iterator[_Witness]:
        """The best link first, since the first of two that came as close is named."""
        world, cameras = self._world, np.flatnonzero(self._could_cover[:, target])
        for camera in cameras[np.argsort(world.loss_db[cameras], kind="stable")].tolist():
            sees = world.visibility.sight(camera, target)
            rows = self._by_time[self._showed(camera, target)]
            fails_s = world.failures_s.get(camera, np.inf)
            spans = np.column_stack([self.bad["capture_s"][rows], self.bad["until_s"][rows]])
            yield _Witness(camera, sees, self._selected.of(camera), fails_s, rows, spans)

    def _testimony(self, witness: _Witness, times_s: Array) -> Array:
        """[3, time]: how close it came, who it is, and the video frame at fault."""
        is_selected = _span_at(witness.selected, times_s) != NONE
        closeness = np.where(
            times_s >= witness.fails_s,
            np.where(is_selected, FAILED, GIVEN_UP),
            np.where(is_selected, STARTING, NOT_SELECTED),
        )
        closeness[_span_at(witness.sees, times_s) == NONE] = OUT_OF_VIEW
        fault, filmed = np.full(len(times_s), NONE), _span_at(witness.bad_spans, times_s)
        bad = self.bad[witness.bad[filmed[filmed != NONE]]]
        closeness[filmed != NONE], fault[filmed != NONE] = bad["closeness"], bad["fault"]
        fault[closeness < STARVED] = NONE
        return np.array([closeness, np.full(len(times_s), witness.camera), fault])

    def _bad_frames(self, camera: int, video: Delivery, first_row: int) -> Array:
        """In coding order. A loss on air anywhere in a frame's past outweighs a delay."""
        deadline_ms = self._world.scenario.video.deadline_ms
        late_ms = np.round(1000 * (video.arrival_s - video.capture_s) - deadline_ms, 3)
        fails_s = self._world.failures_s.get(camera, np.inf)
        is_cut_off = np.isnan(late_ms) & (video.capture_s + deadline_ms / 1000 > fails_s)
        faults = [video.lost > 0, is_cut_off, ~(late_ms <= 0)]
        closeness = np.select(faults, [LOST_ON_AIR, FAILED, STARVED]).tolist()
        fault, units = list(range(len(closeness))), np.flatnonzero(~video.good)
        for unit, refs in zip(units.tolist(), video.refs[units].tolist(), strict=True):
            for ref in refs:
                if ref != NONE and closeness[ref] and closeness[ref] >= closeness[unit]:
                    closeness[unit], fault[unit] = closeness[ref], fault[ref]
        bad = np.empty(len(units), _BAD_FRAME)
        bad["camera"], bad["late_ms"] = camera, np.where(late_ms > 0, late_ms, np.nan)[units]
        # Without a fault of its own or of its past, it overtook a frame that it refers to.
        bad["closeness"] = np.where(own := np.array(closeness, int)[units], own, STARVED)
        bad["fault"] = first_row + units.searchsorted(np.array(fault, int)[units])
        for name in "capture_s", "until_s", "kind":
            bad[name] = getattr(video, name)[units]
        return bad


def _span_at(spans: Array, times_s: Array) -> Array:
    """The ordered span that holds each time, or NONE."""
    row = spans[:, 0].searchsorted(times_s, "right") - 1
    return np.where(times_s < np.append(spans[:, 1], -np.inf)[row], row, NONE)
