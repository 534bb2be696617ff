"""Whether a run had settled, or the cameras' queues were still growing.

A growing queue delivers all its video until it reaches the deadline, so it hides an overload.
Queues are measured in ms of their camera's video. Each jumps at an I frame, so a rise counts only
where it cannot be that sawtooth.
"""

import math

import numpy as np

from csrap_sched.lte.tables import FRAME_S
from csrap_sched.metrics.video import Delivery
from csrap_sched.support.arrays import Array

PARTS = 12  # of the window: they group into halves, thirds and quarters
COMMON_RISE_MS = 20
COMMON_RISE_SIGMAS = 3
FLOOR_RISE_MS = 100
WANDER = 2
UNSETTLED = (
    "the cameras' queues were still growing, so coverage and latency look better than they would "
    "stay. Raise warmup_s until the queues have filled, or lower the load."
)


def is_settled(cameras: list[Delivery], rate_kbps: Array, duration_s: float, gop_s: float) -> bool:
    ms_per_byte = 8 / rate_kbps[:, None]
    means = np.array([camera.mean_queue for camera in cameras]) * ms_per_byte  # [camera, part]
    floors = np.array([camera.least_queue for camera in cameras]) * ms_per_byte
    first_drop_s = np.array([c.capture_s[c.dropped > 0].min(initial=np.inf) for c in cameras])
    return not (_rise_together(means) or _a_floor_rises(floors, first_drop_s, duration_s, gop_s))


def least_window_s(gop_s: float) -> float:
    """In whole frames: from this length on, both tests apply."""
    return max(math.ceil(2 * gop_s / FRAME_S - 1e-7), PARTS) * FRAME_S


def _rise_together(means: Array) -> bool:
    """From the window's first third to its last, by more than cameras out of step would."""
    third = max(means.shape[1] // 3, 1)
    used = means[means.any(axis=1)]
    rise = used[:, -third:].mean(axis=1) - used[:, :third].mean(axis=1)
    # Without a trend each rise is as likely a fall, and their sum has this deviation.
    by_chance = np.sqrt(np.square(rise).sum())
    # n equal rises make only √n deviations. From six cameras on, that is rare enough by chance.
    sigmas = min(COMMON_RISE_SIGMAS, 0.85 * np.sqrt(len(rise)) if len(rise) >= 6 else np.inf)
    return bool(rise.sum() > max(sigmas * by_chance, COMMON_RISE_MS * len(rise)))


def _a_floor_rises(floors: Array, first_drop_s: Array, duration_s: float, gop_s: float) -> bool:
    """A queue that is served well enough falls to the same level in every GOP.

    One that has dropped video has reached its deadline, and only wanders from then on.
    """
    spans = min(int(duration_s / gop_s + 1e-9), 4)
    if spans < 2 or floors.shape[1] < PARTS:
        return False
    floor = floors.reshape(len(floors), spans, -1).min(axis=2)  # [camera, span]
    rise = floor[:, -1] - floor[:, 0]
    was_filling = first_drop_s >= duration_s / spans
    # In a full cell, floors wander both ways. The deepest fall shows how far.
    return bool((rise[was_filling] > max(FLOOR_RISE_MS, -WANDER * rise.min())).any())
