"""Delivered coverage: when each target was in a good video frame that showed it.

A target is blind only while it is in view. One that never is counts as blind while it is present.
"""

from dataclasses import dataclass

import numpy as np

from csrap_sched.lte.tables import FRAME_S
from csrap_sched.metrics.video import Delivery, share
from csrap_sched.support.arrays import Array
from csrap_sched.support.spans import less, seconds_in, time_before, union
from csrap_sched.world.visibility import Visibility


@dataclass(frozen=True, eq=False)
class Coverage:
    """A share by target is of the time for which that is present, and NaN if it never is."""

    blind_target: Array  # one entry per blind spell
    blind_spans_s: Array  # [spell, 2]
    camera_share: Array  # [camera]: the share of time with good video
    present: Array  # [target]: the share of the window
    in_view: Array  # likewise
    delivered_in_view: Array  # [target]: of its time in view; NaN without any
    by_target: dict[str, Array]
    by_frame: dict[str, Array]
    totals: dict[str, float]


def delivered_coverage(deliveries: list[Delivery], visibility: Visibility) -> Coverage:
    frames, end_s = visibility.frames, visibility.frames / 100
    good = [np.column_stack([d.capture_s, d.until_s])[d.good].clip(0, end_s) for d in deliveries]
    camera = np.repeat(np.arange(len(good)), list(map(len, good)))
    capture_s = np.concatenate([d.capture_s[d.good] for d in deliveries])
    shown = visibility.shown(camera, capture_s, np.vstack(good))
    present, in_view = visibility.presence(), visibility.in_view()
    missed, blind = (
        [less(*both, end_s) for both in zip(whole, shown, strict=True)]
        for whole in (present, in_view)
    )
    present_s, in_view_s = seconds_in(present), seconds_in(in_view)
    spells = [own if s else all_of for own, all_of, s in zip(blind, missed, in_view_s, strict=True)]
    camera_share = seconds_in(list(map(union, good))) / end_s
    delivered_in_view = 1 - share(seconds_in(blind), in_view_s)
    by_frame, totals = {"delivered_coverage": _covered(missed, visibility.present)}, {}
    by_target = {
        "delivered_coverage": 1 - share(seconds_in(missed), present_s),
        "longest_blind_s": np.array([np.diff(own).max(initial=0) for own in spells]),
        "views_delivered": camera_share @ visibility.site.covers,
    }
    if visibility.moves:  # where nothing does, the other columns imply these
        seen_s = [np.diff(time_before(*both)).sum() for both in zip(present, shown, strict=True)]
        times = {"present_s": present_s, "in_view_s": in_view_s}
        totals = {name: seconds.sum().round(6) for name, seconds in times.items()}
        by_target["views_delivered"] = share(np.array(seen_s), present_s)
        by_target |= {name: seconds.round(6) for name, seconds in times.items()}
        by_target["in_view_coverage"] = delivered_in_view
        count = _count_by_frame(in_view, frames).round()
        by_frame["in_view_coverage"] = _covered(blind, count)
        by_frame |= {"targets_present": visibility.present, "targets_in_view": count.astype(int)}
    target = np.repeat(np.arange(len(spells), dtype=np.int32), list(map(len, spells)))
    shares = camera_share, present_s / end_s, in_view_s / end_s, delivered_in_view
    return Coverage(target, np.vstack(spells), *shares, by_target, by_frame, totals)


def _covered(lost: list[Array], count: Array) -> Array:
    """[frame]: the share of that many targets that was not lost."""
    return np.round(1 - share(_count_by_frame(lost, len(count)).round(9), count), 9) + 0.0


def _count_by_frame(spans: list[Array], frames: int) -> Array:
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
