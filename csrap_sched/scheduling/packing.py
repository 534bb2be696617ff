"""Fits one run of each of some cameras into a frame, the hardest first, and repairs."""

import numpy as np

from csrap_sched.lte.tables import Array

Placed = dict[int, tuple[int, int]]  # camera: (start, length)
REPAIR_BUDGET = 40  # evictions
SQUEEZE_BUDGET = 400  # dead ends
DETOURS = 5  # departures from the preferred move, along one path
SQUEEZE_DEPTH = 600  # RBs: the search recurses once for each that it leaves empty


def pack(lengths: Array, cameras: list[int], slots: int, repair: bool = True) -> Placed:
    """A camera that finds no room is left out. `lengths` is the whole candidate table."""
    table = lengths[cameras]
    starts = np.arange(table.shape[1])
    ends = starts + table
    price = np.where(table > 0, table, np.inf)
    least = price.min(axis=1)
    is_best = price == least[:, None]
    # How much each RB is wanted, if every camera picked among its shortest runs at random.
    weights = is_best / is_best.sum(axis=1, keepdims=True)
    wanted = np.bincount(ends.ravel(), -weights.ravel(), len(starts) + 1)
    wanted[:-1] += weights.sum(axis=0)
    before = np.append(0, wanted.cumsum()[:-1].cumsum())
    crowding = (before[ends] - before[starts]) / (before[-1] + 1)  # under one RB: it breaks ties

    depth = np.zeros(len(starts), int)
    full_before = np.zeros(len(starts) + 1, int)
    placed: dict[int, int] = {}  # row: start
    waiting = np.lexsort((least, -is_best.sum(axis=1) / least)).tolist()  # the hardest is last
    evicted = np.zeros(len(cameras))
    budget = REPAIR_BUDGET * repair

    def set_run(row: int, start: int, change: int) -> None:
        depth[start : ends[row, start]] += change
        np.cumsum(depth >= slots, out=full_before[1:])

    while waiting:
        row = waiting.pop()
        blocked = full_before[ends[row]] - full_before[:-1]
        fits = np.where(blocked == 0, price[row] + crowding[row], np.inf)
        start = int(fits.argmin())
        if fits[start] >= least[row] + 1 + evicted[row] // 2 and budget > 0:
            # Make room at a shortest run: evict what lies under it, the least evicted first.
            start = int(
                np.where(is_best[row], blocked + (starts * 7 + budget) % 5, np.inf).argmin()
            )
            while full := np.flatnonzero(depth[start : ends[row, start]] >= slots).tolist():
                rb = start + full[0]
                under = [r for r, s in placed.items() if s <= rb < ends[r, s]]
                other = min(under, key=lambda r: evicted[r] - is_best[r].mean())
                set_run(other, placed.pop(other), -1)
                evicted[other] += 1
                waiting.append(other)
                budget -= 1
        elif fits[start] == np.inf:
            continue
        placed[row] = start
        set_run(row, start, 1)
    return {cameras[row]: (start, int(table[row, start])) for row, start in placed.items()}


def squeeze(lengths: Array, cameras: list[int], slots: int) -> Placed:
    """For a nearly full frame: a search from the left that wastes no RB it cannot spare.

    Places all the cameras or none.
    """
    table = lengths[cameras]
    rbs = table.shape[1]
    least = np.where(table > 0, table, rbs).min(axis=1)
    waste = np.where(table > 0, table - least[:, None], np.inf)
    # [start][row]: the least that a camera will waste if it has not been placed before `start`.
    ahead = np.minimum.accumulate(waste[:, ::-1], axis=1)[:, ::-1].T.tolist()
    chances = (waste == 0)[:, ::-1].cumsum(axis=1)[:, ::-1].T.tolist()  # of a shortest run
    by_start, waste_by_start = table.T.tolist(), waste.T.tolist()
    placed: Placed = {}
    failed: set[tuple[tuple[int, ...], frozenset[int]]] = set()

    def search(ends: tuple[int, ...], rows: frozenset[int], slack: float, detours: int) -> bool:
        start = ends[0]  # the slot that is least filled
        if not rows:
            return True
        if start == rbs or (ends, rows) in failed or len(failed) > SQUEEZE_BUDGET:
            return False
        length, wasted = by_start[start], waste_by_start[start]
        spare = slack - sum(map(ahead[start].__getitem__, rows))
        moves = [
            (wasted[row] - ahead[start][row], chances[start][row], -length[row], row)
            for row in rows
            if length[row]
        ]
        moves.append((1, 0, -1, -1))  # leave this RB empty
        for tried, (loss, _, back, row) in enumerate(sorted(moves)[: detours + 1]):
            after = tuple(sorted((start - back, *ends[1:])))
            cost = wasted[row] if row >= 0 else 1
            if loss <= spare and search(after, rows - {row}, slack - cost, detours - tried):
                if row >= 0:
                    placed[cameras[row]] = start, -back
                return True
        failed.add((ends, rows))
        return False

    slots = min(slots, len(cameras))
    if slots * rbs <= SQUEEZE_DEPTH:
        search((0,) * slots, frozenset(range(len(cameras))), slots * rbs - least.sum(), DETOURS)
    return placed
