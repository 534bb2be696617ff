"""The prices that the parts share, and the powers that follow from them."""

import numpy as np

from csrap_sched.scheduling.frame import Frame
from csrap_sched.support.arrays import Array
from csrap_sched.toolkit.joint.band import linear
from csrap_sched.toolkit.joint.fluid import Market, Model, Outcome
from csrap_sched.toolkit.joint.room import Room

LEAST_UNEXPLAINED = 0.15  # of the measured interference: the neighbours' fades are unknown


class Economy:
    """A fluid model's prices for each cell's RBs and interference, for one run.

    Give one to all the joint parts that you use together. The parameters are `coordinated`'s.
    """

    def __init__(self, prices: bool = True, charges: bool = True, powers: bool = True) -> None:
        self._switches = prices, charges, powers
        self._market: Market | None = None
        self._caused: Array | float = 0  # [cell, rb]: the interference of our own grants, lately
        self._own_room: Room | None = None

    def shares(self, frame: Frame, cameras: list[int], demand_bits: Array | None = None) -> Array:
        """By camera: the share of its cell's RBs that its demand would take.

        Each call moves the prices toward those that these cameras would bring about.
        """
        demand_bits = frame.demand_bits if demand_bits is None else demand_bits
        return self._settle(frame, cameras, demand_bits).share

    def _settle(self, frame: Frame, cameras: list[int], demand_bits: Array) -> Outcome:
        from_others = self._from_others(frame).mean(axis=1)
        self._model = Model(frame, demand_bits, from_others, *self._switches)
        outcome = self._model.settle(self._market or self._model.opening(), cameras)
        self._market = outcome.market
        return outcome

    def _from_others(self, frame: Frame) -> Array:
        """[cell, rb]: the noise, and the interference that our own grants do not explain."""
        measured = linear(frame.interference_db)
        return np.maximum(measured - self._caused, np.maximum(LEAST_UNEXPLAINED * measured, 1))

    def _room(self, frame: Frame) -> Room:
        self._own_room = self._own_room or Room(frame)
        return self._own_room


class JointPowers:
    """Gives each camera its cheapest power, within about the total of plain power control."""

    def __init__(self, economy: Economy | None = None) -> None:
        self._economy = economy or Economy()

    def offsets_db(self, frame: Frame, cameras: list[int] | None = None) -> Array | None:
        """For a Plan, in every tenth frame; None without power control.

        Give the `cameras` that stream, unless a `JointCover` or `shares` has just set the prices.
        """
        economy = self._economy
        if cameras is not None:
            economy.shares(frame, cameras)
        if not (economy._market and economy._model.sets_powers):
            return None
        usable = frame.snr_db[:, frame.usable_rbs.start : frame.usable_rbs.stop]
        level_db = 10 * np.log10(linear(usable).mean(axis=1) + 1e-9)
        return economy._model.answer(economy._market, level_db)[1]
