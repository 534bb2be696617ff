"""Tells the format of a file of tracks from its content, and checks what came of it."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers.site import projections
from csrap_sched.readers.site.formats import parse_xml
from csrap_sched.readers.site.places import wish_of
from csrap_sched.readers.tracks import ns2, pedestrians, xml_tracks
from csrap_sched.readers.tracks.samples import MOST_SPEED, Samples, look_like_degrees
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


def read_tracks(path: Path, scenario: Scenario) -> TrackFile:
    samples = _samples(path, scenario)
    if not samples.ids:
        raise InputError(f"{path}: it holds no tracks.")
    ids, rows, track = samples.in_order(path)
    _onto_the_map(samples, path, scenario)
    speed = _checked_speed(samples, rows, track, path)
    time_s, points = samples.time_s[rows] - samples.time_s.min(), samples.points[rows]
    span = f"{len(ids):,} tracks with {len(rows):,} points over {time_s.max():,.1f} s"
    remarks = [span, *samples.skipped.remarks(), *samples.remarks]
    remarks += [f"they move at {speed:.3g} m/s at the median"] * bool(speed)
    if samples.are_waypoints:
        after = np.append(np.flatnonzero(np.diff(track)), len(track) - 1) + 1
        time_s = np.insert(time_s, after, FOR_EVER_S + time_s.max())
        track, points = (np.insert(a, after, a[after - 1], axis=0) for a in (track, points))
    is_joined = np.diff(track) == 0
    if not samples.are_waypoints:
        is_gap = is_joined & (np.diff(time_s) > scenario.motion.max_gap_s)
        if samples.segments is not None:
            is_gap |= is_joined & (np.diff(samples.segments[rows]) != 0)
        if is_gap.any():
            remarks.append(
                f"a target is absent in each of {is_gap.sum():,} gaps of up to "
                f"{np.diff(time_s)[is_gap].max():,.0f} s (motion.max_gap_s)"
            )
        is_joined &= ~is_gap
    found = track, time_s, points, samples.are_degrees, np.append(is_joined, False)
    return TrackFile(path, ids, *found, remarks)


def _samples(path: Path, scenario: Scenario) -> Samples:
    data, encoding = read_bytes(path), scenario.site.encoding
    head = decode(data[:HEAD_BYTES], encoding).replace("\r", "\n")
    if root := re.match(r"\s*<", head) and re.search(r"<(fcd-export|gpx)[\s>/]", head):
        declared = re.match(r"\s*<\?xml[^>]*encoding=['\"](?!utf|UTF)([-\w]+)", head)
        text = as_text(data, path, declared[1] if declared else encoding)
        read = xml_tracks.read_gpx if root[1] == "gpx" else xml_tracks.read_fcd
        return read(parse_xml(text, path), text, path)
    if ns2.MARK.search(head):
        return ns2.read_ns2(as_text(data, path, encoding), path)
    if pedestrians.FIRST_LINE.match(head):
        return pedestrians.read_pedestrians(as_text(data, path), path, scenario.motion.fps)
    return read_table(wish_of(path, "track", scenario.site), scenario)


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


def _checked_speed(samples: Samples, rows: Array, track: Array, path: Path) -> float:
    """A wrong unit or column shows in the speed."""
    speed = samples.usual_speed(rows, track)
    if not samples.are_degrees and look_like_degrees(samples.points, speed):
        raise InputError(
            f"{path}: its positions look like degrees, since as metres they would move at "
            f"{speed:.1g} m/s. If they are, call them lon and lat, or set site.crs = 'EPSG:4326'."
        )
    if speed > MOST_SPEED:
        raise InputError(
            f"{path}: its targets would move at {speed:,.0f} m/s at the median, over the limit of "
            f"{MOST_SPEED}. Check the units, and the id and the time (site.track_columns)."
        )
    return speed
