"""The outer loop of link adaptation."""

import numpy as np

from csrap_sched.lte.link import on_grid
from csrap_sched.lte.tables import Array

# An ACK for a block sent with more margin than this says nothing about where the link ends.
# Counting it would wind the offset up while a camera sits at the highest MCS.
PROBE_MARGIN_DB = 2.5


class OuterLoop:
    """One SINR offset per UE: down on a NACK, up on an ACK, in balance at the target rate."""

    STEP_DB = 0.5
    LIMITS_DB = -10.0, 6.0
    KEPT_PER_FRAME = 0.998  # forgets in 5 s, or a camera dropped for one fade would never return

    def __init__(self, ues: int, bler_target: float) -> None:
        self._offset = np.zeros(ues)
        self._up = self.STEP_DB * bler_target / (1 - bler_target)

    def update(self, acks: Array, nacks: Array) -> Array:
        """Take one frame's feedback on first transmissions, and return the offsets in dB."""
        offset = self._offset * self.KEPT_PER_FRAME + acks * self._up - nacks * self.STEP_DB
        self._offset = np.minimum(np.maximum(offset, self.LIMITS_DB[0]), self.LIMITS_DB[1])
        return on_grid(self._offset)
