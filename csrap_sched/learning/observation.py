"""A Frame as numbers from 0 to 1. docs/guides/learning.md defines each."""

import numpy as np

from csrap_sched.learning.motion_observation import observe_motion
from csrap_sched.lte.tables import SLOTS
from csrap_sched.scheduling.frame import Frame
from csrap_sched.support.arrays import Array

Observation = dict[str, Array]

CAMERA_FEATURES = (
    "selected",
    "sinr",
    "cost",
    "queue",
    "video_age",
    "cell_load",
    "interference",
    "targets",
    "sole_targets",
)
TARGET_FEATURES = ("views", "video_age", "views_wanted", "priority")
SINR_DB = -30, 50  # as sounded over the whole band
MOST_RISE_DB = 40


def observe(frame: Frame) -> Observation:
    covers, usable = frame.covers, slice(frame.usable_rbs.start, frame.usable_rbs.stop)
    selected = np.isin(np.arange(frame.cameras), frame.previous)
    views, seen = covers[selected].sum(axis=0), covers.sum(axis=1)
    sinr_db = np.clip(frame.sinr_db[:, usable], *SINR_DB).mean(axis=1)
    rbs = _rbs_needed(frame, sinr_db + frame.offset_db)
    subframes = np.minimum(rbs / len(frame.usable_rbs), frame.slots)  # that it would fill
    cell_load = np.bincount(frame.cell_of, subframes * selected, frame.cells) / frame.slots
    video_age = np.minimum(frame.video_age_ms / frame.deadline_ms, 1)
    sole = np.where(selected, covers[:, views == 1].sum(axis=1), covers[:, views == 0].sum(axis=1))
    cameras = {
        "selected": selected,
        "sinr": np.interp(sinr_db, SINR_DB, (0, 1)),
        "cost": _saturated(subframes),
        "queue": SLOTS * 8.0 * frame.buffer_bytes / frame.demand_bits / frame.deadline_ms,
        "video_age": video_age,
        "cell_load": _saturated(cell_load)[frame.cell_of],
        "interference": frame.interference_db[:, usable].mean(axis=1)[frame.cell_of] / MOST_RISE_DB,
        "targets": _saturated(seen),
        "sole_targets": _saturated(sole),
    }
    targets = {
        "views": _saturated(views),
        "video_age": np.where(covers, video_age[:, None], 1).min(axis=0),
        "views_wanted": _saturated(frame.views_wanted),
        "priority": frame.priority / (frame.priority.max() or 1),
    }
    return {
        "cameras": _table([cameras[name] for name in CAMERA_FEATURES]),
        "targets": _table([targets[name] for name in TARGET_FEATURES]),
        "covers": covers.astype(np.int8),
        **(observe_motion(frame) if frame.has_motion else {}),
    }


def _rbs_needed(frame: Frame, sinr_db: Array) -> Array:
    """[camera]: per frame, in its most efficient runs on a flat channel."""
    bits = np.array([frame.capacities_at(*each) for each in enumerate(sinr_db.tolist())])
    per_rb = (bits / np.arange(1, frame.rbs + 1)).max(axis=1)
    return frame.demand_bits / np.maximum(per_rb, 1e-9)


def _saturated(values: Array) -> Array:
    return values / (1 + values)


def _table(columns: list[Array]) -> Array:
    return np.column_stack(columns).clip(0, 1).astype(np.float32)
