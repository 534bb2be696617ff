"""A wrong unit, id or origin shows in how tracks move, and in where they are."""

import unicodedata
from pathlib import Path

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers.records import where
from csrap_sched.readers.track_samples import MOST_SPEED, Samples, look_like_degrees
from csrap_sched.support.arrays import Array

CREEPING, RUNNING, SPEEDING = 0.1, 5, 60  # m/s, at the median
LEAST_JUMP_M = 50  # a shorter one may be the noise of a position
FAR_VIEWS = 2  # view distances
_UNITS = (
    "Check the id and the time (site.track_columns), and the units: a header such as time_ms, "
    "time_days or x_cm gives one, and motion.fps that of frames."
)


def check_speeds(
    samples: Samples, rows: Array, track: Array, is_joined: Array, path: Path
) -> list[str]:
    """`rows` are the samples by track and time, and `is_joined` is of the steps between them."""
    if not (samples.are_waypoints or (np.diff(track) == 0).any()):
        raise InputError(
            f"{path}: each of its tracks has only one point. Check the id "
            "(site.track_columns.id). A line needs a time for each of its points."
        )
    speed = samples.usual_speed(rows, track)
    if not samples.are_degrees and look_like_degrees(samples.points, speed):
        raise InputError(
            f"{path}: its positions look like degrees, since as metres they would move at "
            f"{speed:.1g} m/s. If they are, call them lon and lat, or set site.crs = 'EPSG:4326'."
        )
    if speed > MOST_SPEED:
        raise InputError(
            f"{path}: its targets would move at {speed:,.0f} m/s at the median, over the limit of "
            f"{MOST_SPEED}. {_UNITS}"
        )
    usual = f"its targets move at {speed:.3g} m/s at the median"
    if not speed:
        return [
            "none of its targets ever moves. Check the id and the position (site.track_columns), "
            "and whether the positions were rounded. Still targets belong in site.targets."
        ]
    if samples.are_pedestrians and speed > RUNNING:
        return [
            f"{usual}, though this layout is of pedestrians. Its positions may be pixels, which "
            "you must convert to metres, or motion.fps may be too high."
        ]
    if not CREEPING <= speed <= SPEEDING:
        return [f"{usual}, as people and road vehicles hardly do. {_UNITS}"]
    length_m = samples.steps_m(rows)
    is_jump = length_m > np.maximum(MOST_SPEED * np.diff(samples.time_s[rows]), LEAST_JUMP_M)
    if jumps := [samples.places[row] for row in rows[1:][is_jump & is_joined]]:
        return [
            f"its targets jump at over {MOST_SPEED} m/s in {len(jumps):,} steps{where(jumps)}, and "
            "are seen along the way. Several may share an id (site.track_columns.id), or those "
            "positions are faulty and should be removed."
        ]
    return []


def check_ids(ids: tuple[str, ...]) -> list[str]:
    """A slip of the keyboard cuts a track in two."""
    seen: dict[str, str] = {}
    for name in ids:
        alike = seen.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip(". "), name)
        if alike != name:
            return [
                f"{alike!r:.60} and {name!r:.60} are two tracks. If they are one, spell them alike."
            ]
    return []


def check_near(xy_m: Array, step_m: float, cameras_m: Array, view_m: float) -> list[str]:
    """Of targets that stand at these points, or go between them in steps of up to `step_m`."""
    if np.hypot(*(cameras_m - xy_m[0]).T).min() <= FAR_VIEWS * view_m:
        return []
    from scipy.spatial import KDTree

    nearest_m = KDTree(cameras_m).query(xy_m)[0].min()
    if nearest_m - step_m / 2 <= FAR_VIEWS * view_m:
        return []
    return [
        f"its targets are {nearest_m:,.0f} m or more from every camera, so none is ever in view. "
        "One of the files may have its axes swapped or lack a minus sign (site.camera_columns and "
        "the like), or count from another origin (site.crs, motion.offset_x_m)."
    ]
