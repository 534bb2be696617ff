"""A scheduler that also chooses each camera's video rate."""

import numpy as np

from csrap_sched import Frame, InputError, Plan
from csrap_sched.schedulers import Coordinated
from csrap_sched.toolkit import Array

from .caution import Caution
from .spending import on_rungs, spend
from .worth import Worth

FIRST_ROUNDS = 8  # of pricing the RBs and spending them, before any camera starts


class Adaptive(Coordinated):
    """Ours: covers first, then spends the spare RBs on the rates that buy the most quality.

    From `coordinated` it has the cover, the powers and the grants. It plans to fill the busiest
    cell to `load`. The other parameters each switch one idea off.
    """

    def __init__(self, load: float = 0.75, weights: bool = True, back_off: bool = True) -> None:
        if not (isinstance(load, int | float) and 0 < load <= 1):
            raise InputError(f"load must be above 0 and at most 1, not {load!r}.")
        super().__init__()
        self._load, self._worth, self._caution = load, Worth(weights), Caution(back_off)
        self._planned_kbps: Array | None = None  # [camera], not yet on rungs
        self._orders: Array | None = None

    def __call__(self, frame: Frame) -> Plan:
        if frame.has_server:
            self._worth.update(frame)
            self._caution.update(frame)
        plan = super().__call__(frame)
        plan.rates_kbps, self._orders = self._orders, None
        return plan

    def demand_bits(self, frame: Frame) -> Array:
        if self._planned_kbps is None:
            return frame.demand_bits
        return frame.demand_bits * self._planned_kbps / frame.rates_kbps

    def choose(self, frame: Frame, silent: list[int]) -> list[int]:
        if not frame.has_server:  # then the video is not ours to change
            return super().choose(frame, silent)
        is_first = self._planned_kbps is None
        rates = self._planned_kbps
        if rates is None:
            rates = self._planned_kbps = np.full(frame.cameras, frame.rungs_kbps[0])
        cameras = super().choose(frame, silent)
        for _ in range(FIRST_ROUNDS if is_first else 1):
            cost, share = (each / rates for each in self.outlook(frame, cameras))
            share *= self._caution.margins(frame)
            merit = self._worth.of_cameras(frame, cameras, rates) / cost
            wanted = spend(frame, cameras, merit, share, self._load)
            # Halfway, since the prices answer to the rates.
            rates = self._planned_kbps = np.sqrt(rates * wanted)
        self._orders = on_rungs(frame, cameras, np.minimum(rates, wanted), share)
        return cameras
