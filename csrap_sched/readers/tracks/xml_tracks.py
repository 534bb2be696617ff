"""SUMO's floating car data, and GPX."""

import re
from collections import Counter
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers.limits import check_row_count
from csrap_sched.readers.records import Skips
from csrap_sched.readers.tracks.samples import Samples, finite, look_like_degrees
from csrap_sched.readers.tracks.times import iso_seconds

_MOVERS = "vehicle", "person"


def read_fcd(root: Element, text: str, path: Path) -> Samples:
    """Degrees and metres both go by x and y. SUMO's opening comment says which, if it is there."""
    check_row_count(sum(text.count(f"<{kind} ") for kind in _MOVERS), path)
    movers, times, points, places = [], [], [], []
    for step in root.iterfind("{*}timestep"):
        time_s = _sumo_seconds(step.get("time", ""), f"{path}, timestep")
        for mover in (each for kind in _MOVERS for each in step.iterfind(f"{{*}}{kind}")):
            movers.append((mover.tag.rpartition("}")[2], mover.get("id", "")))
            places.append("{} {!r:.60} at {:g} s".format(*movers[-1], time_s))
            times.append(time_s)
            points.append([finite(mover.get(axis), axis, f"{path}, {places[-1]}") for axis in "xy"])
    kinds = Counter(name for _, name in set(movers))
    ids = [name if kinds[name] == 1 else f"{kind} {name}" for kind, name in movers]
    samples = Samples(ids, np.array(times), np.array(points).reshape(-1, 2), places)
    if re.search(r'<fcd-output.geo\s+value="true"', text):
        samples.are_degrees = True
    elif ids and "<fcd-output" not in text:
        rows = np.lexsort((times, ids))
        track = np.unique(ids, return_inverse=True)[1][rows]
        samples.are_degrees = look_like_degrees(samples.points, samples.usual_speed(rows, track))
    samples.remarks.append(f"x and y are {'degrees' if samples.are_degrees else 'metres'}")
    return samples


def _sumo_seconds(text: str, place: str) -> float:
    """Seconds, or days, hours, minutes and seconds between colons."""
    parts = zip(text.split(":")[::-1], (1, 60, 3600, 86_400), strict=False)
    return sum(finite(part, "the time", place) * unit for part, unit in parts)


def read_gpx(root: Element, text: str, path: Path) -> Samples:
    check_row_count(text.count("<trkpt"), path)
    ids, moments, points, places, segments = [], [], [], [], []
    tracks = root.findall("{*}trk")
    names = [" ".join(track.findtext("{*}name", "").split()) for track in tracks]
    counts = Counter(names)
    for number, (track, name) in enumerate(zip(tracks, names, strict=True), 1):
        unique = name if name and counts[name] == 1 else f"{name or 'track'} ({number})"
        for part, segment in enumerate(track.iterfind("{*}trkseg"), 1):
            for count, point in enumerate(segment.iterfind("{*}trkpt"), 1):
                places.append(place := f"track {number}, segment {part}, point {count}")
                points.append([finite(point.get(n), n, f"{path}, {place}") for n in ("lon", "lat")])
                moments.append(point.findtext("{*}time", "").strip())
                ids.append(unique)
                segments.append(part)
    time_s, skipped = iso_seconds(moments) if ids else np.empty(0), Skips()
    if not len(timed := np.flatnonzero(~np.isnan(time_s))):
        raise InputError(f"{path}: it has no track points with a time. Routes have none.")
    for row in np.flatnonzero(np.isnan(time_s)):
        skipped.add("they have no time", places[row])
    kept = [ids[row] for row in timed]
    empty = len(tracks) - len(set(kept))
    return Samples(
        kept,
        time_s[timed],
        np.array(points)[timed],
        [places[row] for row in timed],
        True,
        [f"{empty} of its tracks have no timed point"] * bool(empty),
        skipped,
        np.array(segments)[timed],
    )
