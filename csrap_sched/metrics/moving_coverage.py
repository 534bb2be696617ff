"""Delivered coverage of moving targets. A video frame covers those that it showed at its capture.

A target is blind only while it is in view. One that never is counts as blind while it is present,
as a still one does.
"""

import numpy as np

from csrap_sched.metrics import coverage as spans
from csrap_sched.metrics.coverage import Coverage, gaps, union
from csrap_sched.metrics.video import Delivery, share
from csrap_sched.support.arrays import Array
from csrap_sched.world.motion.motion import Motion


def moving_coverage(deliveries: list[Delivery], motion: Motion) -> Coverage:
    frames, duration_s, targets = motion.frames, motion.frames / 100, len(motion.tracks.ids)
    good = [spans.good_spans(delivery, duration_s) for delivery in deliveries]
    camera = np.repeat(np.arange(len(good)), list(map(len, good)))
    row, target, _ = motion.captured(
        camera, np.concatenate([d.capture_s[d.good] for d in deliveries])
    )
    shown = _by_target(target, np.vstack(good)[row], targets)
    present, in_view = (
        seconds_of(spells, targets) for spells in (motion.presence, motion.in_sight)
    )

    def less(kept: Array, taken: Array) -> Array:
        return gaps(union(np.vstack([gaps(kept, duration_s), taken])), duration_s)

    missed, blind = (list(map(less, whole, shown)) for whole in (present, in_view))
    present_s, in_view_s = spans.seconds_in(present), spans.seconds_in(in_view)
    seen_s = [np.diff(spans.time_before(*both)).sum() for both in zip(present, shown, strict=True)]
    in_view_count = spans.count_by_frame(in_view, frames).round()

    def by_frame(lost: list[Array], count: Array) -> Array:
        return np.round(1 - share(spans.count_by_frame(lost, frames).round(9), count), 9) + 0.0

    spells = [
        own if ever else all_of for own, all_of, ever in zip(blind, missed, in_view_s, strict=True)
    ]
    return Coverage(
        *spans.spells_of(spells),
        1 - share(spans.seconds_in(missed), present_s),
        spans.longest_of(spells),
        share(np.array(seen_s), present_s),
        spans.seconds_in(list(map(union, good))) / duration_s,
        {
            "delivered_coverage": by_frame(missed, motion.present),
            "in_view_coverage": by_frame(blind, in_view_count),
            "targets_present": motion.present,
            "targets_in_view": in_view_count.astype(int),
        },
        present_s / duration_s,
        in_view_s / duration_s,
        1 - share(spans.seconds_in(blind), in_view_s),
    )


def seconds_of(spells: Array, targets: int) -> list[Array]:
    """By target: the ordered spans in which any of its spells holds."""
    bounds_s = np.column_stack([spells["first"], spells["end"]]) / 100
    return list(map(union, _by_target(spells["target"], bounds_s, targets)))


def _by_target(target: Array, rows: Array, targets: int) -> list[Array]:
    order = np.argsort(target, kind="stable")
    return np.split(rows[order], target[order].searchsorted(np.arange(1, targets)))
