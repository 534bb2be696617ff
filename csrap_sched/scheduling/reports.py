"""The part of a Frame that has just been heard. Times are on the clock of its `now_ms`."""

from typing import NamedTuple

import numpy as np

from csrap_sched.support.arrays import Array

NEVER = -(2**30)  # the time of a report that has not come yet


class Measurements(NamedTuple):
    """What an engine gives. Each has a row per UE, unless it says otherwise."""

    sinr_db: Array  # [ue, rb]
    buffer_bytes: Array
    acks: Array
    nacks: Array
    sounded_ms: Array
    good_video_ms: Array
    lost_blocks: Array
    probe_acks: Array  # those of `acks` that say something of the link's margin
    granted_rbs: Array  # so far, with retransmissions
    video: Array  # [good video frame, 3], of those that are new: its UE, capture and end in µs
    interference_db: Array | None = None  # [cell, rb], which `sinr_db` is against
    video_psnr_db: Array | None = None  # with real pictures

    @classmethod
    def perfect(cls, sinr_db: Array, demand_bits: Array) -> "Measurements":
        """Of a frame that stands alone: a fresh channel, and one frame's demand in each buffer."""
        none, video = np.zeros(len(sinr_db), np.int32), np.empty((0, 3), int)
        return cls(
            sinr_db, demand_bits / 8, none, none, none, none + NEVER, none, none, none, video
        )


class Known(NamedTuple):
    """What the server knows of the targets. An array is replaced only when it changes."""

    covers: Array  # bool [camera, target]
    target_age_ms: Array
    target_xy_m: Array | None = None

    @classmethod
    def for_good(cls, covers: Array, xy_m: Array | None = None) -> "Known":
        return cls(covers, np.zeros(covers.shape[1]), xy_m)


class Reports(NamedTuple):
    measured: Measurements
    offset_db: Array  # [ue]: the outer loop's
    known: Known


def age_ms(times_ms: Array, now_ms: Array | int) -> Array:
    return np.where(times_ms <= NEVER, np.inf, now_ms - times_ms)
