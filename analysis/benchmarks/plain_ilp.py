"""The yardstick for speed: the interval ILP as one would first write it, with no shortcut."""

import numpy as np

from csrap_sched import Frame, Grant
from csrap_sched.schedulers.paper.ilp.milp import minimise
from csrap_sched.toolkit import assign_slots


def plain_ilp(frame: Frame) -> list[Grant]:
    """A column per candidate and per missed target; a row per target, camera and RB."""
    camera, start = frame.candidates.nonzero()
    length = frame.candidates[camera, start]
    rb = np.arange(frame.rbs)[:, None]
    runs = np.vstack(
        [
            frame.covers[camera].T,
            camera == np.arange(frame.cameras)[:, None],
            (start <= rb) & (rb < start + length),
        ]
    )
    matrix = np.hstack([runs, np.eye(len(runs), frame.targets, dtype=bool)])
    sizes = frame.targets, frame.cameras, frame.rbs
    bounds = np.repeat([1, 0, 0], sizes), np.repeat([np.inf, 1, frame.slots], sizes)
    costs = np.append(length, np.full(frame.targets, frame.slots * frame.rbs + 1))
    chosen = minimise(costs, matrix, bounds, time_limit_s=600).chosen
    assert chosen is not None
    return assign_slots(
        np.column_stack([camera, start, length])[chosen[chosen < len(length)]].tolist()
    )
