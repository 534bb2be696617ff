"""The coverage-blind schedulers. Every camera streams, and phones are served like cameras."""

from csrap_sched.errors import InputError
from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Plan
from csrap_sched.scheduling.queues import Queues, Turns


def _everyone(frame: Frame) -> Queues:
    return Queues(frame, range(frame.cameras + frame.phones))


class RoundRobin:
    """Coverage-blind: the queue that has had the fewest RBs lately goes first."""

    def __init__(self) -> None:
        self._turns = Turns()

    def __call__(self, frame: Frame) -> Plan:
        return Plan(self._turns.serve(_everyone(frame)), range(frame.cameras))


class ProportionalFair:
    """Coverage-blind: the best ratio of bits per RB now to recent throughput goes first."""

    def __init__(self, window_ms: float = 200) -> None:
        if not (isinstance(window_ms, int | float) and window_ms > 10):
            raise InputError(f"proportional-fair: window_ms must be above 10, not {window_ms!r}.")
        self._kept_per_frame = 1 - 10 / window_ms
        self._bits: dict[int, float] = {}

    def __call__(self, frame: Frame) -> Plan:
        queues = _everyone(frame)
        sent = {ue: bits * self._kept_per_frame for ue, bits in self._bits.items()}
        for slot in range(frame.slots):
            order = sorted(
                queues.backlog, key=lambda ue: (sent.get(ue, 0) + 1) / queues.efficiency(ue)
            )
            for ue, bits in queues.share(slot, order):
                sent[ue] = sent.get(ue, 0) + bits
        self._bits = sent
        return Plan(queues.grid.grants, range(frame.cameras))


def max_rate(frame: Frame) -> Plan:
    """Coverage-blind: the queue with the most bits per RB goes first."""
    queues = _everyone(frame)
    # Many UEs reach the highest MCS; among those, the strongest.
    sinr = frame._quality.max(axis=1).tolist()
    order = sorted(queues.backlog, key=lambda ue: (-queues.efficiency(ue), -sinr[ue]))
    for slot in range(frame.slots):
        queues.share(slot, order)
    return Plan(queues.grid.grants, range(frame.cameras))
