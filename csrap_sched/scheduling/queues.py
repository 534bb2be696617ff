"""Serves queues with contiguous, channel-aware runs. The coverage-blind schedulers differ only
in whom they serve first."""

from collections.abc import Iterable

import numpy as np

from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Grant
from csrap_sched.scheduling.grid import Grid

EFFICIENT = 0.8  # of a UE's best bits per RB


class Queues:
    def __init__(self, frame: Frame, ues: Iterable[int], granted: Iterable[Grant] = ()) -> None:
        self.frame = frame
        self.grid = Grid(frame, granted)
        self._overhead = frame._problem.overhead_bits
        self._least = frame._problem.least_block_bits
        buffers = frame._reports.buffer_bytes.tolist()
        self.backlog = {ue: 8 * buffers[ue] for ue in ues if buffers[ue] > 0}  # bits
        self._runs = {ue: frame._runs(ue) for ue in self.backlog}
        for ue, runs in self._runs.items():
            if runs.most_bits <= self._least:
                del self.backlog[ue]
        for grant in self.grid.grants:
            if grant.camera in self.backlog:
                self._deduct(grant)

    def efficiency(self, ue: int) -> float:
        """The most bits per RB that the UE can reach now."""
        return self._runs[ue].efficiency

    def share(self, slot: int, order: Iterable[int]) -> list[tuple[int, float]]:
        """Give each waiting UE in turn its best free run. Returns the UEs served and their bits."""
        grid = self.grid
        waiting = [ue for ue in order if ue in self.backlog and not grid.sending[slot] >> ue & 1]
        served = []
        room = grid.room(slot)
        widest = int(room.max())
        for position, ue in enumerate(waiting):
            if not widest:
                break
            runs = self._runs[ue]
            # While others wait, a run stays efficient.
            fair = -(-grid.free(slot) // (len(waiting) - position))
            longest = min(max(runs.longest(EFFICIENT), fair), widest)
            bits = runs.bits[:longest] * (runs.lengths[:longest] <= room)
            # The shortest run that empties the queue, or else the one that carries most.
            wanted = max(self.backlog[ue] + self._overhead, self._least)
            length, start = divmod(int(np.minimum(bits, wanted).argmax()), self.frame.rbs)
            if bits[length, start] > 0 and bits[length, start] >= self._least:
                grant = Grant(ue, slot, start, length + 1)
                grid.add(grant)
                served.append((ue, self._deduct(grant)))
                room = grid.room(slot)
                widest = int(room.max())
        return served

    def _deduct(self, grant: Grant) -> float:
        bits = float(self._runs[grant.camera].bits[grant.length - 1, grant.start])
        self.backlog[grant.camera] -= bits - self._overhead
        if self.backlog[grant.camera] <= 0:
            del self.backlog[grant.camera]
        return bits


class Turns:
    """Round robin: the UE that has had the fewest RBs lately goes first."""

    KEPT_PER_FRAME = 0.9

    def __init__(self) -> None:
        self._rbs: dict[int, float] = {}

    def serve(self, queues: Queues) -> list[Grant]:
        had = {ue: rbs * self.KEPT_PER_FRAME for ue, rbs in self._rbs.items()}
        grants = queues.grid.grants
        for slot in range(queues.frame.slots):
            before = len(grants)
            queues.share(slot, sorted(queues.backlog, key=lambda ue: had.get(ue, 0)))
            for grant in grants[before:]:
                had[grant.camera] = had.get(grant.camera, 0) + grant.length
        self._rbs = had
        return grants


class Leftovers(Turns):
    """Gives the phones the RBs that a scheduler left."""

    def add(self, frame: Frame, grants: list[Grant]) -> list[Grant]:
        phones = range(frame.cameras, frame.cameras + frame.phones)
        return self.serve(Queues(frame, phones, grants))
