"""A comparison or sweep as tables of text, for the terminal and for the report."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from csrap_sched.report.text import aligned
from csrap_sched.scheduling.registry import STOCK, STOCK_NOTE
from csrap_sched.study.results import Results


class Column(NamedTuple):
    metric: str
    title: str
    scale: float
    digits: int


DELIVERED = Column("delivered_coverage", "delivered %", 100, 1)
STACK_COLUMNS = (
    DELIVERED,
    Column("planned_coverage", "planned %", 100, 1),
    Column("rbs_per_frame", "RBs/frame", 1, 0),
    Column("goodput_kbps", "goodput Mbit/s", 1e-3, 1),
    Column("latency_p50_ms", "latency p50 ms", 1, 0),
    Column("latency_p99_ms", "p99 ms", 1, 0),
)
PHONES = Column("phone_throughput_kbps", "phones Mbit/s", 1e-3, 2)
SNAPSHOT_COLUMNS = (
    Column("planned_coverage", "planned %", 100, 2),
    Column("missed_share", "drops with a miss %", 100, 1),
    Column("rbs_full_cover", "RBs/frame", 1, 1),
)


class Block(NamedTuple):
    caption: str
    rows: list[list[str]]  # the first is the header


def plus_minus(mean: float, half_width: float, column: Column, sign: str = "") -> str:
    if math.isnan(mean):
        return "n/a"
    text = f"{mean * column.scale:{sign}z.{column.digits}f}"
    return (
        text
        if math.isnan(half_width)
        else f"{text} ± {half_width * column.scale:.{column.digits}f}"
    )


def point_name(settings: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in settings.items())


def blocks(results: Results) -> Iterator[Block]:
    """For each point, the means and then the paired differences."""
    for number, point in enumerate(results._points):
        scenario = point["scenario"]
        columns: tuple[Column, ...] = SNAPSHOT_COLUMNS
        if scenario["engine"] == "ns3":
            columns = (*STACK_COLUMNS, PHONES) if scenario["phones"]["count"] else STACK_COLUMNS
        table = results.table[results.table["point"] == number]
        figures = {(row["scheduler"], row["metric"]): row for row in table.to_dict("records")}
        caption = "Mean ± 95% confidence interval"
        if point["settings"]:
            caption = f"{point_name(point['settings'])}. {caption}"
        full = figures.get((results.schedulers[0], "rbs_full_cover"))
        if full and scenario["engine"] == "snapshot":
            caption += f"; RBs over the {full['runs']} drops in which no scheduler missed a target"
        yield Block(caption, _rows(figures, results.schedulers, columns, False))
        if len(results.schedulers) > 1:
            caption = f"Paired difference from {results.schedulers[0]}"
            yield Block(caption, _rows(figures, results.schedulers[1:], columns, True))


def _rows(
    figures: Mapping[Any, Any], names: list[str], columns: tuple[Column, ...], paired: bool
) -> list[list[str]]:
    count, mean, width = (
        ("pairs", "difference", "difference_ci95") if paired else ("runs", "mean", "ci95")
    )
    nothing = {count: 0, mean: math.nan, width: math.nan}
    rows = [["scheduler", count, *(column.title for column in columns)]]
    for name in names:
        found = [figures.get((name, column.metric), nothing) for column in columns]
        cells = [
            plus_minus(f[mean], f[width], c, "+" * paired)
            for f, c in zip(found, columns, strict=True)
        ]
        rows.append([name, str(found[0][count]), *cells])
    return rows


def notes(results: Results) -> list[str]:
    found = [STOCK_NOTE] if STOCK.keys() & set(results.schedulers) else []
    if unproved := (results.runs.get("note_optimal", pd.Series([1])) < 1).sum():
        found.append(f"In {unproved} runs, time ran out before an optimum was proved.")
    return found


def failures_text(results: Results, most: int = 20) -> str:
    failures = results.failures
    lines = [f"{len(failures)} of {len(results.runs)} runs failed:"]
    for row in failures.head(most).to_dict("records"):
        where = point_name(results._points[row["point"]]["settings"])
        lines.append(
            f"- {row['scheduler']}, seed {row['seed']}{', ' * bool(where)}{where}: {row['error']}"
        )
    if len(failures) > most:
        lines.append("The others are in the error column of results.csv.")
    return "\n".join(lines)


def study_text(results: Results, with_failures: bool = True) -> str:
    parts = [results.title, *(f"{caption}\n{aligned(rows)}" for caption, rows in blocks(results))]
    parts += notes(results)
    if with_failures and len(results.failures):
        parts.append(failures_text(results))
    return "\n\n".join(parts)
