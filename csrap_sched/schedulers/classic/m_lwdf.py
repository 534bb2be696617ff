"""Modified largest weighted delay first.

The metric is -log(allowed loss) / deadline × the oldest byte's wait × rate / mean rate.
"""

import math
from collections import deque

from csrap_sched import Frame, InputError, Plan
from csrap_sched.toolkit import Blind, MeanRates

FRAME_MS = 10
PHONE_DEADLINE_MS = 1500  # when a phone discards a packet


class MLwdf:
    """Coverage-blind: proportional fair, weighted by how long each queue's oldest byte has waited.

    `loss` and `phone_loss` are the shares of packets that may miss their deadline. They only weigh
    cameras against phones.
    """

    def __init__(
        self,
        window_ms: float = 200,
        efficiency: float = 0.8,
        loss: float = 0.01,
        phone_loss: float = 0.01,
        fixed_cover: bool = False,
        mean_sinr: bool = False,
    ) -> None:
        for name, value in (("loss", loss), ("phone_loss", phone_loss)):
            if not (isinstance(value, float) and 0 < value < 1):
                raise InputError(f"m-lwdf: {name} must lie between 0 and 1, not {value!r}.")
        self._blind, self._means = Blind(efficiency, fixed_cover, mean_sinr), MeanRates(window_ms)
        self._loss, self._phone_loss = loss, phone_loss
        self._arrivals: dict[int, Arrivals] = {}

    def __call__(self, frame: Frame) -> Plan:
        queues, means = self._blind.queues(frame), self._means
        means.next_frame()
        self._arrivals = {ue: self._arrivals.get(ue) or Arrivals() for ue in queues.backlog}
        urgency = {
            True: -math.log(self._loss) / frame.deadline_ms,
            False: -math.log(self._phone_loss) / PHONE_DEADLINE_MS,
        }
        for slot in range(frame.slots):
            now_ms = FRAME_MS * frame.index + slot
            metric = {
                ue: urgency[ue < frame.cameras]
                * self._arrivals[ue].oldest_wait_ms(bits, now_ms)
                * queues.efficiency(ue)
                / means[ue]
                for ue, bits in queues.backlog.items()
            }
            means.add(queues.share(slot, sorted(metric, key=metric.__getitem__, reverse=True)))
        self._arrivals = {ue: self._arrivals[ue] for ue in queues.backlog}
        for ue, bits in queues.backlog.items():
            self._arrivals[ue].oldest_wait_ms(bits, FRAME_MS * (frame.index + 1))
        return self._blind.plan(queues)


class Arrivals:
    """When a queue's bits came, as far as its size shows: what it gains is new, and what it loses
    was oldest."""

    def __init__(self) -> None:
        self._batches: deque[list[float]] = deque()  # [time in ms, bits]
        self._bits = 0.0

    def oldest_wait_ms(self, bits: float, now_ms: float) -> float:
        """Takes the queue's present size. New bits count as having waited one subframe."""
        if bits > self._bits:
            self._batches.append([now_ms - 1, bits - self._bits])
        gone = self._bits - bits
        while gone > 0 and len(self._batches) > 1 and self._batches[0][1] <= gone:
            gone -= self._batches.popleft()[1]
        self._batches[0][1] -= max(gone, 0)
        self._bits = bits
        return now_ms - self._batches[0][0]
