"""Fits one run of each of some cameras into a frame, the hardest first, and repairs."""

import numpy as np

from csrap_sched.lte.tables import Array

Placed = dict[int, tuple[int, int]]  # camera: (start, length)
REPAIR_BUDGET = 40  # evictions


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
