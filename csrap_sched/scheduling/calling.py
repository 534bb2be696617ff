"""Calling a scheduler, so that its own errors read as its own."""

import traceback
from typing import Any

from csrap_sched.errors import SchedulerError
from csrap_sched.scheduling.frame import Frame, Scheduler


def blame(error: BaseException, what: str) -> SchedulerError:
    """An error that shows the scheduler's own traceback, without the frame that called it."""
    inner = error.__traceback__.tb_next if error.__traceback__ else None
    lines = traceback.format_exception(type(error), error, inner)
    return SchedulerError(f"{what}:\n{''.join(lines).rstrip()}")


def ask(scheduler: Scheduler, frame: Frame) -> Any:
    """Call a scheduler, and run a generator to its end."""
    try:
        answer = scheduler(frame)
        return list(answer) if hasattr(answer, "__next__") else answer
    except (Exception, SystemExit) as error:
        raise blame(error, f"The scheduler raised an exception in frame {frame.index}") from error
