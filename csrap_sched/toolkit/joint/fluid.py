"""A fluid model of the network, which gives each camera a cost and a power.

A camera takes RBs in its own cell, and its interference makes the others' cameras take more. The
aim is to keep the *strain* low: the sum over the cells of exp(STEEPNESS × load). Its derivatives
are a price for each cell's RBs and a charge for interfering with it. Each camera then has a
cheapest power, and that cost goes into a set cover.

The background cannot answer back, so shouting over it would be an easy and a false gain. A third
price holds the cameras' total power to what the network's own power control would give them.
"""

from typing import NamedTuple

import numpy as np

from csrap_sched.scheduling.frame import Frame
from csrap_sched.support.arrays import Array
from csrap_sched.toolkit.joint.band import leakage, linear, power_gain_db

STEEPNESS = 6
OFFSETS_DB = np.arange(-12, 19.0)
TYPICAL_LENGTH = 10  # RBs
WEAK_DB = 3  # a camera is weak if its full power gives a typical run less SINR than this
WEAK_LENGTH = 3  # RBs: what a weak camera takes in a subframe, however much it lacks
PEAK_DB, LEAST_HOPE = 4, 0.5  # its best RBs over its mean, and the share of its demand to carry
SPREAD_DB = 3  # of a grant's SINR about the camera's mean


class Market(NamedTuple):
    heard: Array  # [cell]: interference and noise, over the noise
    rb_price: Array  # [cell]
    charge: Array  # [cell]: per unit of `heard`
    power_price: float


class Outcome(NamedTuple):
    market: Market
    cost: Array  # [camera], at its cheapest power
    share: Array  # [camera]: of its cell's RBs
    load: Array  # [cell]

    @property
    def strain(self) -> float:
        """On the scale of a load."""
        return float(np.logaddexp.reduce(STEEPNESS * self.load) / STEEPNESS)


