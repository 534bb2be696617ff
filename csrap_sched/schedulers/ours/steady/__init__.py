"""The scheduler that an operator would deploy. It knows only what an eNB and its server know."""

from csrap_sched import Frame, Plan
from csrap_sched.toolkit import sight_of

from .allocation import allocate
from .health import Health
from .selection import Selection, SlowChannel

REVIEW_FRAMES = 10  # between two looks at which cameras to use
HANDOVER_LIMIT_FRAMES = 150


class Steady:
    """Ours: aims at delivered coverage, with few switches and grants sized by the backlog.

    Each parameter switches one idea off, to show what it contributes.
    """

    def __init__(
        self,
        slow_channel: bool = True,
        hysteresis: bool = True,
        handover: bool = True,
        spread: bool = True,
        backlog: bool = True,
        watchdog: bool = True,
    ) -> None:
        self._handover, self._spread, self._backlog, self._watchdog = (
            handover,
            spread,
            backlog,
            watchdog,
        )
        self._channel = SlowChannel(slow_channel, spread)
        self._selection = Selection(hysteresis)
        self._health = Health()
        self._leaving: dict[int, int] = {}  # camera: the frame in which it was replaced
        self._wanted: list[int] = []

    def __call__(self, frame: Frame) -> Plan:
        health = self._health
        has_changed = health.update(frame) if self._watchdog else False
        if has_changed or not self._wanted or frame.index % REVIEW_FRAMES == 0:
            costs = self._channel.costs(frame)
            costs[list(health.silent)] = float("inf")
            before, self._wanted = self._wanted, self._selection.choose(frame, costs)
            if self._handover:
                self._leaving |= dict.fromkeys(set(before) - set(self._wanted), frame.index)
        self._leaving = {
            c: since for c, since in self._leaving.items() if self._is_needed(frame, c, since)
        }
        streaming = health.select(frame, [*self._wanted, *self._leaving])
        order = sorted(streaming, key=self._selection.rank)
        return Plan(allocate(frame, order, self._spread, self._backlog), streaming)

    def _is_needed(self, frame: Frame, camera: int, since: int) -> bool:
        """A replaced camera streams on until the I frames of those that replace it are through."""
        if camera in self._wanted or camera in self._health.silent:
            return False
        targets = sight_of(frame).target_sets
        return frame.index - since < HANDOVER_LIMIT_FRAMES and any(
            targets[other] & targets[camera] and not self._health.delivers(frame, other)
            for other in self._wanted
        )
