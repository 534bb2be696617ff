"""Round robin, by RBs."""

from csrap_sched import Frame, Plan
from csrap_sched.toolkit import Queues, Turns


class RoundRobin:
    """Coverage-blind: the queue that has had the fewest RBs lately goes first."""

    def __init__(self) -> None:
        self._turns = Turns()

    def __call__(self, frame: Frame) -> Plan:
        queues = Queues(frame, range(frame.cameras + frame.phones))
        return Plan(self._turns.serve(queues), range(frame.cameras))
