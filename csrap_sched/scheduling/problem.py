"""The two halves of a Frame: what stays the same during a run, and what the eNB last heard."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from csrap_sched.arrays import Array
from csrap_sched.lte.band import Band
from csrap_sched.lte.candidates import Candidates
from csrap_sched.lte.link import Link, LteLink
from csrap_sched.lte.tables import RLC_HEADER_BYTES, SLOTS
from csrap_sched.scheduling.randomness import own_generator

LEAST_BLOCK_BITS = 64  # LENA's UE sends nothing in a smaller block
NEVER = -(2**30)  # the time of a report that has not come yet


@dataclass(frozen=True, eq=False)
class Problem:
    """UEs are numbered cameras first, then phones."""

    camera_ids: tuple[str, ...]
    target_ids: tuple[str, ...]
    covers: Array  # bool [camera, target]
    demand_bits: Array  # [ue]
    band: Band
    link: Link  # fills the candidate table
    lte: LteLink | None = None  # what blocks really carry, where there are real blocks
    phone_ids: tuple[str, ...] = ()
    slots: int = SLOTS
    views_wanted: Array | None = None  # [target]
    priority: Array | None = None  # [target]
    has_packets: bool = False  # true in the full stack
    has_server: bool = False  # whether a video server says what has arrived
    deadline_ms: float = 500
    control_delay_ms: float = 20
    video_gap_ms: float = 1000 / 15  # the longest time between two video frames
    seed: int = 1
    cells: int = 1
    cell_of: Array | None = None  # [ue]; unset where all are in cell 0

    def __post_init__(self) -> None:
        for array in (self.covers, self.demand_bits, self.views_wanted, self.priority):
            if array is not None:
                array.flags.writeable = False

    @property
    def overhead_bits(self) -> int:
        """Of each block."""
        return 8 * RLC_HEADER_BYTES * self.has_packets

    @property
    def least_block_bits(self) -> int:
        return LEAST_BLOCK_BITS * self.has_packets

    @cached_property
    def rng(self) -> np.random.Generator:
        return own_generator(self.seed)

    @cached_property
    def ue_ids(self) -> tuple[str, ...]:
        return self.camera_ids + self.phone_ids

    @cached_property
    def candidates(self) -> Candidates:
        return Candidates(self.band, self.link, self.lte or self.link, self.demand_bits)

    @cached_property
    def serving(self) -> Array:
        """[ue]: its cell."""
        return np.zeros(len(self.ue_ids), int) if self.cell_of is None else self.cell_of

    @cached_property
    def cell_list(self) -> list[int]:
        return self.serving.tolist()


def phone_ids(count: int) -> tuple[str, ...]:
    return tuple(f"phone{i}" for i in range(count))


class Reports(NamedTuple):
    """One row per UE. Times are on the clock of the Frame's `now_ms`."""

    sinr_db: Array  # [ue, rb]
    offset_db: Array
    buffer_bytes: Array
    acks: Array
    nacks: Array
    sounded_ms: Array
    good_video_ms: Array

    @classmethod
    def perfect(cls, sinr_db: Array, demand_bits: Array) -> "Reports":
        """A frame that stands alone: a fresh channel, and one frame's demand in each buffer."""
        zeros = np.zeros(len(sinr_db), np.int32)
        offsets = np.zeros(len(sinr_db), np.float32)
        return cls(sinr_db, offsets, demand_bits / 8, zeros, zeros, zeros, zeros + NEVER)


def age_ms(times_ms: Array, now_ms: Array | int) -> Array:
    return np.where(times_ms <= NEVER, np.inf, now_ms - times_ms)
