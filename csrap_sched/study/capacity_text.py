"""The answers of a search for a capacity, as text."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

WIDEST = 4  # an interval that reaches past this factor says nothing
NOTE = (
    "A capacity is interpolated between the rate that held and the one that broke. Its interval is "
    "Student's t of the coverage there, carried through the curve's slope; it is too narrow where "
    "a few seeds lie far out. Only rates at which every seed had settled count."
)


def capacity_cell(row: Mapping[Any, Any]) -> str:
    rate, low, high = row["rate_kbps"], row["low_kbps"], row["high_kbps"]
    if row["outcome"] == "found":
        if math.isnan(low):
            return f"{rate:.0f} (one seed)"
        return f"{rate:.0f} ({'no bound' if high > WIDEST * rate else f'{low:.0f} to {high:.0f}'})"
    return {
        "above": f"above {row['held_kbps']:.0f}, the highest rate tried",
        "below": f"below {row['broke_kbps']:.0f}, the lowest rate tried",
        "unsettled": f"{'unknown' if math.isnan(rate) else f'at least {rate:.0f}'}; "
        f"at {row['broke_kbps']:.0f} the queues never settled",
        "failed": "unknown: a run failed",
    }[row["outcome"]]


def capacity_rows(capacities: pd.DataFrame) -> list[list[str]]:
    rows = [["scheduler", "capacity kbit/s", "held at", "broke at"]]
    for row in capacities.to_dict("records"):
        ends = row["held_kbps"], row["broke_kbps"]
        shown = ("" if math.isnan(end) else f"{end:.0f}" for end in ends)
        rows.append([row["scheduler"], capacity_cell(row), *shown])
    return rows
