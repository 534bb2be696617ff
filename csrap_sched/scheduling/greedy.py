"""G-B of Ren et al., IEEE TMC 2013, as the paper adapts it in Section V."""

from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Grant
from csrap_sched.scheduling.slot_filling import fill_slots


def greedy(frame: Frame) -> list[Grant]:
    """G-B: at each free RB, the camera with the shortest run, until all is covered."""
    return fill_slots(frame, lambda rb, new_targets: frame.candidates[:, rb])
