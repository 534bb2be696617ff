"""Tells the format of a file of tracks from its content, and checks what came of it."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers.plausibility.movement import check_ids, check_speeds
from csrap_sched.readers.site import projections
from csrap_sched.readers.site.places import wish_of
from csrap_sched.readers.track_samples import Samples
from csrap_sched.readers.tracks import gpx, ns2, pedestrians, plt, sumo
from csrap_sched.readers.tracks.other_formats import named_format
from csrap_sched.readers.tracks.tables import read_table
from csrap_sched.scenario.settings import Scenario
from csrap_sched.support.arrays import Array
from csrap_sched.support.text_files import as_text, decode, read_bytes

HEAD_BYTES = 2**16
FOR_EVER_S = 2e9


class TrackFile(NamedTuple):
    """Samples by track, and then by time, which counts from the file's first."""

    path: Path
    ids: tuple[str, ...]
    track: Array
    time_s: Array
    points: Array
    are_degrees: bool
    is_joined: Array  # whether a straight line leads from it to the next sample
    remarks: list[str]
    warnings: list[str]
    details: dict[str, dict[str, float]]


def read_tracks(path: Path, scenario: Scenario) -> TrackFile:
    samples = _samples(path, scenario)
    if not samples.ids:
        raise InputError(f"{path}: it holds no tracks.")
    ids, rows, track = samples.in_order(path)
    _onto_the_map(samples, path, scenario)
    time_s, points = samples.time_s[rows] - samples.time_s.min(), samples.points[rows]
    decimals = 1 if time_s.max() >= 1 else 2
    span = f"{len(ids):,} tracks with {len(rows):,} points over {time_s.max():,.{decimals}f} s"
    remarks = [span, *samples.skipped.remarks(), *samples.remarks]
    if speed := samples.usual_speed(rows, track):
        remarks.append(f"they move at {speed:.3g} m/s at the median")
    if samples.are_waypoints:
        is_joined = np.diff(track) == 0
    else:
        is_joined = _joins(samples, rows, track, scenario.motion.max_gap_s, remarks)
    warnings = (
        samples.warnings + check_ids(ids) + check_speeds(samples, rows, track, is_joined, path)
    )
    if samples.are_waypoints:
        after = np.append(np.flatnonzero(np.diff(track)), len(track) - 1) + 1
        time_s = np.insert(time_s, after, FOR_EVER_S + time_s.max())
        track, points = (np.insert(a, after, a[after - 1], axis=0) for a in (track, points))
        is_joined = np.diff(track) == 0
    found = track, time_s, points, samples.are_degrees, np.append(is_joined, False)
    return TrackFile(path, ids, *found, remarks, warnings, samples.details)


def _joins(
    samples: Samples, rows: Array, track: Array, max_gap_s: float, remarks: list[str]
) -> Array:
    is_joined, steps_s = np.diff(track) == 0, np.diff(samples.time_s[rows] - samples.time_s.min())
    gaps = {" (motion.max_gap_s)": steps_s > max_gap_s}
    if samples.segments is not None:
        gaps = {" where its track breaks off": np.diff(samples.segments[rows]) != 0} | gaps
    for why, is_gap in gaps.items():
        if len(gaps_s := steps_s[is_joined & is_gap]):
            remarks.append(
                f"a target is absent in each of {len(gaps_s):,} gaps of up to "
                f"{gaps_s.max():,.0f} s{why}"
            )
        is_joined &= ~is_gap
    return is_joined


def _samples(path: Path, scenario: Scenario) -> Samples:
    data = read_bytes(path)
    head = decode(data[:HEAD_BYTES], scenario.site.encoding)
    try:
        return _by_format(data, head, path, scenario)
    except InputError:
        if refusal := named_format(head):
            raise InputError(f"{path}: {refusal}") from None
        raise


def _by_format(data: bytes, head: str, path: Path, scenario: Scenario) -> Samples:
    encoding, wish = scenario.site.encoding, wish_of(path, "track", scenario.site)
    if root := re.match(r"\s*<", head) and re.search(r"<(fcd-export|gpx)[\s>/]", head):
        declared = re.match(r"\s*<\?xml[^>]*encoding=['\"](?!utf|UTF)([-\w]+)", head)
        read = gpx.read_gpx if root[1] == "gpx" else sumo.read_fcd
        return read(as_text(data, path, declared[1] if declared else encoding), path)
    if ns2.MARK.search(head):
        return ns2.read_ns2(as_text(data, path, encoding), path)
    if plt.MARK.match(head):
        return plt.read_plt(as_text(data, path, encoding), path)
    if pedestrians.FIRST_LINE.match(head):
        return pedestrians.read_pedestrians(as_text(data, path), path, scenario.motion.fps)
    if not wish.named and (header := sumo.CSV_HEADER.search(head)):
        return sumo.read_fcd_table(wish, header["kind"] or "")
    return read_table(wish, scenario)


def _onto_the_map(samples: Samples, path: Path, scenario: Scenario) -> None:
    motion, crs = scenario.motion, scenario.site.crs
    if motion.offset_x_m is not None:
        if samples.are_degrees:
            raise InputError(f"{path}: it is in degrees, so it takes no motion.offset_x_m.")
        samples.points = samples.points + np.array([motion.offset_x_m, motion.offset_y_m])
        if crs:
            samples.points, samples.are_degrees = projections.to_lon_lat(samples.points, crs), True
    elif crs and not samples.are_degrees:
        raise InputError(
            f"{path}: its metres count from an origin that it does not name. Say where that lies "
            f"in {crs} with motion.offset_x_m and offset_y_m: for SUMO, minus the netOffset of the "
            "network's file. Or write the file in degrees, with --fcd-output.geo."
        )
    is_on_earth = (np.abs(samples.points) <= (180, 90)).all(axis=1)
    if samples.are_degrees and not is_on_earth.all():
        raise InputError(f"{path}, {samples.places[is_on_earth.argmin()]}: no such place exists.")
