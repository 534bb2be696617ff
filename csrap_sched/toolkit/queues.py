"""Serves queues with contiguous, channel-aware runs. Schedulers built on it differ only in whom
they serve first."""

from collections.abc import Iterable
from operator import index

import numpy as np
from numpy.typing import ArrayLike

from csrap_sched.lte.candidates import Runs
from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Grant, plain_grant
from csrap_sched.toolkit.grid import Grid

EFFICIENT = 0.8  # of a UE's best bits per RB


class Queues:
    """The queues of some UEs during one frame, after the grants in `granted`.

    `backlog` has the bits still waiting, for each UE that has any and can send. The grants
    collect in `grid`. While others wait, a grant keeps this `efficiency`: a share of its UE's best
    bits per RB. With `mean_sinr`, a grant and its MCS go by its RBs' mean capacity, and not by the
    worst of them. With `allowed_rbs`, as in a Plan, a UE has only the RBs of its row.
    """

    def __init__(
        self,
        frame: Frame,
        ues: Iterable[int],
        granted: Iterable[Grant] = (),
        efficiency: float = EFFICIENT,
        mean_sinr: bool = False,
        allowed_rbs: ArrayLike | None = None,
    ) -> None:
        self._picks_mcs = mean_sinr and frame.has_packets and not frame._links.by_mean
        self._efficient = efficiency
        self.frame = frame
        self.grid = Grid(frame, granted, allowed_rbs)
        self._overhead, self._least = frame.block_overhead_bits, frame.least_block_bits
        buffers = frame._measured.buffer_bytes.tolist()
        self.backlog: dict[int, float] = {
            ue: 8 * buffers[ue] for ue in map(index, ues) if buffers[ue] > 0
        }
        self._runs = {ue: frame._runs(ue, mean_sinr) for ue in self.backlog}
        if (mask := self.grid.allowed_rbs) is not None:
            self._runs = {ue: runs.only_on(mask[ue]) for ue, runs in self._runs.items()}
        for ue, runs in self._runs.items():
            if runs.best.max() <= self._least:
                del self.backlog[ue]
        for grant in self.grid.grants:
            if grant.camera in self.backlog:
                self._deduct(grant)

    def efficiency(self, ue: int) -> float:
        """The most bits per RB that the UE can reach now."""
        return self._runs[ue].efficiency

    def runs(self, ue: int) -> Runs:
        """What each run of RBs carries for a waiting UE."""
        return self._runs[ue]

    def add(self, grant: Grant) -> float:
        """Serve a waiting UE with a grant of your own choice. Returns its bits."""
        grant = plain_grant(grant)
        if self._picks_mcs and grant.mcs is None:
            ue, slot, start, length, _ = grant
            sinr_db = float(self._runs[ue].worst[length - 1, start])
            grant = Grant(
                ue, slot, start, length, self.frame._lte().adapt(ue, sinr_db, length, None)[0]
            )
        self.grid.add(grant)
        return self._deduct(grant)

    def share(self, slot: int, order: Iterable[int]) -> list[tuple[int, float]]:
        """Give each waiting UE in turn its best free run of RBs. Returns those served, with
        their bits."""
        by_cell: dict[int, list[int]] = {}
        cell_of, is_sending = self.grid.cell_of, self.grid.is_sending
        for ue in map(index, order):
            if ue in self.backlog and not is_sending(ue, slot):
                by_cell.setdefault(cell_of[ue], []).append(ue)
        return [each for cell, ues in by_cell.items() for each in self._share(cell, slot, ues)]

    def _share(self, cell: int, slot: int, waiting: list[int]) -> list[tuple[int, float]]:
        grid, served = self.grid, []
        room = grid.room(cell, slot)
        widest = int(room.max())
        for position, ue in enumerate(waiting):
            if not widest:
                break
            runs = self._runs[ue]
            # While others wait, a run stays efficient.
            fair = -(-grid.free(cell, slot, ue) // (len(waiting) - position))
            longest = min(max(runs.longest(self._efficient), fair), widest)
            bits = runs.within(room, longest)
            # The shortest run that empties the queue, or else the one that carries most.
            wanted = max(self.backlog[ue] + self._overhead, self._least)
            length, start = divmod(int(np.minimum(bits, wanted).argmax()), self.frame.rbs)
            if bits[length, start] > 0 and bits[length, start] >= self._least:
                served.append((ue, self.add(Grant(ue, slot, start, length + 1))))
                room = grid.room(cell, slot)
                widest = int(room.max())
        return served

    def _deduct(self, grant: Grant) -> float:
        bits = float(self._runs[grant.camera].bits[grant.length - 1, grant.start])
        self.backlog[grant.camera] -= bits - self._overhead
        if self.backlog[grant.camera] <= 0:
            del self.backlog[grant.camera]
        return bits


class Turns:
    """Round robin over many frames: the UE that has had the fewest RBs lately goes first."""

    _KEPT_PER_FRAME = 0.9

    def __init__(self) -> None:
        self._rbs: dict[int, float] = {}

    def serve(self, queues: Queues) -> list[Grant]:
        """Fill one frame, and return all its grants."""
        had = {ue: rbs * self._KEPT_PER_FRAME for ue, rbs in self._rbs.items()}
        grants = queues.grid.grants
        for slot in range(queues.frame.slots):
            before = len(grants)
            queues.share(slot, sorted(queues.backlog, key=lambda ue: had.get(ue, 0)))
            for grant in grants[before:]:
                had[grant.camera] = had.get(grant.camera, 0) + grant.length
        self._rbs = had
        return grants
