"""What a scheduler is given."""

from collections.abc import Callable, Iterable
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from csrap_sched.errors import InputError
from csrap_sched.lte import tables
from csrap_sched.lte.candidates import Runs
from csrap_sched.lte.link import LteLink
from csrap_sched.lte.tables import (
    BLOCK_BITS,
    FRAME_S,
    GRANT_DELAY_MS,
    MAX_MCS,
    MAX_RBS,
    thresholds_db,
)
from csrap_sched.scheduling import frame_view
from csrap_sched.scheduling.grants import Grant
from csrap_sched.scheduling.reports import Reports, age_ms
from csrap_sched.scheduling.setup import Setup
from csrap_sched.scheduling.state import State
from csrap_sched.support.arrays import Array

RLC_HEADER_BITS = 8 * tables.RLC_HEADER_BYTES
LEAST_BLOCK_BITS = 64  # LENA's UE sends nothing in a smaller block


class _RequiredSinr:
    """A method that also works on the class, where it gives LENA's thresholds."""

    def __get__(self, frame: "Frame | None", owner: type) -> Callable[[int, int], float]:
        table = thresholds_db(bool(frame and frame.antennas))

        def required_sinr_db(mcs: int, length: int) -> float:
            """The SINR, on a flat channel, at which nine such blocks in ten decode at once."""
            return float(table[_block(mcs, length)])

        return required_sinr_db


def _part(path: str) -> Any:
    return property(attrgetter(path), doc="See docs/reference/frame.md.")


def _by_camera(path: str) -> Any:
    by_ue = attrgetter(path)
    return property(lambda frame: _read_only(by_ue(frame)[: frame.cameras]))


def _by_phone(path: str) -> Any:
    by_ue = attrgetter(path)
    return property(lambda frame: _read_only(by_ue(frame)[frame.cameras :]))


