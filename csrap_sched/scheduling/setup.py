"""The part of a Frame that is fixed for a run."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from csrap_sched.lte.band import Band
from csrap_sched.lte.forecast import Forecast
from csrap_sched.lte.tables import SLOTS
from csrap_sched.scheduling.randomness import own_generator
from csrap_sched.support.arrays import Array


class Map(Protocol):
    def sees(self, points: Array) -> Array: ...

    def ground(self) -> tuple[Array, Array]: ...


@dataclass(frozen=True, eq=False)
class Setup:
    """UEs are numbered cameras first, then phones."""

    camera_ids: tuple[str, ...]
    target_ids: tuple[str, ...]
    band: Band
    phone_ids: tuple[str, ...] = ()
    slots: int = SLOTS
    cells: int = 1
    views_wanted: Array | None = None  # [target]
    views: Map | None = None
    has_motion: bool = False
    has_packets: bool = False  # true in the full stack
    has_server: bool = False  # whether a video server says what has arrived
    deadline_ms: float = 500
    control_delay_ms: float = 20
    video_gap_ms: float = 1000 / 15  # the longest time between two video frames
    seed: int = 1
    frames: float = math.inf  # of the measured window
    antennas: int | None = None  # of our receiver; None where LENA decodes
    receiver_gain_db: float = 0
    rungs_kbps: tuple[float, ...] = ()
    own_rates_kbps: Array | None = None  # [camera], at the start; unset if the video is not ours
    forecast: Forecast | None = None  # under per-subframe adaptation

    @cached_property
    def rng(self) -> np.random.Generator:
        return own_generator(self.seed)

    @cached_property
    def ue_ids(self) -> tuple[str, ...]:
        return self.camera_ids + self.phone_ids


def phone_ids(count: int) -> tuple[str, ...]:
    return tuple(f"phone{i}" for i in range(count))
