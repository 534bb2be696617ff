"""ns-2's movement files, as BonnMotion, `setdest` and SUMO's exporter write them."""

import math
import re
from pathlib import Path

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers.limits import check_row_count
from csrap_sched.readers.track_samples import Samples, finite

Waypoint = tuple[float, float, float]  # time, x and y
Order = tuple[float, float, float, float]  # time, the goal's x and y, and the speed
_NODE = r"\$node_\((\d+)\)"
MARK = re.compile(rf"^\s*(\$ns_\s+at\s|{_NODE}\s+set\s)", re.M)
_START = re.compile(rf"{_NODE}\s+set\s+([XYZ])_\s+(\S+)")
_ORDER = re.compile(rf'\$ns_\s+at\s+(\S+)\s+"\s*{_NODE}\s+setdest\s+(\S+)\s+(\S+)\s+(\S+?)\s*"')


def read_ns2(text: str, path: Path) -> Samples:
    check_row_count(text.count("\n"), path)
    starts: dict[str, dict[str, float]] = {}
    orders: dict[str, list[Order]] = {}
    for number, whole in enumerate(text.split("\n"), 1):
        line, place = whole.partition("#")[0].strip(" \t;"), f"{path}, line {number}"
        if found := _START.fullmatch(line):
            starts.setdefault(found[1], {})[found[2]] = finite(found[3], found[2], place)
        elif found := _ORDER.fullmatch(line):
            at, x, y, speed = (finite(found[n], "the value", place) for n in (1, 3, 4, 5))
            if min(at, speed) < 0:
                raise InputError(f"{place}: a time or a speed is negative.")
            orders.setdefault(found[2], []).append((at, x, y, speed))
        elif line and "$god_" not in line:  # which counts hops, for routing
            raise InputError(
                f"{place}: only a node's first position and `setdest` are read, not {line!r:.80}."
            )
    ids, points = [], []
    for node in sorted(starts.keys() | orders.keys(), key=int):
        if not {"X", "Y"} <= (start := starts.get(node, {})).keys():
            raise InputError(f"{path}: node {node} has no first position (set X_ and set Y_).")
        own = _waypoints(start["X"], start["Y"], orders.get(node, []))
        ids += [node] * len(own)
        points += own
    table = np.array(points).reshape(-1, 3)
    remark = "its time counts from 0, and each node is present for ever"
    places = [f"node {node}" for node in ids]
    samples = Samples(ids, table[:, 0], table[:, 1:], places, remarks=[remark], are_waypoints=True)
    samples.warnings += _parked_by_sumo(starts, orders)
    return samples


def _parked_by_sumo(
    starts: dict[str, dict[str, float]], orders: dict[str, list[Order]]
) -> list[str]:
    """SUMO's exporter marks a vehicle's entry by sending it to where it stands."""
    firsts = {node: min(own) for node, own in orders.items()}
    is_export = all(first[1:3] == (starts[n]["X"], starts[n]["Y"]) for n, first in firsts.items())
    if not (is_export and any(own[1:] for own in orders.values())):
        return []
    late = [at for at, *_ in firsts.values() if at > 0]
    waiting = f"{len(late):,} of its {len(firsts):,} nodes only wait until they enter, and "
    return [
        f"it looks like SUMO's export, in which {waiting * bool(late)}each node stays where it "
        "leaves. They are targets all that time. In SUMO's FCD file they are absent, so give that."
    ]


def _waypoints(x: float, y: float, orders: list[Order]) -> list[Waypoint]:
    """A node goes straight for its goal, until it arrives or the next order comes."""
    orders = sorted(orders, key=lambda order: order[0])
    points = {0.0: (x, y)}
    for (at, to_x, to_y, speed), (until, *_) in zip(
        orders, [*orders[1:], (math.inf,)], strict=False
    ):
        points.setdefault(at, (x, y))
        if speed and (distance := math.hypot(to_x - x, to_y - y)):
            end = min(at + distance / speed, until)
            share = (end - at) * speed / distance
            x, y = points[end] = x + share * (to_x - x), y + share * (to_y - y)
    return [(time_s, *place) for time_s, place in points.items()]
