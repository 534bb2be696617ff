"""Proportional fair, with one run per UE and subframe."""

from csrap_sched import Frame, InputError, Plan
from csrap_sched.toolkit import Queues


class ProportionalFair:
    """Coverage-blind: the best ratio of bits per RB now to recent throughput goes first."""

    def __init__(self, window_ms: float = 200) -> None:
        if not (isinstance(window_ms, int | float) and window_ms > 10):
            raise InputError(f"proportional-fair: window_ms must be above 10, not {window_ms!r}.")
        self._kept_per_frame = 1 - 10 / window_ms
        self._bits: dict[int, float] = {}

    def __call__(self, frame: Frame) -> Plan:
        queues = Queues(frame, range(frame.cameras + frame.phones))
        sent = {ue: bits * self._kept_per_frame for ue, bits in self._bits.items()}
        for slot in range(frame.slots):
            order = sorted(
                queues.backlog, key=lambda ue: (sent.get(ue, 0) + 1) / queues.efficiency(ue)
            )
            for ue, bits in queues.share(slot, order):
                sent[ue] = sent.get(ue, 0) + bits
        self._bits = sent
        return Plan(queues.grid.grants, range(frame.cameras))
