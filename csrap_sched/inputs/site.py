"""Puts the files of cameras, targets, tracks, masts and buildings on one ground."""

from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.inputs.places import listed_cameras, listed_targets
from csrap_sched.inputs.register.layout import layout_from_file
from csrap_sched.inputs.tracks import listed_tracks
from csrap_sched.readers.site.outlines import read_outlines
from csrap_sched.readers.site.places import Places
from csrap_sched.readers.tracks.formats import read_tracks
from csrap_sched.readers.video.traces import read_trace
from csrap_sched.scenario.motion_settings import STREETS
from csrap_sched.scenario.settings import Scenario
from csrap_sched.scenario.site_settings import MAX_CAMERAS, MAX_TARGETS
from csrap_sched.support.arrays import Array
from csrap_sched.world.inputs import Inputs
from csrap_sched.world.radio import tr38901
from csrap_sched.world.radio.channel import reach_m
from csrap_sched.world.radio.masts import Masts, built_in_layout
from csrap_sched.world.site.buildings import make_buildings
from csrap_sched.world.site.geography import Ground, crop_advice, find_ground

FAR_SHARE = 0.1  # with more cameras than this out of reach, the cells cannot serve a site


def read_site(scenario: Scenario) -> Inputs:
    site, video = scenario.site, scenario.video
    clip = read_trace(Path(video.trace), video) if video.trace else None
    notes = [f"{Path(video.trace or '').name}: {clip.describe(video)}."] if clip else []
    notes += [
        f"The failure of {failure.camera} at {failure.at_s:g} s lies past the measured window."
        for failure in scenario.failures
        if failure.at_s >= scenario.duration_s
    ]
    sources = {"camera": site.cameras, "target": site.targets, "mast": scenario.network.sites}
    files = {r: Places(Path(s), r, scenario) for r, s in sources.items() if isinstance(s, str)}
    from_file = scenario.motion.tracks not in (None, STREETS)
    moving = [read_tracks(Path(str(scenario.motion.tracks)), scenario)] if from_file else []
    if not (files or moving):
        placing = (site.window_m, site.centre_lat, site.centre_x_m, site.enb_x_m, site.buildings)
        if any(value is not None for value in placing):
            raise InputError(
                "A window, buildings and site.enb_x_m apply to files, but site.cameras and "
                "site.targets are both counts."
            )
        return Inputs(clip=clip, ground=find_ground(site, []), notes=tuple(notes))
    placed_by = [(places.points, places.are_degrees) for places in files.values()]
    ground = find_ground(site, placed_by + [(file.points, file.are_degrees) for file in moving])
    cameras = targets = buildings = too_wide = layout = tracks = moving_targets = None
    warnings = [warning for places in files.values() for warning in places.warnings]
    warnings += [f"{file.path.name}: {warning}" for file in moving for warning in file.warnings]
    if "mast" in files:
        layout = layout_from_file(scenario, files["mast"], ground, notes, warnings)
    masts = (layout or built_in_layout(scenario)).live
    if "camera" in files:
        ids, xy_m, rows = _crop(files["camera"], "camera", MAX_CAMERAS, ground, notes)
        cameras = listed_cameras(ids, xy_m, rows, site, notes)
        too_wide = _too_wide(files["camera"].path, "cameras", xy_m, scenario, masts, ground, notes)
    if "target" in files:
        ids, xy_m, rows = _crop(files["target"], "target", MAX_TARGETS, ground, notes)
        targets = listed_targets(ids, xy_m, rows, site)
        if not cameras:
            too_wide = _too_wide(
                files["target"].path, "targets", xy_m, scenario, masts, ground, notes
            )
    elif moving:
        tracks, moving_targets = listed_tracks(moving[0], scenario, ground, notes)
        if not cameras:
            notes.append("site.cameras is a count, so they are placed where the tracks begin.")
            starts = tracks.first_xy_m
            too_wide = _too_wide(moving[0].path, "tracks", starts, scenario, masts, ground, notes)
    elif cameras:
        notes.append(
            f"site.targets is a count, so {site.targets} are placed in the cameras' views."
        )
    if site.buildings:
        walls, remarks = read_outlines(Path(site.buildings), site)
        if not ground.on_globe:
            raise InputError("site.buildings is on the map: give site.enb_lat and site.enb_lon.")
        corner = np.full((1, 2), site.size_m / 2)  # of the square in which counts are placed
        placed = [part.xy_m for part in (cameras or tracks, targets) if part]
        points = np.vstack(placed or [corner, -corner])
        blocks_radio = scenario.channel.model in tr38901.SHADOWING
        if blocks_radio:  # wherever a link can run, from a phone or a counted camera too
            half_m = scenario.network.spacing_m if isinstance(sources["mast"], int) else 0
            ends = masts.xy_m - half_m, masts.xy_m + half_m, corner, -corner
            points = np.vstack(
                [points, *ends, np.add(ground.centre_m, [[(site.window_m or 0) / 2]])]
            )
        around_m = np.abs(points - ground.centre_m).max() + site._view_distance_m
        buildings = make_buildings(walls, ground, around_m)
        count = len(buildings.outlines())
        skipped = "".join(f"; {remark}" for remark in remarks)
        what = "views and the radio's line of sight" if blocks_radio else "views"
        notes.append(f"{Path(site.buildings).name}: {count} buildings block {what}{skipped}.")
        if blocks_radio and cameras and (inside := buildings.is_indoors(cameras.xy_m).sum()):
            notes.append(f"{inside} cameras lie inside an outline, and have the loss of its walls.")
    found = cameras, targets or moving_targets, buildings, clip, ground
    return Inputs(*found, tuple(notes), too_wide, layout, warnings=tuple(warnings), tracks=tracks)


