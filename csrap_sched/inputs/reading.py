"""Reads all of a scenario's files, and checks them against each other."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from csrap_sched.inputs import wrapping
from csrap_sched.inputs.losses import listed_losses
from csrap_sched.inputs.places import check_optics, has_optics
from csrap_sched.inputs.scenes import read_scenes
from csrap_sched.inputs.site import read_site
from csrap_sched.inputs.tracks import check_motion
from csrap_sched.readers.plausibility.movement import check_near
from csrap_sched.scenario.settings import Scenario
from csrap_sched.support.arrays import Array
from csrap_sched.world.inputs import Inputs
from csrap_sched.world.radio.masts import Layout, Masts, built_in_layout

REDRAWN = (
    "network.live_is_strongest assumes that the live cells serve every camera of your site. One "
    "that stands nearer to a background cell gets a lucky channel, which can be tens of dB better "
    "than a usual one. Set it to false to have such cameras counted instead."
)


def read_inputs(scenario: Scenario) -> Inputs:
    inputs = read_site(scenario)
    check_optics(scenario.site, inputs.cameras, inputs.targets)
    check_motion(scenario, inputs.tracks, inputs.cameras)
    scenes = read_scenes(scenario.video, inputs.cameras, scenario.site.cameras)
    notes = [scene.describe() for scene in scenes]
    if scenes and scenario.video.rate_max_kbps:
        notes.append("With a scene, each rate that is drawn goes to the nearest rung or end.")
    first_s = scenario.video.control_delay_ms / 1000 + max((2 / s.fps for s in scenes), default=0)
    if scenes and scenario.warmup_s < first_s and scenario._has_packets:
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
        if listed and isinstance(getattr(scenario.site, what), str):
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
    if not scenario._has_packets and scenario.receiver.combining == "irc":
        notes.append("A snapshot knows only the mean interference, so IRC gains nothing over MRC.")
    if not scenario.channel.losses:
        return None
    if not inputs.cameras and scenario.site.seed is None:
        notes.append("The losses are the same on every seed, but the cameras move (site.seed).")
    return listed_losses(scenario, inputs.cameras, layout, notes, warnings)
