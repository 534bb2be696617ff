"""The outer loop of link adaptation."""

from collections.abc import Iterable, Sequence
from itertools import compress
from operator import or_
from typing import Any

import numpy as np

from csrap_sched.lte.tables import STEPS_PER_DB
from csrap_sched.support.arrays import Array

# An ACK for a block sent with more margin than this says nothing about where the link ends.
# Counting it would wind the offset up while a camera sits at the highest MCS.
PROBE_MARGIN_DB = 2.5


class OuterLoop:
    """One SINR offset per UE: down on a NACK, up on an ACK, in balance at the target rate.

    Without a target, all stay at 0.
    """

    STEP_DB = 0.5
    LIMITS_DB = -10.0, 6.0
    # Offsets fade in about 5 s, or a camera dropped for one bad spell would never return.
    FADE_FRAMES, KEPT = 25, 0.95

    # What our receiver gains against interference is not in the sounded SINR. So there an offset
    # has more room above, and a positive one does not fade.
    RECEIVER_LIMITS_DB = -10.0, 20.0

    def __init__(self, ues: int, bler_target: float | None, has_receiver: bool = False) -> None:
        self._limits_db = self.RECEIVER_LIMITS_DB if has_receiver else self.LIMITS_DB
        self._gain_kept = 1 if has_receiver else self.KEPT
        self.offsets_db = np.zeros(ues, np.float32)  # on the grid of the SINR reports
        self._ues = range(ues)
        self._rounded: Any = self.offsets_db.data
        self._exact = [0.0] * ues
        self._up = self.STEP_DB * bler_target / (1 - bler_target) if bler_target else 0
        self._frames = 0

    def update(self, acks: Sequence[int], nacks: Sequence[int]) -> Array:
        """Takes one frame's feedback on first transmissions, and gives a copy of the offsets."""
        if not self._up:
            return self.offsets_db
        exact, (least, most) = self._exact, self._limits_db
        self._frames += 1
        # Few UEs have feedback that counts, so a plain loop beats array arithmetic.
        changed: Iterable[int] = compress(self._ues, map(or_, acks, nacks))
        if self._frames % self.FADE_FRAMES == 0:
            exact[:] = [each * (self._gain_kept if each > 0 else self.KEPT) for each in exact]
            changed = self._ues
        for ue in changed:
            offset = exact[ue] + acks[ue] * self._up - nacks[ue] * self.STEP_DB
            exact[ue] = offset = most if offset > most else least if offset < least else offset
            self._rounded[ue] = (offset * STEPS_PER_DB + 0.5) // 1 / STEPS_PER_DB
        return self.offsets_db.copy()
