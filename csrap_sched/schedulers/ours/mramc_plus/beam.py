"""For a frame in which not everything fits: a beam search that fills the slots left to right."""

import numpy as np

from csrap_sched import Frame, Grant
from csrap_sched.toolkit import Array, undominated

WORK = 60_000  # positions × width × cameras; what bounds the effort
WIDTHS = 2, 32  # schedules kept at each position: least and most


def beam_search(frame: Frame, cell: int, is_open: Array) -> list[Grant]:
    """One cell's grants, for the targets that `is_open`.

    Of the schedules that end at the same RB, only those that see most are carried on.
    """
    is_usable = (frame.cell_of == cell) & frame.candidates.any(axis=1)
    covers = frame.covers[:, is_open & frame.covers[is_usable].any(axis=0)]
    cameras, targets = np.flatnonzero(is_usable & covers.any(axis=1)), covers.shape[1]
    if not len(cameras):
        return []
    lengths = undominated(frame.candidates[cameras])
    slots = min(frame.slots, len(cameras))
    end, length = _next_runs(lengths, slots)
    sees = covers[cameras].astype(np.float32)
    width = int(np.clip(WORK // end.size, *WIDTHS))
    worth = slots * frame.rbs + 1  # of a target, in RBs
    # Equal sets of targets have equal sums of these, and different ones almost never.
    marks = np.sqrt(np.arange(2, targets + 2) + np.pi)

    positions, count = end.shape
    uncovered = np.ones((positions, width, targets), np.float32)
    scores = np.zeros((positions, width, count))  # of each kept schedule with each camera added
    links: dict[int, tuple[Array, Array, Array]] = {}  # position: parents' position, rank, camera
    order = np.argsort(end.ravel(), kind="stable")
    first = np.searchsorted(end.ravel()[order], np.arange(positions + 2))
    scores[0, 0] = worth * sees.sum(axis=1) - length[0]
    best = 0.0, 0
    for here in range(1, positions + 1):
        origin, camera = np.divmod(order[first[here] : first[here + 1]], count)
        offers = scores[origin, :, camera].ravel()
        top = np.argsort(-offers, kind="stable")[: 4 * width]
        top = top[offers[top] > 0]
        if not len(top):
            continue
        way, rank = np.divmod(top, width)
        left = uncovered[origin[way], rank] * (1 - sees[camera[way]])
        kept = np.sort(np.unique((left * marks).sum(axis=1), return_index=True)[1])[:width]
        links[here] = origin[way[kept]], rank[kept], camera[way[kept]]
        best = max(best, (offers[top[0]], here))
        if here < positions:
            uncovered[here, : len(kept)] = left[kept]
            gains = left[kept] @ sees.T
            scores[here, : len(kept)] = (gains > 0) * (
                offers[top[kept], None] + worth * gains - length[here]
            )

    grants = []
    here, at = best[1], 0
    while here:
        before, at, which = (int(column[at]) for column in links[here])
        slot, start = divmod(here - int(length[before, which]), frame.rbs)
        grants.append(Grant(int(cameras[which]), slot, start, int(length[before, which])))
        here = before
    return grants


def _next_runs(lengths: Array, slots: int) -> tuple[Array, Array]:
    """[position, camera]: the end and length of the run that ends first, with the slots laid end
    to end. Past the last run, the end lies beyond the frame."""
    line = np.tile(lengths.T, (slots, 1))
    positions = len(line)
    start = np.where(line > 0, np.arange(positions)[:, None], positions)
    start = np.minimum.accumulate(start[::-1])[::-1]
    length = np.take_along_axis(np.vstack([line, np.ones(line.shape[1], int)]), start, axis=0)
    return start + length, length
