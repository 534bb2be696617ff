"""The answers of a search for a capacity, as text."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from csrap_sched.study.capacity.intervals import SEEDS_FOR_POOLED_INTERVAL
from csrap_sched.study.capacity.tables import RATIO, TYPICAL

Row = Mapping[Any, Any]
_METHOD = (
    "A capacity is interpolated between the rate that held and the one that broke; a rate holds "
    "only if its runs had settled. The typical site's is the geometric mean of the seeds' own, and "
    "the ratio is paired by seed. In brackets are 95% intervals, which take the sites' capacities "
    "to be log-normal. The mean coverage breaks on the worst sites, so that figure tends to fall "
    f"as seeds are added, and has an interval only from {SEEDS_FOR_POOLED_INTERVAL} seeds."
)
_NOT_BY_SEED = (
    "This search is from a release that did not find each seed's own capacity. Its low_kbps and "
    "high_kbps often lie above the true figure, so they are not shown. Search again for both."
)
_UNSETTLED = (
    "A seed whose queues never settled at the higher rate counts between its two rates, and the "
    "intervals allow for its lying at either."
)
_COUNTED_LOW = (
    "This search counts a seed whose queues never settled with the last rate that held, as 0.3.0 "
    "did. That is up to 9% too low, and biases the ratios. Search again."
)
_UNSENT = (
    "x264 could not fill the higher rates with this scene, so the cell's limit was not reached. "
    "Take a larger or livelier scene, raise video.buffer_s, or unset video.scene."
)


def capacity_blocks(
    capacities: pd.DataFrame, by_seed: pd.DataFrame, target: float, seeds: int
) -> Iterator[tuple[str, list[list[str]]]]:
    caption = (
        f"The highest video rate in kbit/s that delivers {100 * target:g}% of the coverage in "
        f"view, over {seeds} seed{'s' * (seeds > 1)}"
    )
    names = capacities["scheduler"].tolist()
    columns = {"scheduler": names}
    if by_seed.empty:
        capacities = capacities.assign(low_kbps=math.nan)
    rows = capacities.to_dict("records")
    if len(by_seed):
        own = [by_seed[by_seed["scheduler"] == name] for name in names]
        columns["typical site"] = list(map(_typical_cell, rows, own))
        columns["worst site"] = list(map(_worst_cell, rows, own))
        if len(names) > 1:
            ratios = (_with_interval(*(row[name] for name in RATIO), digits=2) for row in rows[1:])
            columns[f"ratio to {names[0]}"] = ["", *ratios]
    columns["for the mean coverage"] = list(map(capacity_cell, rows))
    yield caption, [list(columns), *map(list, zip(*columns.values(), strict=True))]
    if len(by_seed) and seeds > 1:
        cells = (map(capacity_cell, each.to_dict("records")) for each in own)
        body = zip(map(str, own[0]["seed"]), *cells, strict=True)
        yield "Each seed's own capacity", [["seed", *names], *map(list, body)]


def capacity_notes(capacities: pd.DataFrame, by_seed: pd.DataFrame) -> list[str]:
    notes = [_METHOD if len(by_seed) else _NOT_BY_SEED]
    unsettled = by_seed[by_seed["rate_kbps"].notna() & (by_seed["outcome"] == "unsettled")]
    if len(unsettled):
        is_old = (unsettled["rate_kbps"] == unsettled["held_kbps"]).all()
        notes.append(_COUNTED_LOW if is_old else _UNSETTLED)
    return notes + [_UNSENT] * ("unsent" in {*capacities["outcome"], *by_seed["outcome"]})


def capacity_cell(row: Row) -> str:
    """Of a row of either table."""
    held, broke = row["held_kbps"], row["broke_kbps"]
    at_least = "unknown" if math.isnan(held) else f"at least {held:.0f}"
    low, high = (row.get(name, math.nan) for name in ("low_kbps", "high_kbps"))
    return {
        "found": _with_interval(row["rate_kbps"], low, high),
        "above": f"above {held:.0f}, the highest rate tried",
        "below": f"below {broke:.0f}, the lowest rate tried",
        "unsettled": f"{at_least}; at {broke:.0f} the queues never settled",
        "unsent": f"{at_least}; x264 never sent {broke:.0f}",
        "failed": "unknown: a run failed",
    }[row["outcome"]]


def _typical_cell(row: Row, own: pd.DataFrame) -> str:
    if missing := int(own["rate_kbps"].isna().sum()):
        return f"unknown on {missing} of {len(own)}"
    return _with_interval(*(row[name] for name in TYPICAL))


def _worst_cell(row: Row, own: pd.DataFrame) -> str:
    if len(below := own["broke_kbps"][own["outcome"] == "below"]):
        return f"below {below.min():.0f}"
    return _with_interval(row["worst_kbps"])


def _with_interval(
    value: float, low: float = math.nan, high: float = math.nan, *, digits: int = 0
) -> str:
    if math.isnan(value):
        return "unknown"
    interval = "" if math.isnan(low) else f" ({low:.{digits}f} to {high:.{digits}f})"
    return f"{value:.{digits}f}{interval}"
