"""Losses from a file, matched with a scenario's UEs and live cells."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from unicodedata import normalize

import numpy as np

from csrap_sched.errors import InputError, suggestion
from csrap_sched.readers.plausibility.levels import check_losses
from csrap_sched.readers.radio.losses import MOST_DB, Loss, read_losses
from csrap_sched.readers.records import some
from csrap_sched.scenario.settings import Scenario
from csrap_sched.scheduling.setup import phone_ids
from csrap_sched.support.arrays import Array
from csrap_sched.world.radio.antenna import peak_gain_db
from csrap_sched.world.radio.masts import Layout, Masts, lines_to
from csrap_sched.world.radio.propagation import free_space_db
from csrap_sched.world.site.deployment import placed_ids
from csrap_sched.world.site.views import Cameras


def listed_losses(
    scenario: Scenario,
    cameras: Cameras | None,
    layout: Layout,
    notes: list[str],
    warnings: list[str],
) -> Array:
    """[ue, cell]: of the cameras, and of the phones too if the file has any of theirs."""
    path = Path(str(scenario.channel.losses))
    camera_ids = cameras.ids if cameras else placed_ids(scenario.site)
    rows, ways, station_header, assumed, doubts = read_losses(path)
    if station_header and len(layout.live) > len(layout.live.first_cells):
        raise InputError(
            f"{path}: {station_header!r} names base stations, but here they have sectors. Give a "
            "loss to each cell under the header `cell`, or set network.sectors = 1."
        )
    ue_ids = (*camera_ids, *phone_ids(scenario.phones.count))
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
    least_db = _least_db(scenario, cameras, layout.live, count)[ue, cell]
    doubts += check_losses(loss_db[ue, cell], least_db, [row.place for row in rows], path)
    warnings += [f"{path.name}: {doubt}" for doubt in doubts]
    remarks = [f"the losses of {count} UEs, which go by {ues_by}, to cells that go by {cells_by}"]
    if silent := int((~is_heard).sum()):
        remarks.append(f"{silent:,} of the {loss_db.size:,} pairs have none, and carry no signal")
    remarks += ["the phones keep the model's"] * (count < len(ue_ids))
    remarks += ["the background's UEs keep the model's"] * (layout.background is not None)
    notes.append(f"{path.name}: {'; '.join(remarks + assumed)}.")
    return np.where(is_heard, loss_db, MOST_DB)


def _least_db(scenario: Scenario, cameras: Cameras | None, masts: Masts, ues: int) -> Array:
    """[ue, cell]: in free space, on the beam's axis. A UE that we place may stand at the mast."""
    ground_m = np.zeros((ues, len(masts)))
    if cameras:
        lines = lines_to(scenario, masts, cameras.xy_m)
        ground_m[: len(lines)] = np.linalg.norm(lines, axis=2)[:, masts.site]
    distance_m = np.hypot(ground_m, masts.height_m - scenario.site.camera_height_m)
    sector_db = peak_gain_db(scenario.network.antenna_elements)
    gain_db = np.where(np.isnan(masts.bearing_deg), scenario.channel.antenna_gain_db, sector_db)
    return free_space_db(scenario.channel, distance_m) - gain_db


def _numbers(
    path: Path, rows: list[Loss], column: str, way: str, ids: Sequence[str]
) -> tuple[list[int], str]:
    """Each row's UE or cell, and whether the file names them by their numbers or their ids."""
    names = [normalize("NFC", getattr(row, column)) for row in rows]
    ids = [normalize("NFC", name) for name in ids]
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
