"""Two classic ways to give each UE one run of adjacent RBs, from a metric per UE and RB.

Both work on one subframe of one cell, with the proportional-fair metric. As published they assume
full buffers and no limit on power. Here a run stops growing once it carries its UE's queue, or
once the UE's power is spread too thin. Runs grow across fades, so by default they are judged by
their mean capacity: by their worst RB they would carry far less.
"""

import heapq
from collections.abc import Callable

import numpy as np

from csrap_sched import Frame, Grant, Plan
from csrap_sched.toolkit import Array, Blind, MeanRates, Queues

Spans = dict[int, tuple[int, int]]  # by row of the metrics: its first RB, and that after its last
IsFull = Callable[[int, int, int], bool]  # of a row and such a span
TIE_BREAK = 1e-6  # per dB: many RBs reach the highest MCS, and among those the strongest wins


def recursive_maximum_expansion(metrics: Array, is_full: IsFull) -> Spans:
    """Ruiz de Temiño et al., PIMRC 2008. `metrics` is [row, rb]."""
    rbs = metrics.shape[1]
    left = metrics.astype(float)  # -inf for the rows that are served, and the RBs that are taken
    spans: Spans = {}
    while len(spans) < len(metrics) and (best := left.max(axis=0)).max() > -np.inf:
        row, seed = divmod(int(left.argmax()), rbs)
        # Its own metric where no unserved UE is better, and a wall elsewhere and at both ends.
        leads = [*np.where(left[row] >= best, left[row], -np.inf).tolist(), -np.inf]
        start, stop = seed, seed + 1
        while max(leads[start - 1], leads[stop]) > -np.inf and not is_full(row, start, stop):
            start, stop = (
                (start - 1, stop) if leads[start - 1] >= leads[stop] else (start, stop + 1)
            )
        spans[row] = start, stop
        left[row], left[:, start:stop] = -np.inf, -np.inf
    return _ride(metrics, is_full, spans)  # leftover RBs go to their neighbours


def riding_peaks(metrics: Array, is_full: IsFull) -> Spans:
    """Lee et al., 2009. `metrics` is [row, rb]."""
    return _ride(metrics, is_full, {})


def _ride(metrics: Array, is_full: IsFull, spans: Spans) -> Spans:
    """Grant the best pair whose RB is free and whose UE has nothing yet or borders it; repeat.

    The heap holds just the pairs that may be next: each run's two neighbours, and the best free
    RB of each UE without one.
    """
    values, rbs = metrics.tolist(), metrics.shape[1]
    is_free = [True] * rbs + [False]  # the last stands for both ends of the band
    pairs: list[tuple[float, int, int]] = []

    def offer(row: int) -> None:
        if row not in spans:
            options = [max(range(rbs), key=lambda rb: (is_free[rb], values[row][rb]))]
        else:
            options = [] if is_full(row, *spans[row]) else [spans[row][0] - 1, spans[row][1]]
        for rb in options:
            if is_free[rb]:
                heapq.heappush(pairs, (-values[row][rb], row, rb))

    for start, stop in spans.values():
        is_free[start:stop] = [False] * (stop - start)
    left = sum(is_free)
    for row in range(len(values)) if left else ():
        offer(row)
    while pairs and left:
        _, row, rb = heapq.heappop(pairs)
        if is_free[rb] and not (row in spans and is_full(row, *spans[row])):
            start, stop = spans.get(row, (rb, rb + 1))
            spans[row] = min(start, rb), max(stop, rb + 1)
            is_free[rb], left = False, left - 1
        elif row in spans:
            continue
        offer(row)
    return spans


class _PerRb:
    """`efficiency` is the share of its best bits per RB that a UE's power must still give it."""

    allocate: Callable[[Array, IsFull], Spans]

    def __init__(
        self,
        window_ms: float = 200,
        efficiency: float = 0.8,
        fixed_cover: bool = False,
        mean_sinr: bool = True,
    ) -> None:
        self._blind, self._means = Blind(efficiency, fixed_cover, mean_sinr), MeanRates(window_ms)
        self._efficiency = efficiency

    def __call__(self, frame: Frame) -> Plan:
        queues = self._blind.queues(frame)
        self._means.next_frame()
        by_cell: dict[int, list[_Link]] = {}
        for ue in queues.backlog:
            link = _Link(queues, ue, self._efficiency)
            by_cell.setdefault(queues.grid.cell_of[ue], []).append(link)
        for slot in range(frame.slots):
            for links in by_cell.values():
                if waiting := [link for link in links if link.ue in queues.backlog]:
                    self._fill(queues, slot, waiting)
        return self._blind.plan(queues)

    def _fill(self, queues: Queues, slot: int, links: list["_Link"]) -> None:
        frame = queues.frame
        overhead, least = frame.block_overhead_bits, frame.least_block_bits
        wanted = [max(queues.backlog[link.ue] + overhead, least) for link in links]
        metrics = np.array([link.rates / self._means[link.ue] for link in links])

        def is_full(row: int, start: int, stop: int) -> bool:
            link = links[row]
            return stop - start >= link.longest or link.bits[stop - start - 1, start] >= wanted[row]

        for row, (start, stop) in self.allocate(metrics, is_full).items():
            link = links[row]
            # Where that length is not allowed, the best run of the next that is.
            length = max(n for n in link.allowed if n <= stop - start)
            start += int(link.bits[length - 1, start : stop - length + 1].argmax())
            if link.bits[length - 1, start] >= max(least, 1e-9):
                grant = Grant(link.ue, slot, frame.usable_rbs.start + start, length)
                self._means.add([(link.ue, queues.add(grant))])


class _Link:
    """One UE's tables over the usable RBs."""

    def __init__(self, queues: Queues, ue: int, efficiency: float) -> None:
        frame = queues.frame
        runs, usable = queues.runs(ue), slice(frame.usable_rbs.start, frame.usable_rbs.stop)
        sinr_db = runs.worst[0, usable]
        self.ue, self.allowed, self.bits = ue, frame.allowed_lengths, runs.bits[:, usable]
        self.rates = self.bits[0] + TIE_BREAK * sinr_db * frame.has_packets
        # On a flat channel, only the spreading of its power lowers its bits per RB.
        per_rb = frame.capacities_at(ue, sinr_db.max()) / np.arange(1, frame.rbs + 1)
        self.longest = int(np.flatnonzero(per_rb >= efficiency * per_rb.max() * (1 - 1e-9))[-1]) + 1


class Rme(_PerRb):
    """Coverage-blind: recursive maximum expansion, from the best metric outward."""

    allocate = staticmethod(recursive_maximum_expansion)


class RidingPeaks(_PerRb):
    """Coverage-blind: riding peaks, the best pairs of UE and RB that keep each grant whole."""

    allocate = staticmethod(riding_peaks)
