"""Round robin, by RBs."""

from csrap_sched import Frame, Plan
from csrap_sched.toolkit import Blind, Turns


class RoundRobin:
    """Coverage-blind: the queue that has had the fewest RBs lately goes first."""

    def __init__(
        self, efficiency: float = 0.8, fixed_cover: bool = False, mean_sinr: bool = False
    ) -> None:
        self._blind, self._turns = Blind(efficiency, fixed_cover, mean_sinr), Turns()

    def __call__(self, frame: Frame) -> Plan:
        queues = self._blind.queues(frame)
        self._turns.serve(queues)
        return self._blind.plan(queues)
