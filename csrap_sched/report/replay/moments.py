"""The frames that a replay keeps, and all that it shows of each.

A long or large run keeps fewer frames, and each that is kept is exact.
"""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from csrap_sched.report.replay.spells import sight_of, whole_ms
from csrap_sched.results.run import Run, rb_columns
from csrap_sched.support.arrays import Array
from csrap_sched.world.moving_visibility import MovingVisibility

MOST_FRAMES, MOST_BYTES = 3000, 8_000_000
SPELLS_WITH_A_FRAME = 100  # the longest keep their first, whatever is left out around it
# A target's state is its cause's number, or one of these. drawing.js has the same.
COVERED, UNSEEN, ABSENT = -1, -2, -3
IDLE, SELECTED, BROKEN = range(3)
FATES = GOOD, LATE, LOST, DISCARDED, UNDECODABLE = range(5)


def kept_frames(run: Run, longest: pd.DataFrame) -> Array:
    summary, frames = run.summary, len(run.frames)
    grants = 10 * summary.get("cells", 1) * summary.get("grants_per_subframe", 10)
    paths = min(len(run._visibility.paths), summary["targets"])
    packed_bytes = 4 * grants + 12 * summary["cameras"] + summary["targets"] + 15 * paths
    most = max(min(MOST_FRAMES, int(MOST_BYTES / packed_bytes)), 2)
    if frames <= most:
        return np.arange(frames)
    starts_s = longest["start_s"].to_numpy()[: min(SPELLS_WITH_A_FRAME, most // 4)]
    firsts = np.ceil(100 * starts_s - 0.5).clip(0, frames - 1).astype(int)
    return np.union1d(np.arange(0, frames, math.ceil(frames / (most - len(firsts)))), firsts)


def notes(run: Run, frames: Array) -> Iterator[str]:
    if len(frames) < len(run.frames):
        yield (
            f"To keep this page small, the replay is thinned to {len(frames):,} of the run's "
            f"{len(run.frames):,} frames. The tables have them all."
        )
    needs = {"grants": "RBs", "sinr": "SINRs or queues"}
    needs |= {"video_frames": "video frames"} if run.scenario._has_packets else {}
    for table, what in needs.items():
        if not run._has(table):
            yield f"The replay shows no {what}, since `traces` left out {table}."


def moment_columns(run: Run, frames: Array, spells: pd.DataFrame) -> dict[str, Array]:
    """Each is [moment, ...]. A moment is the middle of its frame."""
    middles_s, targets = frames / 100 + 0.005, run.summary["targets"]
    columns, reports = {"frame": frames.astype(np.int32)}, _reports(run, frames)
    states = np.full((len(frames), targets), UNSEEN, np.int8)
    _paint(states, middles_s, sight_of(run), "target", COVERED)
    if isinstance(run._visibility, MovingVisibility):
        truth_m = run._visibility.tracks.at(frames / 100)
        states[np.isnan(truth_m[..., 0])] = ABSENT
        columns["truth"] = truth_m.astype(np.float32)
        if run.scenario.motion.knowledge == "video":
            columns["thought"] = _last_seen(run.sightings, frames, targets)
    _paint(states, middles_s, spells, "target", spells["cause"].to_numpy())
    if not run.scenario._has_packets:
        states[:, run.targets["planned_coverage"] == 0] = 1  # not selected
        states[:, run.targets["seen_by"] == 0] = 0
    columns |= {"targets": states, "cameras": _camera_states(run, middles_s, reports)}
    if reports is not None:
        sinr_db = reports[rb_columns(run.scenario.radio.rbs)].to_numpy(float).mean(axis=1)
        columns["sinr"] = sinr_db.round(1).astype(np.float32)
        columns["queue"] = reports["buffer_bytes"].to_numpy(np.int32)
    return columns


def grant_columns(run: Run, frames: Array) -> dict[str, Array]:
    """`first` has the row at which each moment's grants begin."""
    if not run._has("grants"):
        return {}
    grants = _rows_in(run, "grants", frames).sort_values("frame", kind="stable")
    small = grants.reindex(columns=["cell", "slot", "start", "length", "attempt"], fill_value=0)
    first = np.append(grants["frame"].to_numpy().searchsorted(frames), len(grants))
    return {
        "first": first.astype(np.int32),
        "camera": grants["camera"].to_numpy(np.uint16),
        **{str(name): small[name].to_numpy(np.uint8) for name in small},
        **({"mcs": grants["mcs"].to_numpy(np.uint8)} if "mcs" in grants else {}),
    }


def video_columns(run: Run, frames: Array, spells: pd.DataFrame) -> dict[str, Array]:
    """The video frames that hold a kept moment, or that are at fault in a spell."""
    if not run._has("video_frames"):
        return {}
    video = run.video_frames
    if len(frames) < len(run.frames):
        first, end = (
            (frames / 100 + 0.005).searchsorted(video[n]) for n in ("capture_s", "until_s")
        )
        video = video[(first < end) | video["capture_s"].isin(spells["fault_capture_s"])]
    late, lost = (video[f"{name}_bytes"] > 0 for name in ("late", "lost_on_air"))
    fate = np.select(
        [video["good"], late, lost, video["arrival_s"].isna()], FATES[:-1], UNDECODABLE
    )
    return {
        "camera": video["camera"].to_numpy(np.uint16),
        "captureMs": whole_ms(video["capture_s"]),
        "latencyMs": video["latency_ms"].round().to_numpy(np.float32),
        "isKey": (video["type"] == "I").to_numpy(np.uint8),
        "fate": fate.astype(np.uint8),
    }


def _reports(run: Run, frames: Array) -> pd.DataFrame | None:
    if not run._has("sinr"):
        return None
    rows = _rows_in(run, "sinr", frames)
    return rows[rows["camera"] < run.summary["cameras"]]


def _rows_in(run: Run, table: str, frames: Array) -> pd.DataFrame:
    is_all = len(frames) == len(run.frames)
    return run._read(table, filters=None if is_all else [("frame", "in", frames.tolist())])


def _camera_states(run: Run, middles_s: Array, reports: pd.DataFrame | None) -> Array:
    states = np.full((len(middles_s), run.summary["cameras"]), IDLE, np.uint8)
    if run._has("selections"):
        _paint(states, middles_s, run.selections, "camera", SELECTED)
    elif reports is not None:
        states[:] = reports["selected"].to_numpy().reshape(states.shape)
    else:  # a snapshot, or an earlier release's run
        states[:] = run.cameras["selected_share"] > 0.5
    for failure in run.scenario.failures if run.scenario._has_packets else ():
        states[middles_s >= failure.at_s, list(run.cameras["id"]).index(failure.camera)] = BROKEN
    return states


def _paint(
    states: Array, times_s: Array, spans: pd.DataFrame, key: str, values: Array | int
) -> None:
    first, end = (times_s.searchsorted(spans[name].to_numpy()) for name in ("start_s", "end_s"))
    rows = np.column_stack(np.broadcast_arrays(first, end, spans[key].to_numpy(int), values))
    for start, stop, column, value in rows[first < end].tolist():
        states[start:stop, column] = value


def _last_seen(sightings: pd.DataFrame, frames: Array, targets: int) -> Array:
    places_m = np.full((len(frames), targets, 2), np.nan, np.float32)
    for _, own in sightings.groupby("target"):
        row = own["frame"].to_numpy().searchsorted(frames, "right") - 1
        places_m[row >= 0, own["target"].iloc[0]] = own[["x_m", "y_m"]].to_numpy()[row[row >= 0]]
    return places_m