class Model:
    """Tables are [camera, offset]."""

    def __init__(
        self,
        frame: Frame,
        demand_bits: Array,
        from_others: Array,
        prices: bool,
        charges: bool,
        powers: bool,
    ) -> None:
        self._frame, self._from_others = frame, from_others
        self._prices, self._charges = prices, charges
        self.sets_powers = powers and frame.has_power_control
        self._offsets_db = OFFSETS_DB if self.sets_powers else np.zeros(1)
        self._nominal = int(np.abs(self._offsets_db).argmin())
        cameras = np.arange(frame.cameras)
        length = min(TYPICAL_LENGTH, len(frame.usable_rbs))
        self._gain_db = power_gain_db(frame, cameras, self._offsets_db, length)
        at_one_antenna_db = frame.mean_snr_db - frame.receiver_gain_db
        self._arriving = linear(at_one_antenna_db[:, None] + self._gain_db)  # at its own cell
        self._leakage = leakage(frame)
        # Per RB and up to a factor: a UE with more headroom sends less.
        sent_db = np.minimum(self._offsets_db - frame.headroom_db[:, None], -10 * np.log10(length))
        self._sent = linear(sent_db)
        self._curve = _efficiency_curve(frame, length)
        self._cell_rbs = frame.slots * len(frame.usable_rbs)
        self._demand = demand_bits / self._cell_rbs
        loudest_db = frame.mean_snr_db + self._gain_db[:, -1]
        self.is_weak: Array = loudest_db - 10 * np.log10(from_others)[frame.cell_of] < WEAK_DB

    def is_hopeless(self, demand_bits: Array) -> Array:
        """[camera]: whether no run in every subframe would come near that, even in quiet."""
        frame, lengths = self._frame, np.array(self._frame.allowed_lengths)
        gain_db = power_gain_db(frame, np.arange(frame.cameras), self._offsets_db[-1], lengths)
        per_rb = np.interp(frame.mean_snr_db[:, None] + gain_db + PEAK_DB, *self._curve)
        return np.asarray(frame.slots * (per_rb * lengths).max(axis=1) < LEAST_HOPE * demand_bits)

    def opening(self) -> Market:
        cells = self._frame.cells
        return Market(self._from_others, np.ones(cells), np.zeros(cells), 1.0)

    def answer(self, market: Market, level_db: Array) -> tuple[Array, Array, Array]:
        """By camera: its least cost, the offset that has it, and that offset's column."""
        costs = self._costs(market, self._shares(market.heard, level_db))
        column = self._cheapest(costs)
        return costs.min(axis=1), self._offsets_db[column], column

    def settle(self, market: Market, cover: list[int], rounds: int = 6) -> Outcome:
        """Move the market toward what these cameras make of it."""
        frame, used = self._frame, np.array(cover, int)
        cell_of, level_db = frame.cell_of[used], frame.mean_snr_db
        for _ in range(rounds):
            shares = self._shares(market.heard, level_db)
            column = self._cheapest(self._costs(market, shares))[used]
            shares = self._taken(shares)
            share = shares[used, column]
            load = np.bincount(cell_of, share, frame.cells)
            # A cell that is overloaded sends no more than a full one.
            sending = share / np.maximum(load, 1)[cell_of]
            heard = self._from_others + sending * self._arriving[used, column] @ self._leakage[used]
            price = np.exp(STEEPNESS * self._prices * np.minimum(load, 1.5))
            price /= price.mean()
            worse = self._taken(self._shares(market.heard * 1.1, level_db))[used, column] - share
            charge = price * np.bincount(cell_of, worse, frame.cells) / (0.1 * market.heard)
            sent = share @ self._sent[used, column]
            allowed = shares[used, self._nominal] @ self._sent[used, self._nominal]
            power_price = market.power_price * ((sent + 1e-12) / (allowed + 1e-12)) ** 0.7
            market = Market(
                np.sqrt(market.heard * heard),
                np.sqrt(market.rb_price * price),
                (market.charge + charge * self._charges) / 2,
                float(np.clip(power_price, 1e-3, 1e6)),
            )
        cost, _, column = self.answer(market, level_db)
        shares = self._shares(market.heard, level_db)
        load = np.bincount(cell_of, self._taken(shares)[used, column[used]], frame.cells)
        return Outcome(market, cost, shares[np.arange(frame.cameras), column], load)

    def _cheapest(self, costs: Array) -> Array:
        """[camera]: a column. A weak camera keeps its full power for its narrow runs."""
        return np.where(self.is_weak, costs.shape[1] - 1, costs.argmin(axis=1))

    def _taken(self, shares: Array) -> Array:
        most = np.where(self.is_weak, WEAK_LENGTH / len(self._frame.usable_rbs), np.inf)
        return np.minimum(shares, most[:, None])

    def _shares(self, heard: Array, level_db: Array) -> Array:
        """Of its cell's RBs, that each camera would take."""
        own_db = level_db - 10 * np.log10(heard)[self._frame.cell_of]
        return self._demand[:, None] / np.interp(own_db[:, None] + self._gain_db, *self._curve)

    def _costs(self, market: Market, shares: Array) -> Array:
        per_rb = (
            market.rb_price[self._frame.cell_of, None]
            + market.power_price * self._sent * self.sets_powers
        )
        return shares * (per_rb + self._arriving * (self._leakage @ market.charge)[:, None])


def _efficiency_curve(frame: Frame, length: int) -> tuple[Array, Array]:
    """Mean SINRs in dB, and the bits per RB at each: the MCS table, blurred by what varies."""
    levels = range(frame.max_mcs + 1)
    required = np.array([frame.required_sinr_db(mcs, length) for mcs in levels])
    steps = np.diff([0, *(frame.block_bits(mcs, length) / length for mcs in levels)])
    sinr_db = np.arange(-20, 40.0)
    reached = 1 / (1 + np.exp((required - sinr_db[:, None]) * 1.7 / SPREAD_DB))
    return sinr_db, reached @ steps
