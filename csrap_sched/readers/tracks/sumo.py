"""SUMO's floating car data: as XML, as its own CSV, and as the CSV of its xml2csv."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from csrap_sched.readers.limits import check_row_count
from csrap_sched.readers.records import Record, Skips, Wish, plain, skip_faults
from csrap_sched.readers.site.formats import parse_xml, read_records
from csrap_sched.readers.track_samples import Samples, finite, look_like_degrees
from csrap_sched.support.arrays import Array

_KINDS = "vehicle", "person"
CSV_HEADER = re.compile(
    r"(?im)^(?=.*timestep.?time).*?(?P<kind>(vehicle|person).?)x\b|^time;id;x;y;angle;type;speed;pos;"
)
_GEO = re.compile(r'(?i)<fcd-output.geo\s+value="(true|t|yes|on|x|1)"')
MOST_DEGREES_PER_S = 0.01


class _Mover(NamedTuple):
    kind: str
    id: str
    point: tuple[float, float]
    vehicle: str | None  # in which a person rides, if the file tells


_Step = tuple[float, list[_Mover]]


def read_fcd(text: str, path: Path) -> Samples:
    """Degrees and metres both go by x and y. SUMO's opening comment says which, if it is there."""
    check_row_count(sum(text.count(f"<{kind} ") for kind in _KINDS), path)
    whole, end, rest = text.rpartition("</timestep>")
    is_cut = bool(end) and "</fcd-export>" not in rest
    root = parse_xml(f"{whole}{end}</fcd-export>" if is_cut else text, path)
    steps = [_xml_step(step, path) for step in root.iterfind("{*}timestep")]
    samples = _samples(steps, bool(_GEO.search(text)) if "<fcd-output" in text else None)
    if is_cut:
        samples.warnings.append(
            f"it breaks off, so SUMO had not finished it. "
            f"Its {len(steps):,} whole timesteps are read."
        )
    return samples


def _xml_step(step: Element, path: Path) -> _Step:
    time_s, movers = _seconds(step.get("time", ""), f"{path}, timestep"), []
    for kind in _KINDS:
        for each in step.iterfind(f"{{*}}{kind}"):
            place = f"{path}, {_place(kind, name := each.get('id', ''), time_s)}"
            point = finite(each.get("x"), "x", place), finite(each.get("y"), "y", place)
            movers.append(_Mover(kind, name, point, each.get("vehicle")))
    return time_s, movers


def read_fcd_table(wish: Wish, prefix: str) -> Samples:
    records = read_records(replace(wish, named={axis: prefix + axis for axis in "xy"}))
    headers = {plain(header): header for header in records.headers}
    faults = [(row.place, row.fault) for row in records.items if row.fault]
    skip_faults(faults, len(records.items) - len(faults) or not faults, records.skipped, wish.path)
    time = headers.get("timesteptime", "time")
    timed = [
        (_seconds(str(row.values.get(time)).replace(",", "."), f"{wish.path}, {row.place}"), row)
        for row in records.items
        if not row.fault
    ]
    timed.sort(key=lambda each: each[0])
    steps = [
        (time_s, [m for _, row in rows for m in _row_movers(row, headers, wish, records.skipped)])
        for time_s, rows in groupby(timed, key=lambda each: each[0])
    ]
    samples = _samples(steps, None)
    samples.skipped = records.skipped
    return samples


def _row_movers(
    row: Record, headers: dict[str, str], wish: Wish, skipped: Skips
) -> Iterator[_Mover]:
    def cell(name: str) -> str | None:
        return row.values.get(headers.get(prefix + name, ""))

    for prefix in (*_KINDS, ""):
        if not (name := (cell("id") or "").strip()):
            continue
        if not (cell("x") and cell("y")):
            skipped.add("they have no position", row.place)
            continue
        place = f"{wish.path}, {row.place}"
        x, y = (finite(str(cell(axis)).replace(",", "."), axis, place) for axis in "xy")
        # SUMO's own CSV has one set of columns, in which a person is on an edge but on no lane.
        is_person = prefix == "person" or (cell("edge") and not cell("lane"))
        yield _Mover("person" if is_person else "vehicle", name, (x, y), cell("vehicle"))


def _seconds(text: str, place: str) -> float:
    """Seconds, or days, hours, minutes and seconds between colons."""
    parts = zip(text.split(":")[::-1], (1, 60, 3600, 86_400), strict=False)
    return sum(finite(part, "the time", place) * unit for part, unit in parts)


def _place(kind: str, name: str, time_s: float) -> str:
    return f"{kind} {name!r:.60} at {time_s:g} s"


def _samples(steps: list[_Step], says_degrees: bool | None) -> Samples:
    movers, numbers, riders = [], [], set()
    for number, (_, present) in enumerate(steps):
        vehicles = {key for m in present if m.kind == "vehicle" for key in (m.id, m.point)}
        for mover in present:  # a rider stands just where its vehicle does
            carrier = mover.point if mover.vehicle is None else mover.vehicle or None
            if mover.kind == "person" and carrier in vehicles:
                riders.add(mover.id)
            else:
                movers.append(mover)
                numbers.append(number)
    kinds = Counter(name for _, name in {mover[:2] for mover in movers})
    ids = [m.id if kinds[m.id] == 1 else f"{m.kind} {m.id}" for m in movers]
    times = [steps[number][0] for number in numbers]
    places = [_place(m.kind, m.id, time_s) for m, time_s in zip(movers, times, strict=True)]
    samples = Samples(ids, np.array(times), np.array([m.point for m in movers]), places)
    if not ids:
        return samples
    track = np.unique(ids, return_inverse=True)[1]
    rows = np.lexsort((samples.time_s, track))
    samples.segments = np.empty(len(ids), int)
    samples.segments[rows] = _segments(track[rows], np.array(numbers)[rows])
    speed = samples.usual_speed(rows, track[rows])
    if says_degrees is None:
        samples.are_degrees = look_like_degrees(samples.points, speed)
    else:  # a network that is on no map gets metres, even if degrees were asked for
        samples.are_degrees = says_degrees and speed < MOST_DEGREES_PER_S
    samples.remarks.append(f"x and y are {'degrees' if samples.are_degrees else 'metres'}")
    if riders:
        samples.remarks.append(
            f"{len(riders):,} persons are no targets while they ride in a vehicle"
        )
    return samples


def _segments(track: Array, step: Array) -> Array:
    """A track breaks where timesteps leave it out, unless it is only recorded that seldom."""
    apart, is_own = np.diff(step), np.diff(track) == 0
    period = np.full(track.max() + 1, step.max())
    np.minimum.at(period, track[1:][is_own & (apart > 0)], apart[is_own & (apart > 0)])
    return np.append(0, np.cumsum(apart > period[track[1:]]))
