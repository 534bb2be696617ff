"""The RBs on which each UE may send."""

import numpy as np
from numpy.typing import ArrayLike

from csrap_sched.errors import GrantError
from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Grant
from csrap_sched.support.arrays import Array


def checked_mask(frame: Frame, allowed_rbs: ArrayLike) -> Array:
    """A copy, as bool [ue, rb]."""
    shape = frame.cameras + frame.phones, frame.rbs
    try:
        mask = np.asarray(allowed_rbs)
    except ValueError:
        fault = "its rows differ in length"
    else:
        if mask.shape != shape:
            fault = f"its shape is {mask.shape}"
        elif mask.dtype != bool and not np.isin(mask, (0, 1)).all():
            fault = "it holds other values"
        else:
            return np.array(mask, bool, order="C")
    raise GrantError(
        f"Frame {frame.index}: allowed_rbs is refused: it must be true or false for each of "
        f"{frame.cameras} cameras and {frame.phones} phones on each RB, in the shape {shape}, "
        f"but {fault}."
    )


def forbidden_bits(mask: Array) -> list[int]:
    """[ue]: the RBs outside its row as the bits of an integer, RB 0 the lowest."""
    rows = np.packbits(~mask, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in rows]


def require_within(frame: Frame, grants: list[Grant], mask: Array) -> None:
    forbidden = forbidden_bits(mask)
    for grant in grants:
        if forbidden[grant.camera] >> grant.start & ((1 << grant.length) - 1):
            rb = grant.start + mask[grant.camera, grant.start :].argmin()
            raise GrantError(
                f"Frame {frame.index}: {grant!r} is refused: RB {rb} is not in that UE's row of "
                "allowed_rbs, which holds until a Plan changes it."
            )
