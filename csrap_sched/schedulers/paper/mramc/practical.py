"""What Algorithm 1 is given in a real network: split demands, costs that last, and queues."""

from collections.abc import Iterable

import numpy as np

from csrap_sched import Frame, Grant
from csrap_sched.toolkit import Array, Queues, runs_of

STREAMING_DISCOUNT = 0.5
HOPELESS_SHARE = 0.9  # of a cell's RBs, as a mean φ: such a camera hardly ever has a candidate
DEADLINE_SHARE = 0.2  # a queue that its demand would take longer to send gets spare RBs


def split_candidates(frame: Frame, demand_bits: Array) -> Array:
    """[parts - 1, camera, start]. A camera without a demand has none."""
    asking = np.flatnonzero(demand_bits)
    parts = np.arange(1, frame.slots + 1)[:, None]
    with_headers = demand_bits[asking] + (parts - 1) * frame.block_overhead_bits
    part_bits = np.maximum(with_headers / parts, frame.least_block_bits)
    candidates = np.zeros((frame.slots, frame.cameras, frame.rbs), int)
    for camera, needed in zip(asking.tolist(), part_bits.T, strict=True):
        carries = runs_of(frame, camera).bits.T.copy() >= needed[:, None, None]
        rows = carries.argmax(axis=2)
        candidates[:, camera] = (rows + 1) * ((rows > 0) | carries[..., 0])
    return candidates


class MeanPhi:
    """Each camera's φ over about its last `samples`, or over those since it first sounded."""

    def __init__(self, frame: Frame, samples: int) -> None:
        self._most_samples, self._cell_rbs = samples, frame.slots * len(frame.usable_rbs)
        self._samples, self._mean = np.zeros(frame.cameras), np.zeros(frame.cameras)

    def add(self, frame: Frame, phi: Array) -> None:
        """A camera that has no candidate counts as if it needed all its cell's RBs."""
        self._samples = np.minimum(self._samples + (frame.sinr_age_ms < np.inf), self._most_samples)
        self._mean += (np.minimum(phi, self._cell_rbs) - self._mean) / np.maximum(self._samples, 1)

    def held(self, frame: Frame) -> Array:
        held = self._mean.copy()
        held[list(frame.previous)] *= STREAMING_DISCOUNT
        return held

    @property
    def is_hopeless(self) -> Array:
        return self._mean > HOPELESS_SHARE * self._cell_rbs


def queued_demands(frame: Frame) -> Array:
    """[camera]: its demand, or its queue if that is less."""
    queued = 8 * frame.buffer_bytes + frame.block_overhead_bits
    return np.where(frame.buffer_bytes > 0, np.minimum(queued, frame.demand_bits), 0)


def catch_up(frame: Frame, cameras: Iterable[int], grants: Iterable[Grant]) -> list[Grant]:
    """The grants, and more on the RBs that they leave. The camera furthest behind goes first."""
    queues, demand_bits = Queues(frame, cameras, grants), frame.demand_bits.tolist()
    patience_frames = DEADLINE_SHARE * frame.deadline_ms / frame.slots
    for slot in range(frame.slots):
        behind = {k: bits / demand_bits[k] for k, bits in queues.backlog.items()}
        late = [k for k in behind if behind[k] > patience_frames]
        queues.share(slot, sorted(late, key=lambda k: -behind[k]))
    return queues.grid.grants
