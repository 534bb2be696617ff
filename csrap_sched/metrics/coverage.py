"""Delivered coverage: when each target was in a good video frame."""

from dataclasses import dataclass

import numpy as np

from csrap_sched.lte.tables import FRAME_S
from csrap_sched.metrics.video import Delivery, share
from csrap_sched.support.arrays import Array


def union(spans: Array) -> Array:
    """Merge spans [n, 2] that touch or overlap, and put them in order."""
    spans = spans[spans[:, 1] > spans[:, 0]]
    if not len(spans):
        return spans
    spans = spans[np.argsort(spans[:, 0])]
    reach = np.maximum.accumulate(spans[:, 1])
    opens = np.append(True, spans[1:, 0] > reach[:-1])
    return np.column_stack([spans[opens, 0], reach[np.append(opens[1:], True)]])


def gaps(spans: Array, end_s: float) -> Array:
    """What ordered spans leave of the window."""
    between = np.concatenate([[0], spans.ravel(), [end_s]]).reshape(-1, 2)
    return between[between[:, 1] > between[:, 0]]


@dataclass(frozen=True, eq=False)
class Coverage:
    """A share by target is of the time for which that is present, and NaN if it never is."""

    blind_target: Array  # one entry per blind spell
    blind_spans_s: Array  # [spell, 2]
    delivered: Array  # [target]: the share of time covered
    longest_blind_s: Array  # [target]
    views: Array  # [target]: the mean number of cameras with good video
    camera_share: Array  # [camera]: the share of time with good video
    by_frame: dict[str, Array]
    present: Array  # [target]: the share of the window
    in_view: Array  # likewise
    delivered_in_view: Array  # [target]: of its time in view; NaN without any


def good_spans(delivery: Delivery, duration_s: float) -> Array:
    return np.column_stack([delivery.capture_s, delivery.until_s])[delivery.good].clip(
        0, duration_s
    )


def delivered_coverage(deliveries: list[Delivery], covers: Array, frames: int) -> Coverage:
    duration_s = frames / 100
    good = [union(good_spans(delivery, duration_s)) for delivery in deliveries]
    blind = []
    for cameras in covers.T:
        covered = union(np.vstack([np.empty((0, 2)), *(good[c] for c in cameras.nonzero()[0])]))
        blind.append(gaps(covered, duration_s))
    camera_share = seconds_in(good) / duration_s
    delivered, is_in_view = 1 - seconds_in(blind) / duration_s, covers.any(axis=0)
    by_frame = np.round(1 - count_by_frame(blind, frames) / len(blind), 9) + 0.0
    return Coverage(
        *spells_of(blind),
        delivered,
        longest_of(blind),
        camera_share @ covers,
        camera_share,
        {"delivered_coverage": by_frame},
        np.ones(len(blind)),
        np.where(is_in_view, 1.0, 0),
        np.where(is_in_view, delivered, np.nan),
    )


def seconds_in(spans: list[Array]) -> Array:
    return np.array([np.diff(own).sum() for own in spans])


def longest_of(spans: list[Array]) -> Array:
    return np.array([np.diff(own).max(initial=0) for own in spans])


def spells_of(spans: list[Array]) -> tuple[Array, Array]:
    """Whose each span is, and all the spans."""
    return np.repeat(np.arange(len(spans), dtype=np.int32), list(map(len, spans))), np.vstack(spans)


def count_by_frame(spans: list[Array], frames: int) -> Array:
    """[frame]: how many of these lists of ordered spans hold it, on average."""
    edges = np.arange(frames + 1) / 100
    return sum((np.diff(time_before(own, edges)) for own in spans), np.zeros(frames)) / FRAME_S


def weighted_mean(values: Array, weights: Array) -> float:
    """Values without weight may be NaN."""
    counts = weights > 0
    return float(share((values * weights)[counts].sum(), weights[counts].sum()))


def jain(values: Array) -> float:
    """Jain's index: 1 if all are equal, and 1/n if one of n has all. NaN if none has any."""
    squares = len(values) * np.square(values).sum()
    return min(float(values.sum() ** 2 / squares), 1.0) if squares else np.nan


def time_before(spans: Array, times: Array) -> Array:
    """How much of the ordered spans lies before each time."""
    if not len(spans):
        return np.zeros(len(times))
    total = np.append(0, np.diff(spans).cumsum())
    return np.interp(times, spans.ravel(), total.repeat(2)[1:-1])
