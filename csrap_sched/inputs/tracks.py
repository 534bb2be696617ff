"""A file's tracks, on the site's ground and the run's clock."""

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.inputs.places import listed_targets
from csrap_sched.readers.tracks.formats import TrackFile
from csrap_sched.scenario.settings import Scenario
from csrap_sched.scenario.site_settings import MAX_TARGETS
from csrap_sched.world.motion.tracks import Piece, Tracks, run_span_s
from csrap_sched.world.site.geography import Ground, crop_advice
from csrap_sched.world.site.views import Cameras, Targets

MAX_PRESENT_S = 200_000  # of all targets together


def listed_tracks(
    file: TrackFile, scenario: Scenario, ground: Ground, notes: list[str]
) -> tuple[Tracks, Targets]:
    """Those that are present during the run, and that come into the window of the map."""
    start_s, span_s = scenario.motion.start_s, run_span_s(scenario)
    xy_m = ground.metres(file.points, file.are_degrees)
    time_s = np.round(file.time_s - start_s - scenario.warmup_s, 9)
    whole = Tracks(file.ids, file.track, time_s, xy_m, file.is_joined)
    timely = [piece for each in whole.pieces() if (piece := each.within(*span_s))]
    if not any(piece.within(0, scenario.duration_s) for piece in timely):
        later = file.time_s[file.is_joined & (time_s >= 0)]
        hint = f"The next is at {later.min():,.1f} s" if len(later) else "None comes later"
        raise InputError(
            f"{file.path}: no target is present in the measured window, which begins "
            f"{start_s + scenario.warmup_s:,g} s after the first sample. {hint}; see "
            f"motion.start_s and warmup_s. It has {'; '.join(file.remarks)}."
            + "".join(f" Also, {warning}" for warning in file.warnings)
        )
    kept = sorted({piece.target for piece in timely if _may_enter(piece, ground)})
    if not 0 < len(kept) <= MAX_TARGETS:
        problem = f"{len(kept):,} tracks are over the limit of {MAX_TARGETS:,}"
        advice = crop_advice(ground, np.vstack([piece.xy_m for piece in timely]))
        raise InputError(
            f"{file.path}: {problem if kept else 'no track is in the window'}. {advice}"
        )
    present = len({piece.target for piece in timely})
    dropped = {"absent during the run": len(file.ids) - present}
    dropped["outside the window"] = present - len(kept)
    outcome = [f"{count:,} left out as {why}" for why, count in dropped.items() if count]
    moving = {piece.target for piece in timely if np.ptp(piece.xy_m, axis=0).any()}
    outcome.append(f"{len(kept):,} kept")
    if still := len({*kept} - moving):
        outcome[-1] += f", of which {still:,} stand still throughout the run"
    notes.append(f"{file.path.name}: {'; '.join([*file.remarks, *outcome])}.")
    number = {track: target for target, track in enumerate(kept)}
    pieces = [p._replace(target=number[p.target]) for p in timely if p.target in number]
    tracks = Tracks.of((file.ids[track] for track in kept), pieces)
    rows = [file.details.get(name, {}) for name in tracks.ids]
    return tracks, listed_targets(tracks.ids, tracks.first_xy_m, rows, scenario.site)


def check_motion(scenario: Scenario, tracks: Tracks | None, cameras: Cameras | None) -> None:
    if not scenario.motion.tracks:
        return
    scenes = (*scenario.video._scenes, *(cameras.scenes if cameras else ()))
    if any(scenes):
        raise InputError(
            "motion.tracks: a scene is not what a camera would see of moving targets, so its "
            "pictures cannot be scored for them. Unset video.scene, and the cameras' own scenes."
        )
    present_s = int(scenario.site.targets) * np.ptp(run_span_s(scenario))
    if tracks:
        present_s = np.diff(tracks.time_s)[tracks.is_joined[:-1]].sum()
    if present_s > MAX_PRESENT_S:
        raise InputError(
            f"motion.tracks: the targets are present for {present_s:,.0f} s in all, over the limit "
            f"of {MAX_PRESENT_S:,}. Lower duration_s, or take fewer targets."
        )


def _may_enter(piece: Piece, ground: Ground) -> bool:
    """By the box around each of its steps."""
    ends = np.stack([piece.xy_m[:-1], piece.xy_m[1:]])
    nearest = np.clip(ground.centre_m, ends.min(axis=0), ends.max(axis=0))
    return bool(ground.inside(nearest).any())
