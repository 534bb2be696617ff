"""Proportional fair, with one run per UE and subframe, and the fixed cover that it serves."""

from csrap_sched import Frame, Plan
from csrap_sched.toolkit import Blind, MeanRates


class ProportionalFair:
    """Coverage-blind: the best ratio of bits per RB now to recent throughput goes first."""

    def __init__(
        self,
        window_ms: float = 200,
        efficiency: float = 0.8,
        fixed_cover: bool = False,
        mean_sinr: bool = False,
    ) -> None:
        self._blind, self._means = Blind(efficiency, fixed_cover, mean_sinr), MeanRates(window_ms)

    def __call__(self, frame: Frame) -> Plan:
        return self.serve(frame, list(self._blind.cameras(frame)))

    def serve(self, frame: Frame, cameras: list[int]) -> Plan:
        """One frame's answer, for cameras that someone else has chosen."""
        queues, means = self._blind.queues(frame, cameras), self._means
        means.next_frame()
        for slot in range(frame.slots):
            order = sorted(queues.backlog, key=lambda ue: means[ue] / queues.efficiency(ue))
            means.add(queues.share(slot, order))
        return Plan(queues.grid.grants, cameras)


class FixedCover(ProportionalFair):
    """The fewest cameras that see all, chosen once and served as by proportional-fair."""

    def __init__(
        self, window_ms: float = 200, efficiency: float = 0.8, mean_sinr: bool = False
    ) -> None:
        super().__init__(window_ms, efficiency, True, mean_sinr)
