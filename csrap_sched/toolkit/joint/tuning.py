"""The constants that depend on who decodes: LENA, or our receiver."""

from typing import NamedTuple

from csrap_sched.scheduling.frame import Frame


class Tuning(NamedTuple):
    length_power: float  # under 1, so that a run grows while its RBs are nearly as good
    error_target: float
    step_db: float  # of the outer loop, on a failure
    most_offset_db: float


FOR_LENA = Tuning(length_power=0.85, error_target=0.1, step_db=0.3, most_offset_db=5)
# The equaliser makes a run across a fade dear, so runs stay shorter. What the antennas gain
# against interference is not sounded, so the outer loop must find it.
FOR_RECEIVER = Tuning(length_power=0.97, error_target=0.15, step_db=0.5, most_offset_db=20)


def tuning_for(frame: Frame) -> Tuning:
    return FOR_LENA if frame.antennas is None else FOR_RECEIVER
