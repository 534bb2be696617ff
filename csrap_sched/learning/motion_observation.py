"""What an observation gains where targets move. It is made of the Frame, so nothing leaks."""

import numpy as np

from csrap_sched.scheduling.frame import Frame
from csrap_sched.support.arrays import Array
from csrap_sched.toolkit import ground_of

VIEW_FEATURES = "east", "north", "ground", "sole_ground", "unwatched"
PLACE_FEATURES = "east", "north", "age"
AGE_S, UNWATCHED_S = 1, 5  # that count as one half
NEAR_M = 10
_TURNS = np.arange(8) * np.pi / 4
_RING_M = NEAR_M * np.column_stack([np.sin(_TURNS), np.cos(_TURNS)])


def observe_motion(frame: Frame) -> dict[str, Array]:
    ground_m, seen = ground_of(frame)
    points = np.maximum(seen.sum(axis=1), 1)  # [camera]
    selected = np.isin(np.arange(frame.cameras), frame.previous)
    watchers = selected @ seen  # [point]
    sole = np.where(selected, seen @ (watchers == 1), seen @ (watchers == 0))
    views = (
        *_scaled(seen @ ground_m / points[:, None], ground_m).T,
        points / points.max(),
        sole / points.max(),
        _aged(frame.video_age_ms / 1000 / UNWATCHED_S),
    )
    places = *_scaled(frame.target_xy_m, ground_m).T, _aged(frame.target_age_ms / 1000 / AGE_S)
    around = frame.sees((frame.target_xy_m[:, None] + _RING_M).reshape(-1, 2))
    tables = {
        "views": np.column_stack(views),
        "places": np.column_stack(places),
        "near": around.reshape(frame.cameras, frame.targets, -1).mean(axis=2),
        "cells": frame.cell_of[:, None] == np.arange(frame.cells),
    }
    return {name: table.astype(np.float32) for name, table in tables.items()}


def _scaled(xy_m: Array, ground_m: Array) -> Array:
    """Within the square around the ground in view. An unknown place is its middle."""
    if not len(ground_m):
        return np.full(xy_m.shape, 0.5)
    low, high = ground_m.min(axis=0), ground_m.max(axis=0)
    from_middle = (xy_m - (low + high) / 2) / max((high - low).max(), 1)
    return (np.nan_to_num(from_middle) + 0.5).clip(0, 1)


def _aged(age: Array) -> Array:
    return 1 - 1 / (1 + age)
