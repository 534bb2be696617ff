"""A scheduler that also chooses each camera's video rate."""

import numpy as np

from csrap_sched import Frame, InputError, Plan
from csrap_sched.schedulers import Coordinated
from csrap_sched.toolkit import Array

from .queues import Queues
from .spending import MOST_SHARE, on_rungs, spend
from .worth import Worth

FIRST_ROUNDS = 8  # of pricing the RBs and spending them, before any camera starts


class Adaptive(Coordinated):
    """Ours: covers first, then spends the spare RBs on the rates that buy the most quality.

    From `coordinated` it has the cover, the powers and the grants. It starts by planning to fill
    each cell to `load`. The other parameters each switch one idea off.
    """

    def __init__(
        self,
        load: float = 0.9,
        worth: bool = True,
        feedback: bool = True,
        deadlines: bool = True,
        restarts: bool = True,
    ) -> None:
        if not (isinstance(load, int | float | np.number) and 0 < load <= 1):
            raise InputError(f"load must be above 0 and at most 1, not {load!r}.")
        super().__init__()
        self._load, self._worth = load, Worth(worth)
        self._feedback, self._deadlines, self._restarts = feedback, deadlines, restarts
        self._queues: Queues | None = None
        self._orders: Array | None = None

    def __call__(self, frame: Frame) -> Plan:
        if not frame.has_server:  # then the video is not ours to change
            return super().__call__(frame)
        if self._queues is None:
            self._queues, self._rounds = Queues(frame), FIRST_ROUNDS
            self._planned_kbps = np.full(frame.cameras, frame.rungs_kbps[0])  # not yet on rungs
            self._share = np.ones(frame.cameras)  # of its cell's RBs, per kbit/s
        self._worth.update(frame)
        self._queues.update(frame, self._share)
        plan = super().__call__(frame)
        plan.rates_kbps, self._orders = self._orders, None
        return plan

    def demand_bits(self, frame: Frame) -> Array:
        if self._queues is None:
            return frame.demand_bits
        return frame.demand_bits * self._planned_kbps / frame.rates_kbps * self._correction(frame)

    def least_bits(self, frame: Frame) -> Array:
        """The lowest rung. A cell that backs off must not make its cameras look hopeless."""
        if self._queues is None:
            return frame.demand_bits
        return np.asarray(frame.demand_bits * frame.rungs_kbps[0] / frame.rates_kbps)

    def urgency(self, frame: Frame) -> Array:
        """A freeze costs more than any rate can win back."""
        if self._queues is None or not self._deadlines:
            return super().urgency(frame)
        return super().urgency(frame) * self._queues.urgency

    def broken(self, frame: Frame) -> list[int]:
        if self._queues is None or not self._restarts:
            return []
        can_afford = self._share * frame.rungs_kbps[0] < MOST_SHARE  # a further I frame
        is_broken = (frame.lost_blocks > 0) | self._queues.is_overdue
        return np.flatnonzero(is_broken & can_afford).tolist()

    def choose(self, frame: Frame, silent: list[int]) -> list[int]:
        cameras, queues = super().choose(frame, silent), self._queues
        if queues is None:
            return cameras
        loads = np.full(frame.cells, self._load)
        for _ in range(self._rounds):
            share = self.outlook(frame, cameras) / self._planned_kbps
            merit = self._worth.of_cameras(frame, cameras, self._planned_kbps) / share
            wanted = spend(frame, cameras, merit, share, loads)
            # Halfway, since the prices answer to the rates.
            self._planned_kbps = np.sqrt(self._planned_kbps * wanted)
        self._share = share / self._correction(frame)
        self._orders, self._rounds = on_rungs(frame, cameras, wanted, share), 1
        return cameras

    def _correction(self, frame: Frame) -> Array | float:
        """[camera]: its real need of RBs over the model's, by the queues.

        The prices must see it too. Else a cell that backs off looks idle, and loses power as well.
        """
        if self._queues is None or not self._feedback:
            return 1
        return self._queues.margins / self._queues.room[frame.cell_of]
