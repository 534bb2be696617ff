"""What coverage-blind schedulers share: which cameras stream, and each UE's recent throughput."""

from collections.abc import Iterable

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Plan
from csrap_sched.toolkit.cover.sight import sight_of
from csrap_sched.toolkit.queues import EFFICIENT, Queues


class Blind:
    """Every camera streams, or with `fixed_cover` the fewest that see all. So do all phones."""

    def __init__(
        self, efficiency: float = EFFICIENT, fixed_cover: bool = False, mean_sinr: bool = False
    ) -> None:
        if not (isinstance(efficiency, int | float | np.number) and 0 < efficiency <= 1):
            raise InputError(f"efficiency must be above 0 and at most 1, not {efficiency!r}.")
        for name, value in (("fixed_cover", fixed_cover), ("mean_sinr", mean_sinr)):
            if not isinstance(value, bool):
                raise InputError(f"{name} must be true or false, not {value!r}.")
        self._efficiency, self._fixed_cover, self._mean_sinr = efficiency, fixed_cover, mean_sinr

    def cameras(self, frame: Frame) -> Iterable[int]:
        """The cameras that stream."""
        return sight_of(frame).fewest_cameras if self._fixed_cover else range(frame.cameras)

    def queues(self, frame: Frame, cameras: Iterable[int] | None = None) -> Queues:
        """Of the phones, and of those cameras or else its own."""
        phones = range(frame.cameras, frame.cameras + frame.phones)
        cameras = self.cameras(frame) if cameras is None else cameras
        return Queues(frame, [*cameras, *phones], (), self._efficiency, self._mean_sinr)

    def plan(self, queues: Queues) -> Plan:
        """The answer with the grants of those queues, which keeps its cameras selected."""
        return Plan(queues.grid.grants, self.cameras(queues.frame))


class MeanRates:
    """`means[ue]` is in proportion to the bits that it was granted in about the last window."""

    def __init__(self, window_ms: float) -> None:
        if not (isinstance(window_ms, int | float | np.number) and window_ms > 10):
            raise InputError(f"window_ms must be above 10, not {window_ms!r}.")
        self._kept_per_frame = 1 - 10 / float(window_ms)
        self._bits: dict[int, float] = {}

    def __getitem__(self, ue: int) -> float:
        return self._bits.get(ue, 0) + 1  # never 0, since metrics divide by it

    def next_frame(self) -> None:
        """Let the means fade by one frame."""
        self._bits = {ue: bits * self._kept_per_frame for ue, bits in self._bits.items()}

    def add(self, served: Iterable[tuple[int, float]]) -> None:
        """Count the UEs and bits that `Queues.share` returned."""
        for ue, bits in served:
            self._bits[ue] = self._bits.get(ue, 0) + float(bits)
