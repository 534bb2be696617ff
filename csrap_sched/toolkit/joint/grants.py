"""One frame's grants in all cells."""

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Grant
from csrap_sched.support.arrays import Array
from csrap_sched.toolkit.joint.adaptation import Adaptation
from csrap_sched.toolkit.joint.band import Band
from csrap_sched.toolkit.joint.economy import Economy
from csrap_sched.toolkit.joint.placing import place


class JointGrants:
    """Serves the queues of all cells at once, with MCSs that allow for the other cells' grants.

    It has an outer loop of its own, so ask it in every frame. The parameters are `coordinated`'s.
    """

    def __init__(
        self,
        economy: Economy | None = None,
        known_grants: bool = True,
        mean_sinr: bool = True,
        bler_target: float | None = None,
    ) -> None:
        is_share = isinstance(bler_target, float | np.floating) and 0.001 <= bler_target <= 0.5
        if not (is_share or bler_target is None):
            raise InputError(f"bler_target must be from 0.001 to 0.5, not {bler_target!r}.")
        self._economy, self._adapts = economy or Economy(), (known_grants, mean_sinr, bler_target)
        self._adaptation: Adaptation | None = None

    def grants(self, frame: Frame, cameras: list[int], urgency: Array | None = None) -> list[Grant]:
        """`urgency` is by camera: a factor on the weight of its queue."""
        if self._adaptation is None:
            self._bands = Band(frame), Band(frame, narrow=True)
            self._adaptation = Adaptation(frame, *self._adapts)
        economy, room = self._economy, self._economy._room(frame)
        waiting = np.array([c for c in cameras if frame.buffer_bytes[c] > 0], int)
        is_weak = economy._model.is_weak[waiting] if economy._market else waiting < 0
        band = self._bands[bool(is_weak.any())]
        bits = self._adaptation.expected_bits(frame, band, waiting)
        bits = bits * (is_weak[:, None] | ~band.is_narrow)
        urgency = np.ones(frame.cameras) if urgency is None else urgency
        picks = place(frame, band, waiting, bits, urgency, room.least_lengths[waiting] * ~is_weak)
        grants, carried = self._adaptation.grants(frame, band, picks, economy)
        room.count(frame, picks.camera, band.length[picks.run], carried)
        return grants
