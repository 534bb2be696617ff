"""The tracks of a GPX file."""

from collections import Counter
from pathlib import Path

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers.limits import check_row_count
from csrap_sched.readers.records import Skips
from csrap_sched.readers.site.formats import parse_xml
from csrap_sched.readers.track_samples import Samples, finite
from csrap_sched.readers.tracks.dates import iso_seconds


def read_gpx(text: str, path: Path) -> Samples:
    check_row_count(text.count("<trkpt"), path)
    ids, moments, points, places, segments = [], [], [], [], []
    tracks = parse_xml(text, path).findall("{*}trk")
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
