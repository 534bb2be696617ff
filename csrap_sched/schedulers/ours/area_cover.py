"""The simple answer to targets that move: watch as much ground as the uplink allows."""

import numpy as np

from csrap_sched import Frame, InputError
from csrap_sched.schedulers import Coordinated
from csrap_sched.toolkit import ground_of, most_seen

ROUNDS = 8  # of choosing cameras, and seeing what their interference makes them cost


class AreaCover(Coordinated):
    """Streams, for the whole run, the cameras that see the most ground and still fit.

    It plans to fill each cell to `load`, and has the powers and grants of `coordinated`.
    """

    def __init__(self, load: float = 1.0) -> None:
        if not (isinstance(load, int | float | np.number) and 0 < load <= 2):
            raise InputError(f"load must be above 0 and at most 2, not {load!r}.")
        super().__init__()
        self._load = load
        self._cameras: list[int] = []

    def choose(self, frame: Frame, silent: list[int]) -> list[int]:
        if not frame.has_packets:
            return super().choose(frame, silent)
        ground = ground_of(frame)
        for _ in range(0 if self._cameras else ROUNDS):
            shares = self.outlook(frame, self._cameras)
            self._cameras = most_seen(
                frame, ground.seen, np.ones(len(ground.xy_m)), shares, self._load
            )
        self.outlook(frame, self._cameras)  # which keeps the powers up to date
        return [camera for camera in self._cameras if camera not in silent]
