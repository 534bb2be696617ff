"""The two halves of a Frame: what stays the same during a run, and what the eNB last heard."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from csrap_sched.lte.band import Band
from csrap_sched.lte.candidates import Candidates
from csrap_sched.lte.link import Link, LteLink
from csrap_sched.lte.power import Powers
from csrap_sched.lte.tables import RLC_HEADER_BYTES, SLOTS
from csrap_sched.scheduling.randomness import own_generator
from csrap_sched.support.arrays import Array

LEAST_BLOCK_BITS = 64  # LENA's UE sends nothing in a smaller block
NEVER = -(2**30)  # the time of a report that has not come yet


class Map(Protocol):
    def sees(self, points: Array) -> Array: ...

    def ground(self) -> tuple[Array, Array]: ...


class Lasting:
    """What stays with a run, also where its Problem is replaced by one with other powers."""

    rng: np.random.Generator | None = None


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
    frames: float = math.inf  # of the measured window
    cells: int = 1
    cell_of: Array | None = None  # [ue]; unset where all are in cell 0
    loss_db: Array | None = None  # [ue, cell]
    powers: Powers | None = None
    mean_snr_db: Array | None = None  # [ue]
    antennas: int | None = None  # of our receiver; None where LENA decodes
    receiver_gain_db: float = 0
    rungs_kbps: tuple[float, ...] = ()
    own_rates_kbps: Array | None = None  # [camera], at the start; unset if the video is not ours
    rates_kbps: Array | None = None  # [camera], now
    target_xy_m: Array | None = None  # of targets that stand still
    views: Map | None = None
    lasting: Lasting = field(default_factory=Lasting)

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

    @property
    def rng(self) -> np.random.Generator:
        if self.lasting.rng is None:
            self.lasting.rng = own_generator(self.seed)
        return self.lasting.rng

    def with_powers(self, powers: Powers) -> "Problem":
        lte = self.lte and self.lte.with_gain(powers.gain_db(self.band.rbs))
        link = lte if lte and self.link is self.lte else self.link
        return replace(self, powers=powers, lte=lte, link=link)

    def with_power_offsets(self, offsets_db: Array) -> "Problem":
        """`offsets_db` is by UE."""
        assert self.powers
        return self.with_powers(replace(self.powers, offsets_db=offsets_db))

    def with_rates(self, rates_kbps: Array, demand_bits: Array) -> "Problem":
        """Both are by camera."""
        demand_bits = np.append(demand_bits, self.demand_bits[len(demand_bits) :])
        return replace(self, rates_kbps=rates_kbps, demand_bits=demand_bits)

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
    """One row per UE, but for the interference and the targets.

    Times are on the clock of the Frame's `now_ms`."""

    sinr_db: Array  # [ue, rb]
    offset_db: Array
    buffer_bytes: Array
    acks: Array
    nacks: Array
    sounded_ms: Array
    good_video_ms: Array
    interference_db: Array | None = None  # [cell, rb], which `sinr_db` is against
    video_psnr_db: Array | None = None  # with real pictures
    lost_blocks: Array | None = None
    # Where targets move: what the server last saw of each, and who sees those places.
    target_xy_m: Array | None = None
    target_age_ms: Array | None = None
    covers: Array | None = None

    @classmethod
    def perfect(
        cls, sinr_db: Array, demand_bits: Array, interference_db: Array | None = None
    ) -> "Reports":
        """A frame that stands alone: a fresh channel, and one frame's demand in each buffer."""
        zeros = np.zeros(len(sinr_db), np.int32)
        offsets = np.zeros(len(sinr_db), np.float32)
        return cls(
            sinr_db, offsets, demand_bits / 8, zeros, zeros, zeros, zeros + NEVER, interference_db
        )


def age_ms(times_ms: Array, now_ms: Array | int) -> Array:
    return np.where(times_ms <= NEVER, np.inf, now_ms - times_ms)
