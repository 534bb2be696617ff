"""A scheduler's answer, checked and in the one form that the full stack acts on."""

from typing import Any, NamedTuple

from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Grant, Plan
from csrap_sched.scheduling.masks import require_within
from csrap_sched.scheduling.notes import Notes, plain_notes
from csrap_sched.scheduling.state import State
from csrap_sched.scheduling.validator import allowed_rbs, power_offsets, restarts, rungs, validate
from csrap_sched.support.arrays import Array


class Decision(NamedTuple):
    grants: list[Grant]  # the very list of the frame before, if they are the same
    selected: tuple[int, ...]
    notes: Notes
    power_offsets_db: Array | None = None  # [camera], NaN where it stays
    rungs: Array | None = None  # [camera], as `validator.rungs` numbers them
    restarts: tuple[int, ...] = ()
    allowed_rbs: Array | None = None  # [ue, rb], or None where it stays


def checked(frame: Frame, answer: Any) -> Decision:
    """Raises a GrantError for what cannot be carried out."""
    grants, selected = validate(frame, answer)
    orders = power_offsets(frame, answer), rungs(frame, answer), restarts(frame, answer)
    new_mask = allowed_rbs(frame, answer)
    if (mask := frame._state.allowed_rbs if new_mask is None else new_mask) is not None:
        require_within(frame, grants, mask)
    notes = plain_notes(answer.notes) if isinstance(answer, Plan) and answer.notes else {}
    return Decision(grants, selected, notes, *orders, new_mask)


class Referee:
    """Checks one run's answers. A plain list that equals the last is not checked again."""

    def __init__(self) -> None:
        self._last: tuple[State, Decision] | None = None

    def __call__(self, frame: Frame, answer: Any) -> Decision:
        if type(answer) is Decision:
            return answer
        if self._last and self._last[0] is frame._state and _same(answer, self._last[1].grants):
            return self._last[1]
        decision = checked(frame, answer)
        self._last = (frame._state, decision) if type(answer) is list else None
        return decision


def _same(answer: Any, grants: list[Grant]) -> bool:
    try:
        return type(answer) is list and answer == grants
    except ValueError:  # it holds arrays
        return False
