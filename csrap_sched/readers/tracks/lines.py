"""Lines with a time for each of their points, as GeoJSON and KML have them, as rows."""

import re
from collections import Counter
from itertools import count
from typing import Any

from csrap_sched.errors import InputError
from csrap_sched.readers.limits import check_row_count
from csrap_sched.readers.records import Record, Records, Wish, plain
from csrap_sched.readers.track_columns import id_columns, is_a_name
from csrap_sched.readers.tracks.ids import as_id

SEGMENT = "line's number"  # a column that is added


def unroll(records: Records, wish: Wish) -> dict[str, str]:
    """Gives `records` a row for each point, if it has such lines. Returns the columns' names."""
    drawn = [row for row in records.items if row.lines and any(row.lines)]
    listed = (h for row in drawn for h, cell in row.values.items() if isinstance(cell, list))
    timed = [h for h in dict.fromkeys(listed) if re.search("time|when|epoch", plain(h))]
    if not timed:
        records.remarks += [f"{len(drawn):,} lines or areas stand at their centres"] * bool(drawn)
        return {}
    header = wish.named["time"] if wish.named.get("time") in timed else timed[0]
    lines = [row for row in drawn if isinstance(row.values.get(header), list)]
    faulty = [row for row in records.items if row.fault]
    others = len(records.items) - len(lines) - len(faulty)
    records.skipped.add("they are no lines with times", count=others)
    check_row_count(sum(len(line) for row in lines for line in row.lines or ()), wish.path)
    rows, segments = [], count()
    id_header, names = _names(lines)
    for feature, name in zip(lines, names, strict=True):
        parts = ((next(segments), line) for line in feature.lines or ())
        points = [(segment, point) for segment, line in parts for point in line]
        if len(times := _flat(feature.values[header])) != len(points):
            raise InputError(
                f"{wish.path}, {feature.place}: it has {len(points):,} points, but {header!r} has "
                f"{len(times):,} times."
            )
        shared = {h: cell for h, cell in feature.values.items() if h in wish.named.values()}
        for number, ((segment, point), time) in enumerate(zip(points, times, strict=True), 1):
            values = {id_header: name, **shared, header: time, SEGMENT: segment}
            rows.append(Record(f"{feature.place}, point {number}", values, point))
    records.items = rows + faulty
    return {"id": id_header, **wish.named, "time": header}


def _names(lines: list[Record]) -> tuple[str, list[str]]:
    """Lines with one id are one track, but those that only share a name are not."""
    for header in id_columns(Records(lines).headers):
        if all(names := [as_id(row.values.get(header)) for row in lines]):
            counts = Counter(names if is_a_name(header) else ())
            return header, [
                f"{name} ({n})" if counts[name] > 1 else name for n, name in enumerate(names, 1)
            ]
    return "feature", [f"track {number}" for number in range(1, len(lines) + 1)]


def _flat(times: list[Any]) -> list[Any]:
    return [time for part in times for time in (part if isinstance(part, list) else [part])]
