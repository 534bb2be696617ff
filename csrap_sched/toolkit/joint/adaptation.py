"""Link adaptation for a scheduler that knows what its other cells will send.

A run's SINR is that of a flat channel that is as good, or else that of its worst RB.
Powers are over the noise.
"""

import numpy as np

from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Grant
from csrap_sched.support.arrays import Array
from csrap_sched.toolkit.joint.band import Band, leakage, linear, power_gain_db
from csrap_sched.toolkit.joint.economy import Economy
from csrap_sched.toolkit.joint.placing import Picks
from csrap_sched.toolkit.joint.tuning import tuning_for

MEMORY_FRAMES = 10  # of the interference that we have caused; about that of a cell's measure
LEAST_OFFSET_DB = -10
GRID_DB = np.arange(-10, 25, 0.25)  # on which MCSs are looked up


class Adaptation:
    def __init__(
        self, frame: Frame, known_grants: bool, mean_sinr: bool, bler_target: float | None
    ) -> None:
        self._target = bler_target or tuning_for(frame).error_target
        self._known_grants, self._mean_sinr = known_grants, mean_sinr
        self._has_receiver = frame.antennas is not None
        levels, lengths = range(frame.max_mcs + 1), range(1, frame.rbs + 1)
        required = np.array([[frame.required_sinr_db(m, n) for m in levels] for n in lengths])
        sizes = np.array([[frame.block_bits(m, n) for m in levels] for n in lengths])
        supported = (required[:, None] <= GRID_DB[:, None]).sum(axis=2)  # [length - 1, step]
        self._mcs = np.maximum(supported - 1, 0)
        self._bits = np.take_along_axis(sizes, self._mcs, axis=1) * (supported > 0)
        self._bits[self._bits < frame.least_block_bits] = 0
        self._offset_db = np.zeros(frame.cameras, np.float32)  # our own outer loop
        self._could_rise = np.zeros(frame.cameras)  # the share of its grants below the top MCS

    def expected_bits(self, frame: Frame, band: Band, cameras: Array) -> Array:
        """[camera, run], against the interference that each cell has lately measured."""
        offsets_db = frame.power_offsets_db[cameras, None]
        gain_db = power_gain_db(frame, cameras, offsets_db, band.length)  # [camera, run]
        narrow_db = gain_db[:, :1].astype(np.float32)
        by_rb = self._worth(linear(frame._expected_sinr_db[cameras] + narrow_db))
        sinr_db = self._flat_db(
            by_rb @ band.averaging if self._mean_sinr else _least(by_rb[:, None], band.rbs)
        )
        sinr_db = sinr_db + gain_db - narrow_db + self._offset_db[cameras, None]
        return self._bits[band.length - 1, _step(sinr_db)]

    def grants(
        self, frame: Frame, band: Band, picks: Picks, economy: Economy
    ) -> tuple[list[Grant], Array]:
        """With the bits of each."""
        self._learn(frame)
        camera, slot, run = picks
        cell, length, rbs = frame.cell_of[camera], band.length[run], band.rbs[run]
        gain_db = power_gain_db(
            frame, camera, frame.power_offsets_db[camera, None], length[:, None]
        )
        at_one_antenna_db = frame.mean_snr_db[camera] - frame.receiver_gain_db
        caused = _interference(frame, band, picks, linear(at_one_antenna_db + gain_db[:, 0]))
        heard = linear(frame.interference_db)[cell]
        if self._known_grants:
            heard = economy._from_others(frame)[cell] + caused[slot, cell]
        economy._caused += (caused.mean(axis=0) - economy._caused) / MEMORY_FRAMES
        snr_db = frame._expected_sinr_db[camera] + frame.interference_db[cell]
        capacity = self._worth(linear(snr_db + gain_db) / heard)  # [grant, rb]
        by_run = (capacity * rbs).sum(axis=1) / length if self._mean_sinr else _least(capacity, rbs)
        sinr_db = self._flat_db(by_run) + self._offset_db[camera]
        mcs = self._mcs[block := (length - 1, _step(sinr_db))]
        grants = np.bincount(camera, minlength=frame.cameras)
        below_top = np.bincount(camera, mcs < frame.max_mcs, frame.cameras)
        np.divide(below_top, grants, out=self._could_rise, where=grants > 0)
        columns = camera, slot, band.start[run], length, mcs
        return list(map(Grant, *(column.tolist() for column in columns))), self._bits[block]

    def _learn(self, frame: Frame) -> None:
        """A success at the top MCS says nothing about where the link ends."""
        *_, step_db, most_db = tuning_for(frame)
        rise = frame.acks * self._could_rise * self._target / (1 - self._target)
        moved_db = self._offset_db + step_db * (rise - frame.nacks)
        self._offset_db = np.clip(moved_db, LEAST_OFFSET_DB, most_db)
        # Or a camera that has stopped getting grants would never return.
        self._offset_db[(self._offset_db < 0) | (not self._has_receiver)] *= 0.998

    def _worth(self, sinr: Array) -> Array:
        """What an RB counts for in its run's mean: its capacity, or less the equaliser's error."""
        return -1 / (1 + sinr) if self._has_receiver else np.log1p(sinr)

    def _flat_db(self, worth: Array) -> Array:
        sinr = (-1 / worth - 1).clip(0) if self._has_receiver else np.expm1(worth)
        return 10 * np.log10(sinr + 1e-6)


def _interference(frame: Frame, band: Band, picks: Picks, at_own_cell: Array) -> Array:
    """[slot, cell, rb]: from these grants, without fading."""
    arriving = (at_own_cell[:, None] * leakage(frame)[picks.camera]).astype(np.float32)
    rbs = band.rbs[picks.run].astype(np.float32)
    in_slot = [picks.slot == slot for slot in range(frame.slots)]
    return np.array([arriving[rows].T @ rbs[rows] for rows in in_slot])


def _least(capacity: Array, rbs: Array) -> Array:
    return np.where(rbs, capacity, np.inf).min(axis=-1)


def _step(sinr_db: Array) -> Array:
    steps = (sinr_db - GRID_DB[0]) / (GRID_DB[1] - GRID_DB[0])
    return np.clip(steps, 0, len(GRID_DB) - 1).astype(int)
