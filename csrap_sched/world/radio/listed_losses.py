"""Losses from a file, matched with a scenario's UEs and live cells."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from csrap_sched.errors import InputError, suggestion
from csrap_sched.readers.losses import MOST_DB, Loss, read_losses
from csrap_sched.readers.records import some
from csrap_sched.scheduling.problem import phone_ids
from csrap_sched.support.arrays import Array
from csrap_sched.world.radio.masts import Layout


def listed_losses(
    path: Path, camera_ids: Sequence[str], phones: int, layout: Layout, notes: list[str]
) -> Array:
    """[ue, cell]: of the cameras, and of the phones too if the file has any of theirs."""
    (rows, ways), ue_ids = read_losses(path), (*camera_ids, *phone_ids(phones))
    ue, ues_by = _numbers(path, rows, "camera", ways[0], ue_ids)
    cell, cells_by = _numbers(path, rows, "cell", ways[1], layout.live.name.tolist())
    count = len(ue_ids) if max(ue) >= len(camera_ids) else len(camera_ids)
    loss_db = np.full((count, len(layout.live)), np.nan)
    for link, row in zip(zip(ue, cell, strict=True), rows, strict=True):
        if not np.isnan(loss_db[link]) and loss_db[link] != row.loss_db:
            raise InputError(
                f"{path}, {row.place}: camera {row.camera!r} has another loss to cell "
                f"{row.cell!r} further up."
            )
        loss_db[link] = row.loss_db
    is_heard = np.isfinite(loss_db)
    if unheard := [ue_ids[row] for row in np.flatnonzero(~is_heard.any(axis=1))]:
        raise InputError(
            f"{path}: {len(unheard)} of the scenario's {count} UEs have no loss to any cell: "
            f"{some(unheard, 4)}. Add their rows, or leave them out of the site."
        )
    remarks = [f"the losses of {count} UEs, which go by {ues_by}, to cells that go by {cells_by}"]
    if silent := int((~is_heard).sum()):
        remarks.append(f"{silent:,} of the {loss_db.size:,} pairs have none, and carry no signal")
    remarks += ["the phones keep the model's"] * (count < len(ue_ids))
    remarks += ["the background's UEs keep the model's"] * (layout.background is not None)
    notes.append(f"{path.name}: {'; '.join(remarks)}.")
    return np.where(is_heard, loss_db, MOST_DB)


def _numbers(
    path: Path, rows: list[Loss], column: str, way: str, ids: Sequence[str]
) -> tuple[list[int], str]:
    """Each row's UE or cell, and whether the file names them by their numbers or their ids."""
    names = [getattr(row, column) for row in rows]
    counts = Counter(ids)  # a site's sectors share one
    by_id = {name: number for number, name in enumerate(ids) if counts[name] == 1}
    whole = {name: re.fullmatch(r"(\d{1,9})([.,]0*)?", name) for name in set(names)}
    by_number = {name: int(m[1]) for name, m in whole.items() if m and int(m[1]) < len(ids)}
    if not way and whole.keys() <= by_id.keys() & by_number.keys():
        for name in sorted(name for name in whole if by_id[name] != by_number[name])[:1]:
            raise InputError(
                f"{path}: {name!r} is the id of one {column}, and the number from 0 of another. "
                f"Say which is meant, by the header {column}_id or {column}_number."
            )
    is_by_id = way == "id" if way else len(by_id.keys() & whole.keys()) > len(by_number)
    known = by_id if is_by_id else by_number
    for row, name in zip(rows, names, strict=True):
        if name not in known:
            fault = (
                f"{counts[name]} {column}s share the id {name!r:.60}, so it cannot name one."
                if counts[name] > 1
                else f"there is no {column} {name!r:.60}.{suggestion(name, by_id)} "
                "If the site's window leaves it out, leave out its rows."
            )
            raise InputError(
                f"{path}, {row.place}: {fault} `csrap site --json` lists the {column}s with their "
                f"ids; their numbers go from 0 to {len(ids) - 1}, in that order."
            )
    return [known[name] for name in names], "id" if is_by_id else "number from 0"
