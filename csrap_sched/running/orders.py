"""What an answer asks for beyond its grants. An order is a change of the State, when it is due."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from csrap_sched.lte.tables import GRANT_DELAY_MS, SLOTS
from csrap_sched.scheduling.decision import Decision
from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.state import State

Order = Callable[[State], State]


def to_camera(control_delay_ms: float) -> tuple[int, float]:
    """The frames for which an order to a camera waits here, and the ms that it then still takes."""
    frames = max(math.ceil(control_delay_ms / SLOTS) - 1, 0)
    return frames, control_delay_ms - SLOTS * frames


def orders_of(frame: Frame, decision: Decision) -> Iterator[tuple[int, Order]]:
    """Each with its delay in frames."""
    _, selected, _, offsets_db, rungs, restarts, mask = decision
    delay, _ = to_camera(frame.control_delay_ms)
    if selected != frame.previous or frame._state.streaming is None:
        yield delay, lambda state: replace(state, streaming=selected)
    if rungs is not None:
        yield delay, lambda state: replace(state, rungs=np.where(rungs < 0, state.rungs, rungs))
    if restarts:
        counts = np.bincount(restarts, minlength=frame.cameras)
        yield delay, lambda state: replace(state, restarts=state.restarts + counts)
    if offsets_db is not None:
        # From the first frame on air after the delay. This one keeps the powers of its plan.
        frames = max(math.ceil((frame.control_delay_ms - GRANT_DELAY_MS) / SLOTS), 1)
        yield frames, lambda state: state.with_power_offsets(offsets_db)
    if mask is not None:
        yield 0, lambda state: replace(state, allowed_rbs=mask)


class Orders:
    """The one queue of all that takes effect later."""

    def __init__(self) -> None:
        self._due: dict[int, list[Order]] = defaultdict(list)

    def place(self, index: int, order: Order) -> None:
        self._due[index].append(order)

    def carry_out(self, index: int, state: State) -> State:
        for order in self._due.pop(index, ()):
            state = order(state)
        return state
