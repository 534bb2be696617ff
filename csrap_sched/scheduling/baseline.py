"""The paper's baseline (Section IV-A)."""

import numpy as np

from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Grant
from csrap_sched.scheduling.slot_filling import fill_slots


def baseline(frame: Frame) -> list[Grant]:
    """The paper's baseline: at each free RB, the best-rate camera that adds a target."""
    rates = frame._problem.link.rates(frame._quality[: frame.cameras])
    return fill_slots(frame, lambda rb, new_targets: np.where(new_targets, -rates[:, rb], np.inf))
