"""Spans of time, as [n, 2] in seconds."""

import numpy as np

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


def less(kept: Array, taken: Array, end_s: float) -> Array:
    """What any spans leave of ordered ones."""
    return gaps(union(np.vstack([gaps(kept, end_s), taken])), end_s)


def seconds_in(spans: list[Array]) -> Array:
    return np.array([np.diff(own).sum() for own in spans])


def time_before(spans: Array, times: Array) -> Array:
    """How much of the ordered spans lies before each time."""
    if not len(spans):
        return np.zeros(len(times))
    total = np.append(0, np.diff(spans).cumsum())
    return np.interp(times, spans.ravel(), total.repeat(2)[1:-1])
