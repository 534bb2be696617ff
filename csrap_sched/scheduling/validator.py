"""The one check that every scheduler's answer passes before an engine acts on it."""

from collections.abc import Iterable, Mapping
from operator import index
from typing import Any, NoReturn

import numpy as np

from csrap_sched.errors import GrantError
from csrap_sched.lte.power import MAX_OFFSET_DB
from csrap_sched.lte.tables import MAX_MCS
from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Grant, Plan, plain_grant
from csrap_sched.scheduling.masks import checked_mask
from csrap_sched.support.arrays import Array


def validate(frame: Frame, answer: Any) -> tuple[list[Grant], tuple[int, ...]]:
    """Return the grants, with plain integers, and the selected cameras in rising order."""
    if isinstance(answer, Grant) or not isinstance(answer, Iterable):
        raise GrantError(
            f"Frame {frame.index}: the scheduler returned {answer!r}. "
            "It must return an iterable of Grants, such as a list."
        )
    setup, lte = frame._setup, frame._links.lte
    ues, slots = len(setup.ue_ids), setup.slots
    first, stop = setup.band.usable.start, setup.band.usable.stop
    any_length = not setup.band.dft_lengths
    max_mcs = lte.max_mcs if lte else MAX_MCS
    cell_of = frame._state.cell_list
    used = [0] * (slots * setup.cells)
    sending = [0] * slots
    grants: list[Grant] = []
    for grant in answer:
        if type(grant) is not Grant:
            grant = _as_grant(frame, grant)
        ue, slot, start, length, mcs = grant
        if not (
            type(ue) is type(slot) is type(start) is type(length) is int
            and (mcs is None or type(mcs) is int)
        ):
            ue, slot, start, length, mcs = grant = _as_grant(frame, grant)
        if not 0 <= ue < ues:
            _refuse(frame, grant, f"the camera must be from 0 to {ues - 1}")
        if not 0 <= slot < slots:
            _refuse(frame, grant, f"the slot must be from 0 to {slots - 1}")
        if length < 1:
            _refuse(frame, grant, "a run has at least one RB")
        if start < first or start + length > stop:
            kept = "; the others are kept for PUCCH" if first else ""
            _refuse(frame, grant, f"its RBs must lie from {first} to {stop - 1}{kept}")
        if not (any_length or setup.band.allowed[length]):
            _refuse(frame, grant, "with radio.dft_lengths, a length must be 2^a·3^b·5^c")
        if mcs is not None and not 0 <= mcs <= max_mcs:
            _refuse(frame, grant, f"the MCS must be from 0 to {max_mcs} (radio.max_mcs)")
        run = ((1 << length) - 1) << start
        place = cell_of[ue] * slots + slot
        if used[place] & run or sending[slot] >> ue & 1:
            _refuse_clash(frame, grant, grants)
        used[place] |= run
        sending[slot] |= 1 << ue
        grants.append(grant)
    if isinstance(answer, Plan) and answer.selected is not None:
        return grants, _selection(frame, answer.selected)
    return grants, tuple(sorted({grant[0] for grant in grants if grant[0] < frame.cameras}))


def power_offsets(frame: Frame, answer: Any) -> Array | None:
    """[camera]: those that the answer sets, with NaN for the cameras that it leaves alone."""
    name = "power_offsets_db"
    if (offsets := _by_camera(frame, answer, name)) is None:
        return None
    if (np.abs(offsets) > MAX_OFFSET_DB).any():
        _refuse_order(frame, name, f"each must be from -{MAX_OFFSET_DB} to {MAX_OFFSET_DB} dB")
    if (np.abs(offsets) > 0).any() and not frame.has_power_control:
        _refuse_order(frame, name, "it is added to P0, which needs radio.power_control")
    return offsets


