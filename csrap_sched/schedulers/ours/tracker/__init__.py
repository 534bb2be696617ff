"""A scheduler that follows moving targets."""

import numpy as np
from scipy import sparse

from csrap_sched import Frame, InputError, Plan
from csrap_sched.schedulers import Coordinated, Steady
from csrap_sched.toolkit import Array, most_seen

from .forecast import Forecast
from .search import Search

LOYALTY = 1.5  # of its merit, for a camera that streams
FIRST_ROUNDS = 4  # of choosing cameras, and seeing what their interference makes them cost


class Tracker(Coordinated):
    """Ours, for moving targets: streams the cameras where they will be, and searches with the rest.

    It plans to fill each cell to `load`, and has the powers and grants of `coordinated`, which it
    equals where targets stand still. The other parameters each switch one idea off.
    """

    def __init__(
        self,
        load: float = 0.9,
        predict: bool = True,
        search: bool = True,
        costs: bool = True,
        few_starts: bool = True,
        joint_grants: bool = True,
    ) -> None:
        if not (isinstance(load, int | float | np.number) and 0 < load <= 2):
            raise InputError(f"load must be above 0 and at most 2, not {load!r}.")
        super().__init__()
        self._load, self._searches, self._weighs_costs = load, search, costs
        self._loyalty, self._grants_jointly = LOYALTY if few_starts else 1, joint_grants
        self._forecast, self._search = Forecast(predict), Search(dwells=few_starts)
        self._cameras: list[int] = []

    def __call__(self, frame: Frame) -> Plan:
        if frame.has_motion:
            self._forecast.update(frame)
        return super().__call__(frame)

    def choose(self, frame: Frame, silent: list[int]) -> list[int]:
        if not frame.has_motion:
            return super().choose(frame, silent)
        seen, worth, lost = self._forecast.places(frame)
        if self._searches:
            ground, hope = self._search.hopes(frame, lost)
            seen, worth = sparse.hstack([sparse.csr_array(seen), ground]), np.append(worth, hope)
        favour: Array = np.ones(frame.cameras)
        favour[list(frame.previous)], favour[silent] = self._loyalty, 0
        for _ in range(1 if self._cameras else FIRST_ROUNDS):
            shares = self.outlook(frame, self._cameras)
            weights = favour if self._weighs_costs else favour * shares
            self._cameras = most_seen(frame, seen, worth, shares, self._load, weights)
        return self._cameras

    def serve(self, frame: Frame, cameras: list[int]) -> Plan:
        return (Coordinated if self._grants_jointly else Steady).serve(self, frame, cameras)
