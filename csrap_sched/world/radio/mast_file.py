"""The cells of a user's file of masts, and which of them are live."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.arrays import Array
from csrap_sched.errors import InputError
from csrap_sched.readers.site.places import Places
from csrap_sched.scenario.settings import MAX_CELLS, Scenario
from csrap_sched.world.radio import masts
from csrap_sched.world.radio.masts import Layout, Masts
from csrap_sched.world.site.geography import Ground

BACKGROUND_SITES = 18  # the nearest of those that are not live
SAME_PLACE_M = 1


def layout_from_file(scenario: Scenario, file: Places, ground: Ground, notes: list[str]) -> Layout:
    """The masts in the window are live, or with none there the nearest one."""
    xy_m = ground.metres(file.points, file.are_degrees)
    site_of_row = _first_row_at_each_place(xy_m)
    first_rows = np.unique(site_of_row)
    nearest_first = first_rows[np.argsort(np.hypot(*(xy_m[first_rows] - ground.centre_m).T))]
    is_inside = ground.inside(xy_m[nearest_first])
    live = np.sort(nearest_first[is_inside] if is_inside.any() else nearest_first[:1])
    if len(live) > MAX_CELLS:
        raise _too_many(file, f"{len(live):,} masts")

    others = nearest_first[~np.isin(nearest_first, live)][:BACKGROUND_SITES]
    sites = np.append(live, others) if scenario.network.background_load else live
    used = np.flatnonzero(np.isin(site_of_row, sites)).tolist()
    given = dict(zip(used, zip(*file.take(used), strict=True), strict=True))

    def cells_of(sites: Array) -> Masts:
        rows = [np.flatnonzero(site_of_row == site).tolist() for site in sites]
        return _cells(scenario, file.path, xy_m, given, rows)

    cells = cells_of(live)
    if len(cells) > MAX_CELLS:
        raise _too_many(file, f"{len(cells):,} cells")
    parts = [f"{len(live)} live masts with {len(cells)} cells"]
    if not is_inside.any():
        parts.append("none is in the window, so the nearest is live")
    background = None
    if scenario.network.background_load and len(others):
        background = cells_of(others)
        parts.append(f"the {len(others)} nearest others are the background")
    elif scenario.network.background_load:
        background = _grid_around(scenario, cells)
        parts.append("it has no others, so the background is a grid around them")
    elif len(others):
        parts.append("the others are left out, as network.background_load is 0")
    notes.append(file.note(*parts))
    _note_defaults(scenario, [given[row][1] for row in live], notes)
    return Layout(cells, background)


def _first_row_at_each_place(xy_m: Array) -> Array:
    """[row]: the first row that stands within SAME_PLACE_M of it."""
    from scipy.spatial import KDTree

    # Rows at the very same point go as one, or their pairs could be countless.
    _, leaders, leader_of = np.unique(xy_m, axis=0, return_index=True, return_inverse=True)
    first, rows = np.arange(len(xy_m)), np.sort(leaders)
    for earlier, later in sorted(KDTree(xy_m[rows]).query_pairs(SAME_PLACE_M)):
        first[rows[later]] = min(first[rows[later]], first[rows[earlier]])
    return first[leaders[leader_of.ravel()]]


def _too_many(file: Places, what: str) -> InputError:
    return InputError(
        f"{file.path}: {what} are over the limit of {MAX_CELLS} live cells. "
        "Crop them with site.window_m, or pick some with site.mast_tags."
    )


def _cells(
    scenario: Scenario,
    path: Path,
    xy_m: Array,
    by_row: Mapping[int, tuple[str, dict[str, Any]]],
    rows_by_site: list[list[int]],
) -> Masts:
    """`by_row` has the id and the details of each row."""
    cells = []
    for site, rows in enumerate(rows_by_site):
        heights = (by_row[row][1]["height"] for row in rows if "height" in by_row[row][1])
        height_m = next(heights, masts.mast_height_m(scenario))
        aims: set[str] = set()
        for row in rows:
            own, given = by_row[row]
            name = f"{path}: {own!r} stands where {by_row[rows[0]][0]!r} does"
            if given.get("height", height_m) != height_m:
                raise InputError(f"{name}, at another height. The cells of a mast share one.")
            for bearing in given.get("heading") or masts.sector_bearings(scenario.network.sectors):
                if (aim := f"{bearing % 360:g}") in aims:
                    raise InputError(
                        f"{name}, and faces the same way. Give each row its bearing, or pick one "
                        "band or operator with site.mast_tags."
                    )
                aims.add(aim)
                tilt_deg = _tilt_deg(given, scenario)
                cells.append((own, site, xy_m[rows[0]], height_m, bearing, tilt_deg))
    name, site_of, *numbers = zip(*cells, strict=True)
    return Masts(np.array(name), np.array(site_of), *(np.array(each, float) for each in numbers))


def _tilt_deg(given: dict[str, Any], scenario: Scenario) -> float:
    """A mechanical and an electrical tilt add up, along the bearing."""
    parts = [given[name] for name in ("tilt", "mechanical_tilt") if name in given]
    return sum(parts) if parts else scenario.network.tilt_deg


def _grid_around(scenario: Scenario, live: Masts) -> Masts:
    """The points of the grid that lie near the live sites, but leave them their own ground."""
    spacing_m, sites = scenario.network.spacing_m, live.site_xy_m
    steps = np.round((sites - sites[0]) / (np.sqrt(3), 1) / spacing_m) * (np.sqrt(3), 1)
    near_each = steps[:, None] + masts.hexagonal_grid(4)  # all on one lattice
    points = sites[0] + np.unique(near_each.reshape(-1, 2).round(6), axis=0) * spacing_m
    gap = np.linalg.norm(points[:, None] - sites, axis=2).min(axis=1) / spacing_m
    return masts.masts_at(scenario, points[(gap > 0.75) & (gap < 2.1)], "grid {}")


def _note_defaults(scenario: Scenario, rows: list[dict[str, Any]], notes: list[str]) -> None:
    network = scenario.network
    aim = "radiate all round" if network.sectors == 1 else "get sectors at 0°, 120° and 240°"
    gaps = (
        ("heading", f"have no bearing and {aim} (network.sectors)"),
        ("height", f"are {masts.mast_height_m(scenario):g} m high (network.height_m)"),
        ("tilt", f"are tilted by {network.tilt_deg:g}° (network.tilt_deg)"),
    )
    given = [{name.removeprefix("mechanical_") for name in row} for row in rows]
    counts = ((sum(name not in row for row in given), what) for name, what in gaps)
    if filled := [f"{count} {what}" for count, what in counts if count]:
        notes.append(f"Defaults for masts: {'; '.join(filled)}.")