def _crop(
    places: Places, role: str, limit: int, ground: Ground, notes: list[str]
) -> tuple[tuple[str, ...], Array, list[dict[str, Any]]]:
    xy_m = ground.metres(places.points, places.are_degrees)
    kept = np.flatnonzero(ground.inside(xy_m))
    if not len(kept):
        raise InputError(
            f"{places.path}: none of its {len(xy_m):,} {role}s is inside the window. "
            f"{crop_advice(ground, xy_m, ground.window_m or 500)}"
        )
    if len(kept) > limit:
        raise InputError(
            f"{places.path}: {len(kept):,} {role}s are over the limit of {limit:,}. "
            f"{crop_advice(ground, xy_m)}"
        )
    ids, details = places.take(kept.tolist())
    cropped = [f"{len(xy_m) - len(kept):,} cropped as outside the window"] * (len(kept) < len(xy_m))
    notes.append(places.note(*cropped, f"{len(kept):,} {role}s kept"))
    return tuple(ids), xy_m[kept], details


def _too_wide(
    path: Path,
    what: str,
    xy_m: Array,
    scenario: Scenario,
    masts: Masts,
    ground: Ground,
    notes: list[str],
) -> str | None:
    distance_m = np.linalg.norm(xy_m[:, None] - masts.site_xy_m, axis=2).min(axis=1)
    reach, is_alone = reach_m(scenario, masts), scenario.network.sites is None
    far = int((distance_m > reach).sum())
    problem = (
        f"{far} of its {len(xy_m)} {what} lie beyond the uplink's reach of {reach / 1000:.1f} km, "
        f"up to {distance_m.max() / 1000:,.1f} km from the {'eNB' if is_alone else 'nearest mast'}"
    )
    if scenario.channel.losses:  # and not the distances decide
        return None
    if far > FAR_SHARE * len(xy_m):
        who = "no one cell can" if is_alone else "these cells cannot"
        return (
            f"{path}: {who} serve this site: {problem}. Spread cells over it with network.sites "
            f"and network.spacing_m, if you want it whole. {crop_advice(ground, xy_m)}"
        )
    if far:
        notes.append(f"{path.name}: {problem}. site.window_m would crop them.")
    return None
