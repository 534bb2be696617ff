"""Turns a choice of cameras into each frame's answer, in the environment and in a scheduler."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from csrap_sched.errors import GrantError, InputError
from csrap_sched.learning.observation import Observation, observe
from csrap_sched.lte.tables import SLOTS
from csrap_sched.schedulers.classic.proportional_fair import ProportionalFair
from csrap_sched.scheduling.frame import Frame, Scheduler
from csrap_sched.scheduling.grants import Grant, Plan
from csrap_sched.toolkit import sight_of

Allocator = Callable[[Frame, list[int]], Iterable[Grant]] | type
Policy = Callable[[Observation], Any]


class CameraChoice:
    """One run's. Until the first choice, which is due in frame 0, the fixed cover streams."""

    _holds_users_objects = True  # so each run copies it, even if one of those holds an open file

    def __init__(self, step_ms: int, allocator: Allocator | None) -> None:
        if not (isinstance(step_ms, int | np.integer) and step_ms > 0 and step_ms % SLOTS == 0):
            raise InputError(f"step_ms must be an int, and a multiple of {SLOTS}, not {step_ms!r}.")
        self.frames = step_ms // SLOTS
        own = allocator() if isinstance(allocator, type) else allocator
        self._allocate = ProportionalFair().serve if own is None else own
        if not _takes_two(self._allocate):
            raise InputError(
                f"An allocator is called with a frame and its cameras, and {allocator!r} cannot be."
            )
        self._cameras: list[int] | None = None

    def is_due(self, frame: Frame) -> bool:
        return frame.measured and frame.index % self.frames == 0

    def choose(self, frame: Frame, action: Any) -> None:
        try:
            flags = np.asarray(action, float)
        except (TypeError, ValueError):
            flags = np.empty(0)
        if flags.shape != (frame.cameras,) or not ((flags == 0) | (flags == 1)).all():
            raise InputError(
                f"An action has a 0 or a 1 for each of the {frame.cameras} cameras, "
                f"unlike {action!r:.80}."
            )
        self._cameras = flags.nonzero()[0].tolist()

    def answer(self, frame: Frame) -> Plan:
        cameras = sight_of(frame).fewest_cameras if self._cameras is None else self._cameras
        answer = self._allocate(frame, list(cameras))
        if not isinstance(answer, Iterable):
            raise GrantError(f"Frame {frame.index}: the allocator returned {answer!r}, not Grants.")
        plan = answer if isinstance(answer, Plan) else Plan(answer)
        plan.selected = list(cameras)
        return plan


def _takes_two(function: Any) -> bool:
    try:
        inspect.signature(function).bind(None, None)
    except TypeError:
        return False
    except ValueError:  # compiled code may not tell
        pass
    return True


def as_scheduler(
    policy: Policy | type, *, step_ms: int = 100, allocator: Allocator | None = None
) -> Scheduler:
    """For `simulate` and `compare`. Given the environment's options, it repeats its episodes.

    A policy that is a class is instantiated for each run.
    """
    if not callable(policy):
        raise InputError(f"A policy is called with an observation, and {policy!r:.80} cannot be.")
    return _Learned(policy, step_ms, allocator)


class _Learned:
    _holds_users_objects = True

    def __init__(self, policy: Policy | type, step_ms: int, allocator: Allocator | None) -> None:
        self.__name__ = getattr(policy, "__name__", "learned").replace("<lambda>", "learned")
        self._given, self._options = policy, (step_ms, allocator)
        self._choice, self._index = CameraChoice(step_ms, allocator), np.inf

    def __call__(self, frame: Frame) -> Plan:
        if frame.index <= self._index:  # a run begins
            self._choice = CameraChoice(*self._options)
            self._policy = self._given() if isinstance(self._given, type) else self._given
        self._index = frame.index
        if self._choice.is_due(frame):
            self._choice.choose(frame, self._policy(observe(frame)))
        return self._choice.answer(frame)