def rungs(frame: Frame, answer: Any) -> Array | None:
    """[camera]: 0 for the rate that it started with, from 1 for a rung, and -1 to leave it."""
    if (rates := _by_camera(frame, answer, "rates_kbps")) is None:
        return None
    own, ladder = frame._setup.own_rates_kbps, frame.rungs_kbps
    if own is None:
        _refuse_order(frame, "rates_kbps", "the video here is not the scheduler's to change")
    options = np.column_stack([own, np.broadcast_to(ladder, (frame.cameras, len(ladder)))])
    matches = np.abs(options - rates[:, None]) <= 1e-6 * options
    for rate in rates[~matches.any(axis=1) & ~np.isnan(rates)][:1]:
        listed = ", ".join(f"{rung:g}" for rung in ladder)
        _refuse_order(frame, "rates_kbps", f"{rate:g} is none of video.rungs_kbps: {listed}")
    return np.where(np.isnan(rates), -1, matches.argmax(axis=1))


def restarts(frame: Frame, answer: Any) -> tuple[int, ...]:
    if not (isinstance(answer, Plan) and answer.restarts):
        return ()
    return _selection(frame, answer.restarts, "restarted")


def allowed_rbs(frame: Frame, answer: Any) -> Array | None:
    """The mask that the answer sets."""
    given = answer.allowed_rbs if isinstance(answer, Plan) else None
    return None if given is None else checked_mask(frame, given)


def _by_camera(frame: Frame, answer: Any, name: str) -> Array | None:
    given = getattr(answer, name) if isinstance(answer, Plan) else None
    if given is None:
        return None
    try:
        cameras = [*map(index, given if isinstance(given, Mapping) else range(frame.cameras))]
        values = np.array(list(given.values() if isinstance(given, Mapping) else given), float)
    except (TypeError, ValueError):
        values, cameras = np.zeros(1), []
    if values.shape != (len(cameras),) or not all(0 <= c < frame.cameras for c in cameras):
        rule = f"give a number for each of the {frame.cameras} cameras, or map cameras to numbers"
        _refuse_order(frame, name, rule)
    for place in np.flatnonzero(np.isnan(values))[:1]:
        _refuse_order(frame, name, f"that of camera {cameras[place]} is not a number")
    by_camera = np.full(frame.cameras, np.nan)
    by_camera[cameras] = values
    return by_camera


def _refuse_order(frame: Frame, name: str, rule: str) -> NoReturn:
    raise GrantError(f"Frame {frame.index}: {name} is refused: {rule}.")


def _as_grant(frame: Frame, item: Any) -> Grant:
    try:
        return plain_grant(Grant(*item))
    except TypeError:
        _refuse(frame, item, "a grant is Grant(camera, slot, start, length), in whole numbers")


def _selection(frame: Frame, selected: list[Any], word: str = "selected") -> tuple[int, ...]:
    if tuple(selected) == frame.previous and type(selected[0] if selected else 0) is int:
        return frame.previous
    for camera in selected:
        is_index = isinstance(camera, int | np.integer) and not isinstance(camera, bool)
        if not (is_index and 0 <= camera < frame.cameras):
            raise GrantError(
                f"Frame {frame.index}: {word} camera {camera!r} is refused: "
                f"it must be an index from 0 to {frame.cameras - 1}."
            )
    return tuple(sorted(set(map(int, selected))))


def _refuse_clash(frame: Frame, grant: Grant, earlier: list[Grant]) -> NoReturn:
    cell_of = frame._state.cell_list
    same_slot = [
        g for g in earlier if g.slot == grant.slot and cell_of[g.camera] == cell_of[grant.camera]
    ]
    for other in same_slot:
        if other.camera == grant.camera:
            _refuse(frame, grant, f"a camera gets one grant per subframe, and it has {other}")
    other = next(
        other
        for other in same_slot
        if other.start < grant.start + grant.length and grant.start < other.start + other.length
    )
    _refuse(
        frame,
        grant,
        f"it overlaps {other}" + f" in cell {cell_of[grant.camera]}" * (frame.cells > 1),
    )


def _refuse(frame: Frame, grant: object, rule: str) -> NoReturn:
    raise GrantError(f"Frame {frame.index}: {grant!r} is refused: {rule}.")