class Frame:
    """One 10 ms radio frame, as the eNBs know it. Its arrays are safe to keep.

    `docs/reference/frame.md` lists the public attributes. Arrays by camera leave the phones
    out. Where a method takes a `ue`, phone i is `cameras + i`.
    """

    def __init__(
        self,
        setup: Setup,
        state: State,
        reports: Reports,
        index: int = 0,
        previous: tuple[int, ...] = (),
        now_ms: int = 0,
    ) -> None:
        self._setup, self._state, self._reports, self._now_ms = setup, state, reports, now_ms
        self._links, self._measured = state.links, reports.measured
        self.index = index  # negative during warm-up
        self.previous = previous  # the cameras selected in the frame before
        self.cameras = len(setup.camera_ids)
        self.targets = len(setup.target_ids)
        self.phones = len(setup.phone_ids)
        self.cells = setup.cells
        self.slots = setup.slots
        self.rbs = setup.band.rbs
        self.covers = _read_only(reports.known.covers)

    seed: int = _part("_setup.seed")
    rng: np.random.Generator = _part("_setup.rng")
    camera_ids: tuple[str, ...] = _part("_setup.camera_ids")
    target_ids: tuple[str, ...] = _part("_setup.target_ids")
    has_motion: bool = _part("_setup.has_motion")
    has_packets: bool = _part("_setup.has_packets")
    has_server: bool = _part("_setup.has_server")
    deadline_ms: float = _part("_setup.deadline_ms")
    control_delay_ms: float = _part("_setup.control_delay_ms")
    video_gap_ms: float = _part("_setup.video_gap_ms")
    usable_rbs: range = _part("_setup.band.usable")
    antennas: int | None = _part("_setup.antennas")
    receiver_gain_db: float = _part("_setup.receiver_gain_db")

    cell_of: Array = _by_camera("_state.cell_of")
    demand_bits: Array = _by_camera("_links.demand_bits")
    sinr_db: Array = _by_camera("_measured.sinr_db")
    offset_db: Array = _by_camera("_reports.offset_db")
    buffer_bytes: Array = _by_camera("_measured.buffer_bytes")
    acks: Array = _by_camera("_measured.acks")
    nacks: Array = _by_camera("_measured.nacks")
    lost_blocks: Array = _by_camera("_measured.lost_blocks")

    phone_cell_of: Array = _by_phone("_state.cell_of")
    phone_demand_bits: Array = _by_phone("_links.demand_bits")
    phone_sinr_db: Array = _by_phone("_measured.sinr_db")
    phone_offset_db: Array = _by_phone("_reports.offset_db")
    phone_buffer_bytes: Array = _by_phone("_measured.buffer_bytes")

    def __repr__(self) -> str:
        return f"<{frame_view.described(self)}>"

    def _repr_html_(self) -> str:
        return frame_view.as_html(self)

    @property
    def time_s(self) -> float:
        return self.index * FRAME_S

    @property
    def measured(self) -> bool:
        """False in the warm-up, and while the window's last video frames are still arriving."""
        return 0 <= self.index < self._setup.frames

    @property
    def target_xy_m(self) -> Array:
        """[target, 2]: where the server last saw it; NaN if never."""
        return _given(self._reports.known.target_xy_m, "says who sees what, but has no positions")

    @property
    def target_age_ms(self) -> Array:
        """[target]: time since that capture; inf if there was none, and 0 if it stands still."""
        return _read_only(self._reports.known.target_age_ms)

    def sees(self, points: ArrayLike) -> Array:
        """bool [camera, point], for metres east and north, [point, 2]. Buildings hide points."""
        if self._setup.views is None:
            raise InputError("This frame says who sees what, but has no map of the views.")
        if (points := np.asarray(points, float)).size and points.shape[1:] != (2,):
            raise InputError(f"sees takes points as [point, 2], not of shape {points.shape}.")
        return self._setup.views.sees(points.reshape(-1, 2))

    @property
    def block_overhead_bits(self) -> int:
        """The part of each block that takes nothing off the queue."""
        return RLC_HEADER_BITS * self.has_packets

    @property
    def least_block_bits(self) -> int:
        """A smaller block stays empty."""
        return LEAST_BLOCK_BITS * self.has_packets

    @property
    def allowed_lengths(self) -> list[int]:
        return list(self._setup.band.allowed.nonzero()[0].tolist())

    @property
    def max_mcs(self) -> int:
        return self._lte().max_mcs

    @property
    def rungs_kbps(self) -> Array:
        """The rates that a Plan can switch a camera to, rising. Empty if the video is not ours."""
        return np.array(self._setup.rungs_kbps, float)

    @property
    def rates_kbps(self) -> Array:
        """[camera]: what it encodes at now, or would start at. `demand_bits` follows it."""
        return _given(self._state.rates_kbps, "has demands, and no video rates")

    @property
    def video_psnr_db(self) -> Array:
        """[camera]: its encoder's own figure for its last good video frame; NaN without one."""
        reported = self._measured.video_psnr_db
        return self._of_cameras(np.full(self.cameras, np.nan) if reported is None else reported)

    @property
    def views_wanted(self) -> Array:
        views = self._setup.views_wanted
        return _read_only(np.ones(self.targets, int) if views is None else views)

    @property
    def has_views_wanted(self) -> bool:
        """Whether the site says how many views it wants."""
        return self._setup.views_wanted is not None

    @property
    def priority(self) -> Array:
        priority = self._state.priority
        return _read_only(np.ones(self.targets) if priority is None else priority)

    @cached_property
    def snr_db(self) -> Array:
        """[camera, rb]: the last sounding report, -inf before the first."""
        return _read_only(self.sinr_db + self.interference_db[self.cell_of])

    @cached_property
    def interference_db(self) -> Array:
        """[cell, rb]: interference plus noise over the noise, as each cell has lately measured."""
        measured = self._measured.interference_db
        return _read_only(
            np.zeros((self.cells, self.rbs), np.float32) if measured is None else measured
        )

    @property
    def loss_db(self) -> Array:
        """[camera, cell]: the slow loss to each live cell as it is known, antennas included."""
        return _given(self._state.loss_db, "has rates per RB, and no losses")[: self.cameras]

    @property
    def has_power_control(self) -> bool:
        """Whether a Plan may set `power_offsets_db`."""
        return bool(self._state.powers and self._state.powers.is_controlled)

    @property
    def headroom_db(self) -> Array:
        """[camera]: its maximum power over what one RB takes without an offset."""
        powers = self._state.powers
        if powers is None:
            raise InputError("This frame has rates per RB, and no powers.")
        return self._of_cameras(powers.max_dbm - powers.one_rb_dbm)

    @cached_property
    def mean_snr_db(self) -> Array:
        """[camera]: `snr_db` without fading. With no link budget, its mean over the RBs."""
        if self._state.mean_snr_db is None:
            return _read_only(10 * np.log10((10 ** (self.snr_db / 10)).mean(axis=1) + 1e-30))
        return self._of_cameras(self._state.mean_snr_db)

    @property
    def power_offsets_db(self) -> Array:
        """[camera]: those in force in this frame. Candidates and capacities include them."""
        powers = self._state.powers
        return self._of_cameras(powers.offsets_db if powers else np.zeros(self.cameras))

    @property
    def sinr_age_ms(self) -> Array:
        """[camera]: time since that report was sounded."""
        return self._age(self._measured.sounded_ms)

    @property
    def video_age_ms(self) -> Array:
        """[camera]: time since the server last completed a good video frame; inf if never."""
        return self._age(self._measured.good_video_ms)

    @property
    def rates(self) -> Array:
        """[camera, rb]: the paper's bits per RB, at the sounded power per RB."""
        return self._links.link.rates(self._quality[: self.cameras])

    @cached_property
    def candidates(self) -> Array:
        """[camera, start]: the shortest run that meets the demand, or 0 if none does."""
        return self._links.lengths(self._quality)[: self.cameras]

    def candidates_for(self, ue: int, bits: float) -> Array:
        """[start]: one row of `candidates`, for a demand of your own."""
        needed = self._links.link.needed(ue, float(bits))
        return self._links.shortest_runs(np.array([ue]), self._quality, needed[None])[0]

    def capacities_at(self, ue: int, sinr_db: float) -> Array:
        """[length - 1]: the bits of each length, if every RB sounded at this SINR."""
        bits = self._links.carrier.bits(ue, np.full((self.rbs, 1), sinr_db + 0.0))
        return bits[:, 0] * self._setup.band.allowed[1:]

    def capacities(self, camera: int) -> Array:
        """[length - 1, start]: the bits of each run under link adaptation, 0 if it is unusable."""
        return self._runs(camera).bits

    def mcs(self, camera: int, start: int, length: int) -> int:
        """The MCS that link adaptation picks for this run."""
        return self._lte().adapt(camera, self._run_sinr_db(camera, start, length), length, None)[0]

    @staticmethod
    def block_bits(mcs: int, length: int) -> int:
        """The transport block size of TS 36.213."""
        return int(BLOCK_BITS[_block(mcs, length)])

    required_sinr_db = _RequiredSinr()

    @cached_property
    def _expected_sinr_db(self) -> Array:
        """[ue, rb]: what link adaptation takes the SINR to be when the frame goes on air."""
        forecast, measured, mean_db = self._setup.forecast, self._measured, self._state.mean_snr_db
        if forecast is None or mean_db is None:
            return measured.sinr_db
        heard_db = self.interference_db[self._state.cell_of]
        ages_ms = age_ms(measured.sounded_ms, self._now_ms + GRANT_DELAY_MS)
        return np.asarray(forecast.snr_db(measured.sinr_db + heard_db, mean_db, ages_ms) - heard_db)

    @cached_property
    def _quality(self) -> Array:
        return _read_only(self._expected_sinr_db + self._reports.offset_db[:, None])

    def _run_sinr_db(self, ue: int, start: int, length: int) -> float:
        if self._links.by_mean:
            return float(self._runs(ue).worst[length - 1, start])
        return float(self._quality[ue, start:][:length].min())

    def _runs(self, ue: int, mean_sinr: bool = False) -> Runs:
        """Without packets nothing is decoded, and the worst RB is the rule of the game."""
        return self._links.runs(ue, self._quality[ue], mean_sinr and self.has_packets)

    def _lte(self) -> LteLink:
        if self._links.lte is None:
            raise InputError("This frame has rates per RB, and no MCS.")
        return self._links.lte

    def _of_cameras(self, array: Array) -> Array:
        return _read_only(array[: self.cameras])

    def _age(self, times_ms: Array) -> Array:
        return age_ms(times_ms[: self.cameras], self._now_ms)


def _block(mcs: int, length: int) -> tuple[int, int]:
    if not (0 <= mcs <= MAX_MCS and 1 <= length <= MAX_RBS):
        raise InputError(f"There is no block size for MCS {mcs} on {length} RBs.")
    return mcs, length


def _given(array: Array | None, lack: str) -> Array:
    if array is None:
        raise InputError(f"This frame {lack}.")
    return _read_only(array.view())


def _read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array


Scheduler = Callable[[Frame], Iterable[Grant]]
