"""A scheduler for a network: the cells choose their cameras, powers and MCSs together."""

import numpy as np

from csrap_sched import Frame, Plan
from csrap_sched.schedulers import Steady
from csrap_sched.toolkit import Array, Economy, JointCover, JointGrants, JointPowers, sight_of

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
        super().__init__()
        self._economy = Economy(prices, charges, powers)
        self._joint_cover = JointCover(self._economy)
        self._joint_powers = JointPowers(self._economy)
        self._joint_grants = JointGrants(self._economy, known_grants, mean_sinr, bler_target)
        self._sight: object = None

    def choose(self, frame: Frame, silent: list[int]) -> list[int]:
        if not frame.has_packets:  # a frame that stands alone has no queues or later powers
            return super().choose(frame, silent)
        demands = self.demand_bits(frame), self.least_bits(frame)
        return self._joint_cover.choose(frame, silent, *demands)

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
        return self._economy.shares(frame, cameras, self.demand_bits(frame))

    def serve(self, frame: Frame, cameras: list[int]) -> Plan:
        if not frame.has_packets:
            return super().serve(frame, cameras)
        grants = self._joint_grants.grants(frame, cameras, self.urgency(frame))
        offsets_db = None if frame.index % POWER_FRAMES else self._joint_powers.offsets_db(frame)
        return Plan(grants, cameras, power_offsets_db=offsets_db)
