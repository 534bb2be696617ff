"""`solve`: one scheduler on one frame, without ns-3."""

from collections.abc import Callable, Mapping
from os import PathLike
from typing import Any

from csrap_sched.errors import InputError
from csrap_sched.readers.instance import load_instance
from csrap_sched.running.spec import SchedulerSpec, resolve
from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.solution import Solution, solve_frame


def solve(
    frame: Frame | str | PathLike[str],
    scheduler: str | Callable[..., Any] | SchedulerSpec = "mramc",
    *,
    params: Mapping[str, Any] | None = None,
) -> Solution:
    """Solve an instance file, or a Frame such as `run.frame(100)`."""
    spec = resolve(scheduler, params)
    if spec.stock_type:
        raise InputError(f"{spec.label} is part of ns-3, and cannot solve a single frame.")
    return solve_frame(frame if isinstance(frame, Frame) else load_instance(frame), spec.build())
