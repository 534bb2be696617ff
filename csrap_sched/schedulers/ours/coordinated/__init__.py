"""A scheduler for a network: the cells choose their cameras, powers and MCSs together."""

import numpy as np

from csrap_sched import Frame, InputError, Plan
from csrap_sched.schedulers import Steady
from csrap_sched.toolkit import Array, sight_of

from .adaptation import Adaptation
from .band import Band
from .economy import Economy
from .placing import place
from .room import Room

POWER_FRAMES = 10  # between two settings of the powers


class Coordinated(Steady):
    """Ours, for a network: prices each cell's RBs and interference, and plans all cells at once.

    From `steady` it keeps the handover between cameras and the watchdog. `bler_target` is that of
    its own outer loop. Each other parameter switches one idea off, to show what it contributes.
    """

    def __init__(
        self,
        prices: bool = True,
        charges: bool = True,
        powers: bool = True,
        known_grants: bool = True,
        mean_sinr: bool = True,
        bler_target: float | None = None,
    ) -> None:
        is_share = isinstance(bler_target, float | np.floating) and 0.001 <= bler_target <= 0.5
        if not (is_share or bler_target is None):
            raise InputError(f"bler_target must be from 0.001 to 0.5, not {bler_target!r}.")
        super().__init__()
        self._economy = Economy(prices, charges, powers)
        self._adapts = known_grants, mean_sinr, bler_target
        self._adaptation: Adaptation | None = None
        self._sight: object = None

    def __call__(self, frame: Frame) -> Plan:
        if frame.has_packets and self._adaptation is None:
            self._bands = Band(frame), Band(frame, narrow=True)
            self._adaptation, self._room = Adaptation(frame, *self._adapts), Room(frame)
        return super().__call__(frame)

    def choose(self, frame: Frame, silent: list[int]) -> list[int]:
        if self._adaptation is None:  # a frame that stands alone has no queues or later powers
            return super().choose(frame, silent)
        demands = self.demand_bits(frame), self.least_bits(frame)
        return self._economy.choose(frame, silent, *demands, self._from_others(frame), self._room)

    def demand_bits(self, frame: Frame) -> Array:
        """[camera]: what `choose` plans for. A subclass that sets rates knows it sooner."""
        return frame.demand_bits

    def least_bits(self, frame: Frame) -> Array:
        """[camera]: one that could never send this much is left out of the cover."""
        return self.demand_bits(frame)

    def urgency(self, frame: Frame) -> Array:
        """[camera]: a factor on its queue's weight. Here, the top priority that it sees."""
        if self._sight is not (sight := sight_of(frame)):
            seen = (frame.covers * frame.priority).max(axis=1)
            self._sight, self._priorities = sight, np.maximum(seen, frame.priority.min())
        return self._priorities

    def outlook(self, frame: Frame, cameras: list[int]) -> Array:
        """In the full stack, by camera: the share of its cell's RBs that its demand would take.

        Each call moves the prices toward those that these cameras would bring about.
        """
        demands = self.demand_bits(frame)
        return self._economy.outlook(frame, cameras, demands, self._from_others(frame)).share

    def serve(self, frame: Frame, cameras: list[int]) -> Plan:
        if (adaptation := self._adaptation) is None:
            return super().serve(frame, cameras)
        waiting = np.array([c for c in cameras if frame.buffer_bytes[c] > 0], int)
        is_weak = self._economy.is_weak(waiting)
        band = self._bands[bool(is_weak.any())]
        bits = adaptation.expected_bits(frame, band, waiting) * (is_weak[:, None] | ~band.is_narrow)
        picks = place(
            frame,
            band,
            waiting,
            bits,
            self.urgency(frame),
            self._room.least_lengths[waiting] * ~is_weak,
        )
        offsets = None
        if frame.index % POWER_FRAMES == 0:
            offsets = self._economy.power_offsets_db(frame)
        grants, carried = adaptation.grants(frame, band, picks)
        self._room.count(frame, picks.camera, band.length[picks.run], carried)
        return Plan(grants, cameras, power_offsets_db=offsets)

    def _from_others(self, frame: Frame) -> Array:
        assert self._adaptation
        return self._adaptation.from_others(frame).mean(axis=1)
