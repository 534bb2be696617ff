"""What every reader of tracks produces, and the checks that all share."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers.records import Skips, skip_faults
from csrap_sched.support.arrays import Array

MOST_SPEED = 100  # m/s, at the median
M_PER_DEGREE = 111_200


@dataclass
class Samples:
    """One entry per row of the file, in any order."""

    ids: list[str]
    time_s: Array
    points: Array  # [sample, 2]: longitude and latitude if `are_degrees`, and else metres
    places: list[str]
    are_degrees: bool = False
    remarks: list[str] = field(default_factory=list)
    skipped: Skips = field(default_factory=Skips)
    segments: Array | None = None  # no line joins two samples of different segments
    are_waypoints: bool = False  # then no pause is a gap, and each track stays at its last
    are_pedestrians: bool = False
    warnings: list[str] = field(default_factory=list)
    details: dict[str, dict[str, float]] = field(default_factory=dict)  # by id: views and priority

    def in_order(self, path: Path) -> tuple[tuple[str, ...], Array, Array]:
        """The tracks' ids, and the rows to use with each one's track: by track, and then time."""
        numbers = {name: number for number, name in enumerate(dict.fromkeys(self.ids))}
        track = np.array([numbers[name] for name in self.ids], int)
        rows = np.lexsort((self.time_s, track))
        again = np.append(False, (np.diff(track[rows]) == 0) & (np.diff(self.time_s[rows]) == 0))
        elsewhere = again & np.append(False, np.diff(self.points[rows], axis=0).any(axis=1))
        faults = [
            (self.places[row], f"track {self.ids[row]!r:.60} is in two places at one time")
            for row in np.sort(rows[elsewhere]).tolist()
        ]
        hint = (
            " Are the ids those of tracks, and have the times lost their seconds? "
            "site.track_columns names other columns."
        ) + "".join(f" Also, {warning}" for warning in self.warnings)
        skip_faults(faults, int((~elsewhere).sum()), self.skipped, path, hint)
        self.skipped.add("they repeat another", count=int((again & ~elsewhere).sum()))
        return tuple(numbers), rows[~again], track[rows[~again]]

    def steps_m(self, rows: Array) -> Array:
        """From each of these rows to the next."""
        steps = np.diff(self.points[rows], axis=0)
        if self.are_degrees:
            steps[:, 0] = (steps[:, 0] + 180) % 360 - 180
            steps[:, 0] *= np.cos(np.radians(self.points[rows[1:], 1]))
            steps *= M_PER_DEGREE
        return np.hypot(*steps.T)

    def usual_speed(self, rows: Array, track: Array) -> float:
        """The median, in m/s, of the steps on which a target moves. 0 if none does."""
        steps_m, steps_s = self.steps_m(rows), np.diff(self.time_s[rows])
        moves = (np.diff(track) == 0) & (steps_m > 0) & (steps_s > 0)
        speeds = steps_m[moves] / steps_s[moves]
        return float(np.median(speeds)) if len(speeds) else 0


def look_like_degrees(points: Array, usual_speed: float) -> bool:
    """Of points that were taken as metres: as degrees, they would move at a possible speed."""
    return bool((np.abs(points) <= (180, 90)).all() and 0 < usual_speed < MOST_SPEED / M_PER_DEGREE)


def finite(text: str | None, what: str, place: str) -> float:
    try:
        if abs(number := float(text or "")) <= 1e12:
            return number
    except ValueError:
        pass
    raise InputError(f"{place}: {what} {text!r:.60} is not a finite number.")


def frames_to_seconds(frames: Array, fps: float | None, path: Path) -> Array:
    if fps is None:
        raise InputError(
            f"{path}: it counts frames, and does not say how many make a second. Set motion.fps; "
            "ETH's seq_eth has 15, and its seq_hotel and the UCY files have 25."
        )
    return frames / fps
