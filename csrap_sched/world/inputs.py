"""What a scenario's files hold. Read once, where the user is, and sent along with each run."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.pictures.scene import Scene
from csrap_sched.readers.plausibility.movement import check_near
from csrap_sched.readers.site.outlines import read_outlines
from csrap_sched.readers.site.places import Places
from csrap_sched.readers.tracks.formats import read_tracks
from csrap_sched.readers.video.clip import Clip
from csrap_sched.readers.video.traces import read_trace
from csrap_sched.scenario.motion_settings import STREETS
from csrap_sched.scenario.settings import Scenario
from csrap_sched.scenario.site_settings import MAX_CAMERAS, MAX_TARGETS
from csrap_sched.support.arrays import Array
from csrap_sched.world.motion.listed import check_motion, listed_tracks
from csrap_sched.world.motion.tracks import Tracks
from csrap_sched.world.radio import tr38901, wrapping
from csrap_sched.world.radio.channel import reach_m
from csrap_sched.world.radio.listed_losses import listed_losses
from csrap_sched.world.radio.masts import Layout, Masts, built_in_layout
from csrap_sched.world.radio.register.layout import layout_from_file
from csrap_sched.world.site.buildings import Buildings, make_buildings
from csrap_sched.world.site.geography import Ground, crop_advice, find_ground
from csrap_sched.world.site.listed import check_optics, has_optics, listed_cameras, listed_targets
from csrap_sched.world.site.views import Cameras, Targets
from csrap_sched.world.video.scenes import read_scenes

FAR_SHARE = 0.1  # with more cameras than this out of reach, the cells cannot serve a site
REDRAWN = (
    "network.live_is_strongest assumes that the live cells serve every camera of your site. One "
    "that stands nearer to a background cell gets a lucky channel, which can be tens of dB better "
    "than a usual one. Set it to false to have such cameras counted instead."
)


@dataclass(frozen=True, eq=False)
class Inputs:
    cameras: Cameras | None = None
    targets: Targets | None = None
    buildings: Buildings | None = None
    clip: Clip | None = None
    ground: Ground | None = None
    notes: tuple[str, ...] = ()  # what was read, cropped, skipped and filled in
    too_wide: str | None = None  # why the cells cannot serve the site
    layout: Layout | None = None  # from a file of masts
    scenes: tuple[Scene, ...] = ()
    losses_db: Array | None = None  # [ue, cell], from a file: of the cameras, or of the phones too
    warnings: tuple[str, ...] = ()  # why the results may not mean what the user thinks
    tracks: Tracks | None = None

    @property
    def remarks(self) -> list[str]:
        return [*self.notes, *self.labelled_warnings]

    @property
    def labelled_warnings(self) -> list[str]:
        return [f"Warning: {warning}" for warning in self.warnings]


def read_inputs(scenario: Scenario) -> Inputs:
    inputs = _read_site(scenario)
    check_optics(scenario.site, inputs.cameras, inputs.targets)
    check_motion(scenario, inputs.tracks, inputs.cameras)
    scenes = read_scenes(scenario.video, inputs.cameras, scenario.site.cameras)
    notes = [scene.describe() for scene in scenes]
    if scenes and scenario.video.rate_max_kbps:
        notes.append("With a scene, each rate that is drawn goes to the nearest rung or end.")
    first_s = scenario.video.control_delay_ms / 1000 + max((2 / s.fps for s in scenes), default=0)
    if scenes and scenario.warmup_s < first_s and scenario.engine == "ns3":
        notes.append(
            f"With warmup_s under {first_s:.2f}, screens are still grey when the window opens, "
            "and that error swamps psnr_db."
        )
    if (
        inputs.targets
        and inputs.targets.density is not None
        and not has_optics(scenario.site, inputs.cameras)
    ):
        notes.append("The targets' detail has no effect, as no camera has pixels (site.pixels).")
    layout = inputs.layout or built_in_layout(scenario)
    warnings = [*inputs.warnings, *_far_from_cameras(scenario, inputs)]
    if scenario.network.wrap_around:
        _refuse_wrapped(scenario, inputs, layout.live)
        warnings += wrapping.wrapped_streets(scenario, layout.live)
    losses_db = _read_radio(scenario, inputs, layout, notes, warnings)
    is_own_site = inputs.cameras or inputs.layout or inputs.tracks
    has_background = layout.background is not None
    if scenario.network.live_is_strongest and is_own_site and has_background and losses_db is None:
        warnings.append(REDRAWN)
    inputs = replace(inputs, warnings=tuple(warnings))
    return replace(inputs, scenes=scenes, losses_db=losses_db, notes=(*inputs.notes, *notes))


def _far_from_cameras(scenario: Scenario, inputs: Inputs) -> list[str]:
    cameras, tracks = inputs.cameras, inputs.tracks
    if not (cameras and (targets := tracks or inputs.targets)):
        return []
    steps_m = np.hypot(*np.diff(tracks.xy_m, axis=0)[tracks.is_joined[:-1]].T) if tracks else [0]
    found = check_near(targets.xy_m, np.max(steps_m), cameras.xy_m, cameras.view_distance_m.max())
    name = Path(str(scenario.motion.tracks or scenario.site.targets)).name
    return [f"{name}: {warning}" for warning in found]


def _refuse_wrapped(scenario: Scenario, inputs: Inputs, masts: Masts) -> None:
    for what, listed in (("cameras", inputs.cameras), ("targets", inputs.targets)):
        if listed:
            is_outside = wrapping.is_wrapped(scenario, masts, listed.xy_m)
            wrapping.refuse(getattr(scenario.site, what), what, is_outside.sum())
    if (tracks := inputs.tracks) and inputs.ground:
        matters = inputs.ground.inside(tracks.xy_m)
        if not inputs.cameras:  # they are placed where the tracks begin, in the window or not
            matters |= np.diff(tracks.target, prepend=-1) != 0
        is_outside = wrapping.is_wrapped(scenario, masts, tracks.xy_m[matters])
        wrapping.refuse(
            scenario.motion.tracks, "tracks", len({*tracks.target[matters][is_outside]})
        )


def _read_radio(
    scenario: Scenario, inputs: Inputs, layout: Layout, notes: list[str], warnings: list[str]
) -> Array | None:
    """The losses from a file, if there is one."""
    if scenario.engine == "snapshot" and scenario.receiver.combining == "irc":
        notes.append("A snapshot knows only the mean interference, so IRC gains nothing over MRC.")
    if not scenario.channel.losses:
        return None
    if not inputs.cameras and scenario.site.seed is None:
        notes.append("The losses are the same on every seed, but the cameras move (site.seed).")
    return listed_losses(scenario, inputs.cameras, layout, notes, warnings)


def _read_site(scenario: Scenario) -> Inputs:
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
    cameras = targets = buildings = too_wide = layout = tracks = None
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
        tracks = listed_tracks(moving[0], scenario, ground, notes)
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
    found = cameras, targets, buildings, clip, ground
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
