"""Which masts of a file are live, and which are the background."""

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.inputs.register import doubts
from csrap_sched.inputs.register.sectors import Sectors
from csrap_sched.readers.site.places import Places
from csrap_sched.scenario.settings import MAX_CELLS, Scenario
from csrap_sched.support.arrays import Array
from csrap_sched.world.radio import masts
from csrap_sched.world.radio.masts import Layout, Masts
from csrap_sched.world.site.geography import Ground
from csrap_sched.world.site.hexagons import hexagonal_grid

BACKGROUND_SITES = 18  # the nearest of those that are not live
MAX_BACKGROUND_CELLS = 1_200
SAME_PLACE_M = 1
MAX_ROWS_OF_A_MAST = 500
_CROP = "Crop them with site.window_m, or pick some with site.mast_tags."


def layout_from_file(
    scenario: Scenario, file: Places, ground: Ground, notes: list[str], warnings: list[str]
) -> Layout:
    """The masts in the window are live, or with none there the nearest one."""
    xy_m = ground.metres(file.points, file.are_degrees)
    rows_at = _nearest_masts(file, xy_m, ground)
    inside = sorted(
        row for row, is_in in zip(rows_at, ground.inside(xy_m[[*rows_at]]), strict=True) if is_in
    )
    live = [rows_at.pop(row) for row in inside or list(rows_at)[:1]]
    if len(live) > MAX_CELLS:
        raise _too_many(file, f"{len(live):,} masts")
    others: list[list[int]] = []
    for rows in rows_at.values() if scenario.network.background_load else ():
        if len(others) < BACKGROUND_SITES and (sound := file.readable(rows)):
            others.append(sound)
    sectors = Sectors(scenario, file, xy_m, [*live, *others])
    cells, background = sectors.cells(live), None
    if len(cells) > MAX_CELLS:
        raise _too_many(file, f"{len(cells):,} cells")
    parts = [f"{len(live)} live masts with {len(cells)} cells"]
    if not inside:
        parts.append("none is in the window, so the nearest is live")
    if others:
        background = sectors.cells(others)
        parts.append(f"the {len(others)} nearest others are the background")
    elif scenario.network.background_load:
        background = _grid_around(scenario, cells)
        parts.append("it has no others, so the background is a grid around them")
    elif rows_at:
        parts.append("the others are left out, as network.background_load is 0")
    if background and len(background) > MAX_BACKGROUND_CELLS:
        raise InputError(
            f"{file.path}: {len(background):,} background cells are over the limit of "
            f"{MAX_BACKGROUND_CELLS:,}. Pick fewer rows with site.mast_tags, or set "
            "network.background_load to 0."
        )
    said, warned = doubts.about(scenario, file, cells, live, others)
    notes += [file.note(*parts, *sectors.remarks(), *said), *sectors.defaults(live)]
    warnings += [f"{file.path.name}: {warning}" for warning in warned]
    return Layout(cells, background)


def _nearest_masts(file: Places, xy_m: Array, ground: Ground) -> dict[int, list[int]]:
    """The rows of each mast that may be needed, by its first row. The nearest mast comes first."""
    distance_m, is_inside = np.hypot(*(xy_m - ground.centre_m).T), ground.inside(xy_m)
    most_outside = (BACKGROUND_SITES + 2) * MAX_ROWS_OF_A_MAST
    outside = np.flatnonzero(~is_inside)
    nearest = outside[np.argsort(distance_m[outside], kind="stable")[:most_outside]]
    rows = np.sort(np.append(np.flatnonzero(is_inside), nearest))
    _, example, counts = np.unique(
        xy_m[rows] // SAME_PLACE_M, axis=0, return_index=True, return_counts=True
    )
    if counts.max() > MAX_ROWS_OF_A_MAST:
        raise _crowded(file, rows[example[counts.argmax()]])
    if is_inside.sum() > MAX_CELLS * MAX_ROWS_OF_A_MAST:
        raise _too_many(file, f"the masts of {is_inside.sum():,} rows")
    rows_at: dict[int, list[int]] = {}
    for row, first in zip(
        rows.tolist(), rows[_first_at_each_place(xy_m[rows])].tolist(), strict=True
    ):
        rows_at.setdefault(first, []).append(row)
    for first in (first for first, own in rows_at.items() if len(own) > MAX_ROWS_OF_A_MAST):
        raise _crowded(file, first)
    return {first: rows_at[first] for first in sorted(rows_at, key=distance_m.__getitem__)}


def _first_at_each_place(xy_m: Array) -> Array:
    """[point]: the first of those that it is joined to by steps of up to SAME_PLACE_M."""
    from scipy.spatial import KDTree

    tree, first = KDTree(xy_m), np.arange(len(xy_m))
    for point, place in enumerate(xy_m):
        first[point] = first[tree.query_ball_point(place, SAME_PLACE_M)].min()
    return first


def _crowded(file: Places, row: int) -> InputError:
    return InputError(
        f"{file.path}, {file.rows([row])[0].place}: the rows at this place are over the limit of "
        f"{MAX_ROWS_OF_A_MAST} for one mast. Pick fewer with site.mast_tags."
    )


def _too_many(file: Places, what: str) -> InputError:
    return InputError(f"{file.path}: {what} are over the limit of {MAX_CELLS} live cells. {_CROP}")


def _grid_around(scenario: Scenario, live: Masts) -> Masts:
    """The points of the grid that lie near the live sites, but leave them their own ground."""
    spacing_m, sites = scenario.network.spacing_m, live.site_xy_m
    steps = np.round((sites - sites[0]) / (np.sqrt(3), 1) / spacing_m) * (np.sqrt(3), 1)
    near_each = steps[:, None] + hexagonal_grid(4)  # all on one lattice
    points = sites[0] + np.unique(near_each.reshape(-1, 2).round(6), axis=0) * spacing_m
    gap = np.linalg.norm(points[:, None] - sites, axis=2).min(axis=1) / spacing_m
    return masts.masts_at(scenario, points[(gap > 0.75) & (gap < 2.1)], "grid {}")
