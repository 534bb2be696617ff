"""Delivered coverage: when each target was in a good video frame."""

from dataclasses import dataclass

import numpy as np

from csrap_sched.arrays import Array
from csrap_sched.lte.tables import FRAME_S
from csrap_sched.results.video import Delivery


def union(spans: Array) -> Array:
    """Merge spans [n, 2] that touch or overlap, and put them in order."""
    spans = spans[spans[:, 1] > spans[:, 0]]
    if not len(spans):
        return spans
    spans = spans[np.argsort(spans[:, 0])]
    reach = np.maximum.accumulate(spans[:, 1])
    opens = np.append(True, spans[1:, 0] > reach[:-1])
    return np.column_stack([spans[opens, 0], reach[np.append(opens[1:], True)]])


@dataclass(frozen=True, eq=False)
class Coverage:
    blind_target: Array  # one entry per blind spell
    blind_spans_s: Array  # [spell, 2]
    delivered: Array  # [target]: the share of time covered
    longest_blind_s: Array  # [target]
    views: Array  # [target]: the mean number of cameras with good video
    camera_share: Array  # [camera]: the share of time with good video
    by_frame: Array  # [frame]


def delivered_coverage(deliveries: list[Delivery], covers: Array, frames: int) -> Coverage:
    duration_s = frames / 100
    good = [
        union(np.column_stack([d.capture_s, d.until_s])[d.good].clip(0, duration_s))
        for d in deliveries
    ]
    blind = []
    for cameras in covers.T:
        covered = union(np.vstack([np.empty((0, 2)), *(good[c] for c in cameras.nonzero()[0])]))
        gaps = np.concatenate([[0], covered.ravel(), [duration_s]]).reshape(-1, 2)
        blind.append(gaps[gaps[:, 1] > gaps[:, 0]])
    lengths = [np.diff(spans).ravel() for spans in blind]
    camera_share = np.array([np.diff(spans).sum() for spans in good]) / duration_s
    edges = np.arange(frames + 1) / 100
    blind_by_frame = sum((np.diff(_time_before(spans, edges)) for spans in blind), np.zeros(frames))
    return Coverage(
        np.repeat(np.arange(len(blind), dtype=np.int32), [len(spans) for spans in blind]),
        np.vstack(blind),
        np.array([1 - spells.sum() / duration_s for spells in lengths]),
        np.array([spells.max(initial=0) for spells in lengths]),
        camera_share @ covers,
        camera_share,
        np.round(1 - blind_by_frame / FRAME_S / len(blind), 9) + 0.0,
    )


def jain(values: Array) -> float:
    """Jain's index: 1 if all are equal, and 1/n if one of n has all. NaN if none has any."""
    squares = len(values) * np.square(values).sum()
    return min(float(values.sum() ** 2 / squares), 1.0) if squares else np.nan


def _time_before(spans: Array, times: Array) -> Array:
    """How much of the ordered spans lies before each time."""
    if not len(spans):
        return np.zeros(len(times))
    total = np.append(0, np.diff(spans).cumsum())
    return np.interp(times, spans.ravel(), total.repeat(2)[1:-1])
