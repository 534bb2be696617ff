"""The scheduler that an operator would deploy. It knows only what an eNB and its server know."""

import numpy as np

from csrap_sched import Frame, Plan
from csrap_sched.toolkit import sight_of

from .allocation import allocate
from .health import Health
from .last_resorts import last_resorts
from .selection import Selection, SlowChannel

REVIEW_FRAMES = 10  # between two looks at which cameras to use
HANDOVER_LIMIT_FRAMES = 150


class Steady:
    """Ours: aims at delivered coverage, with few switches and grants sized by the backlog.

    Each parameter switches one idea off, to show what it contributes. A subclass may replace
    `choose` or `serve`, and keep the handover and the watchdog.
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
        health.restart(self.broken(frame))
        if has_changed or not self._wanted or frame.index % REVIEW_FRAMES == 0:
            before, self._wanted = self._wanted, self.choose(frame, list(health.silent))
            if self._handover:
                self._leaving |= dict.fromkeys(set(before) - set(self._wanted), frame.index)
        self._leaving = {
            c: since for c, since in self._leaving.items() if self._is_needed(frame, c, since)
        }
        plan = self.serve(frame, health.select(frame, [*self._wanted, *self._leaving]))
        plan.restarts += sorted(health.restarts)  # a frame off is not enough with `video.grace_ms`
        return plan

    def choose(self, frame: Frame, silent: list[int]) -> list[int]:
        """The cameras to use, none of them silent. It is asked every 100 ms, and on a failure."""
        costs = self._channel.costs(frame)
        is_too_weak = np.isinf(costs)
        costs[silent], is_too_weak[silent] = np.inf, False
        chosen = self._selection.choose(frame, costs)
        if frame.has_packets and is_too_weak.any():
            return sorted([*chosen, *last_resorts(frame, chosen, is_too_weak)])
        return chosen

    def serve(self, frame: Frame, cameras: list[int]) -> Plan:
        """One frame's answer for the cameras that stream: those chosen, and those handing over."""
        order = sorted(cameras, key=self._selection.rank)
        return Plan(allocate(frame, order, self._spread, self._backlog), cameras)

    def broken(self, frame: Frame) -> list[int]:
        """The cameras that a subclass wants restarted with an I frame, ahead of the watchdog."""
        return []

    def _is_needed(self, frame: Frame, camera: int, since: int) -> bool:
        """A replaced camera streams on until the I frames of those that replace it are through."""
        if camera in self._wanted or camera in self._health.silent:
            return False
        targets = sight_of(frame).target_sets
        return frame.index - since < HANDOVER_LIMIT_FRAMES and any(
            targets[other] & targets[camera] and not self._health.delivers(frame, other)
            for other in self._wanted
        )
