"""Reading the tables of runs. A candidate table holds lengths by [camera, start], 0 for none."""

from collections.abc import Iterator

import numpy as np

from csrap_sched.lte.candidates import Runs
from csrap_sched.scheduling.frame import Frame
from csrap_sched.support.arrays import Array


def runs_of(frame: Frame, ue: int) -> Runs:
    """What every run of RBs carries for a camera or phone, under link adaptation."""
    return frame._runs(ue)


def shortest(lengths: Array) -> Array:
    """[camera]: the shortest candidate in each row of a table, inf if it has none."""
    return np.asarray(np.where(lengths > 0, lengths, np.inf).min(axis=1))


def by_length(lengths: Array) -> Iterator[tuple[int, int]]:
    """One camera's candidates as (length, start): the shortest first, then the lowest start."""
    row = lengths.tolist()
    for length in sorted(set(row) - {0}):
        start = -1
        for _ in range(row.count(length)):
            start = row.index(length, start + 1)
            yield length, start
