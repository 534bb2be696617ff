"""A comparison or sweep as tables of text, for the terminal and for the report."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, Protocol

import pandas as pd

from csrap_sched.metrics.causes import CAUSES, SHARE_KEYS
from csrap_sched.metrics.encoder_rate import OFF_RATE, is_off_rate
from csrap_sched.metrics.radio_warnings import radio_warnings
from csrap_sched.metrics.screens import BY_LEAST_ERROR, chose_by_least_error
from csrap_sched.metrics.settling import UNSETTLED
from csrap_sched.scenario.settings import has_packets
from csrap_sched.schedulers import STOCK_NOTE, is_stock
from csrap_sched.study.capacity.text import capacity_blocks, capacity_notes
from csrap_sched.study.heading import heading, setting_text
from csrap_sched.study.statistics import SEEDS_FOR_SHARE_INTERVAL, SHARES
from csrap_sched.study.verdict import verdict
from csrap_sched.support.terminal_text import aligned

UNSETTLED_MARK = " *"


class Results(Protocol):
    """As much of `study.results.Results` as its text needs."""

    title: str
    schedulers: list[str]
    runs: pd.DataFrame
    _study: dict[str, Any]

    @property
    def table(self) -> pd.DataFrame: ...
    @property
    def failures(self) -> pd.DataFrame: ...
    @property
    def capacities(self) -> pd.DataFrame: ...
    @property
    def capacities_by_seed(self) -> pd.DataFrame: ...
    @property
    def _target(self) -> float | None: ...
    @property
    def _points(self) -> list[dict[str, Any]]: ...


class Column(NamedTuple):
    metric: str
    title: str
    scale: float
    digits: int


DELIVERED = Column("delivered_coverage", "delivered %", 100, 1)
IN_VIEW = Column("in_view_coverage", "in view %", 100, 1)
STACK_COLUMNS = (
    IN_VIEW,
    DELIVERED,
    Column("planned_coverage", "planned %", 100, 1),
    Column("rbs_per_frame", "RBs/frame", 1, 0),
    Column("goodput_kbps", "goodput Mbit/s", 1e-3, 1),
    Column("latency_p50_ms", "latency p50 ms", 1, 0),
    Column("latency_p99_ms", "p99 ms", 1, 0),
)
PHONES = Column("phone_throughput_kbps", "phones Mbit/s", 1e-3, 2)
QUALITY_COLUMNS = (
    Column("psnr_db", "PSNR dB", 1, 2),
    Column("ssim", "SSIM", 1, 4),
    Column("vmaf", "VMAF", 1, 1),
    Column("frozen_share", "frozen %", 100, 2),
    Column("grade", "grade", 1, 2),
    Column("video_rate_kbps", "video kbit/s", 1, 0),
)
SNAPSHOT_COLUMNS = (
    IN_VIEW._replace(digits=2),
    Column("planned_coverage", "planned %", 100, 2),
    Column("missed_share", "drops with a miss %", 100, 1),
    Column("rbs_full_cover", "RBs/frame", 1, 1),
)


class Block(NamedTuple):
    caption: str
    rows: list[list[str]]  # the first is the header


Figures = Mapping[Any, Any]  # a row of Results.table


def mean_cell(figures: Figures, column: Column) -> str:
    """A share with its worst seed or, given enough seeds, its 95% interval. Else mean ± t."""
    if math.isnan(figures["mean"]):
        return "n/a"
    mean = _shown(figures["mean"], column)
    if figures["runs"] < 2:
        return mean
    if column.metric not in SHARES:
        return f"{mean} ± {_shown(figures['ci95'], column)}"
    parts = [mean]
    if figures["runs"] >= SEEDS_FOR_SHARE_INTERVAL:
        parts.append(f"[{_shown(figures['low95'], column)}, {_shown(figures['high95'], column)}]")
    if column.metric != "missed_share":  # its worst drop is at 100% by definition
        worst = figures["max" if column.metric == "frozen_share" else "min"]
        parts.append(f"(worst {_shown(worst, column)})")
    return " ".join(parts)


def difference_cell(figures: Figures, column: Column) -> str:
    """For a share, with its range over the seeds. Else mean ± t."""
    if math.isnan(figures["difference"]):
        return "n/a"
    mean = _shown(figures["difference"], column, "+")
    if figures["pairs"] < 2:
        return mean
    if column.metric not in SHARES:
        return f"{mean} ± {_shown(figures['difference_ci95'], column)}"
    low, high = (_shown(figures[f"difference_{end}"], column, "+") for end in ("min", "max"))
    return f"{mean} ({low} to {high})"


def value_cell(value: float, column: Column) -> str:
    return "n/a" if math.isnan(value) else _shown(value, column)


def _shown(value: float, column: Column, sign: str = "") -> str:
    return f"{value * column.scale:{sign}z.{column.digits}f}"


def point_name(settings: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in settings.items())


def columns_at(results: Results, point: int) -> tuple[Column, ...]:
    """Where every target is in view, the coverage of all targets would stand twice."""
    scenario, runs = results._points[point]["scenario"], results.runs
    columns: tuple[Column, ...] = SNAPSHOT_COLUMNS
    if has_packets(scenario["engine"]):
        columns = (*STACK_COLUMNS, PHONES) if scenario["phones"]["count"] else STACK_COLUMNS
    has_unseen = "targets" in runs and (runs["targets_in_view"] < runs["targets"]).any()
    return columns if has_unseen or "present_s" in runs else (columns[0], *columns[2:])


def figures_at(results: Results, point: int) -> dict[tuple[str, str], Figures]:
    """By scheduler and metric."""
    table = results.table[results.table["point"] == point]
    return {(row["scheduler"], row["metric"]): row for row in table.to_dict("records")}


def blocks(results: Results) -> Iterator[Block]:
    """For each point, the means and then the paired differences."""
    if results._target:
        tables = results.capacities, results.capacities_by_seed
        seeds = results.runs["seed"].nunique()
        yield from (Block(*each) for each in capacity_blocks(*tables, results._target, seeds))
        return
    for number, point in enumerate(results._points):
        scenario = point["scenario"]
        columns, figures = columns_at(results, number), figures_at(results, number)
        caption = "Mean over the seeds"
        if point["settings"]:
            caption = f"{point_name(point['settings'])}. {caption}"
        full = figures.get((results.schedulers[0], "rbs_full_cover"))
        if full and not has_packets(scenario["engine"]):
            caption += f"; RBs over the {full['runs']} drops in which no scheduler missed a target"
        yield Block(caption, _rows(figures, results.schedulers, columns, False))
        if len(results.schedulers) > 1:
            caption = f"Paired difference from {results.schedulers[0]}; in brackets, its range"
            yield Block(caption, _rows(figures, results.schedulers[1:], columns, True))
        yield from _causes(figures, results.schedulers)
        if quality := _quality_columns(figures):
            yield Block("Quality at the server", _rows(figures, results.schedulers, quality, False))
            if len(results.schedulers) > 1:
                yield Block(caption, _rows(figures, results.schedulers[1:], quality, True))


def _causes(figures: Mapping[tuple[str, str], Figures], names: list[str]) -> Iterator[Block]:
    columns = [Column(SHARE_KEYS[cause], cause, 100, 2) for cause in CAUSES[1:]]
    means = [[figures.get((n, c.metric), {}).get("mean", math.nan) for c in columns] for n in names]
    if any(mean > 0 for own in means for mean in own):
        cells = ([value_cell(*each) for each in zip(own, columns, strict=True)] for own in means)
        rows = [[name, *own] for name, own in zip(names, cells, strict=True)]
        caption = "Why targets were blind: the mean % of their time in view"
        yield Block(caption, [["scheduler", *CAUSES[1:]], *rows])


def _quality_columns(figures: Mapping[tuple[str, str], Figures]) -> tuple[Column, ...]:
    measured = {metric for (_, metric), row in figures.items() if row["runs"]}
    return tuple(c for c in QUALITY_COLUMNS if {c.metric, "psnr_db"} <= measured)


def _rows(
    figures: Mapping[Any, Figures], names: list[str], columns: tuple[Column, ...], paired: bool
) -> list[list[str]]:
    count, cell = ("pairs", difference_cell) if paired else ("runs", mean_cell)
    nothing = {count: 0, "mean": math.nan, "difference": math.nan}
    rows = [["scheduler", count, *(column.title for column in columns)]]
    for name in names:
        found = [figures.get((name, column.metric), nothing) for column in columns]
        cells = [cell(each, column) for each, column in zip(found, columns, strict=True)]
        mark = UNSETTLED_MARK * int(figures.get((name, "settled"), nothing)["mean"] < 1)
        rows.append([name + mark, str(found[0][count]), *cells])
    return rows


def verdicts(results: Results) -> list[str]:
    """Of a comparison: which differences from the first scheduler exceed the seeds' noise."""
    if len(results._points) > 1 or results._target:
        return []
    first, *others = results.schedulers
    figures = figures_at(results, 0)
    columns = *columns_at(results, 0), *_quality_columns(figures)
    metrics = [*(column.metric for column in columns), "settled"]
    return [
        verdict(name, first, {m: figures[name, m] for m in metrics if (name, m) in figures})
        for name in others
    ]


def warnings(results: Results) -> list[str]:
    off_rate = int(is_off_rate(results.runs).sum()) if "encoded_kbps" in results.runs else 0
    said = results.runs.get("input_warnings", pd.Series()).dropna().unique()
    lines = dict.fromkeys(line for each in said for line in each.splitlines())
    found = [f"Warning: {line}" for line in lines]
    found += radio_warnings(results.runs)
    found += [f"In {off_rate} of the {len(results.runs)} runs, {OFF_RATE}"] if off_rate else []
    found += [BY_LEAST_ERROR] * chose_by_least_error(results.runs)
    if results._target:  # its unsettled runs are not used
        return found
    unsettled = int(results.runs.get("settled", pd.Series()).eq(False).sum())
    runs = f"{unsettled} of the {len(results.runs)} runs"
    return found + [f"{UNSETTLED_MARK.strip()} Not settled, in {runs}: {UNSETTLED}"] * bool(
        unsettled
    )


def notes(results: Results) -> list[str]:
    found = []
    if results._target:
        found += capacity_notes(results.capacities, results.capacities_by_seed)
    elif (seeds := results.runs["seed"].nunique()) > 1:
        found.append(
            "± is Student's t interval, which is too narrow where a few seeds lie far out. "
            + (
                "[ ] is a 95% interval that allows for such seeds."
                if seeds >= SEEDS_FOR_SHARE_INTERVAL
                else f"Coverage often has such seeds, and {seeds} are too few to bound its mean: "
                f"an interval is shown from {SEEDS_FOR_SHARE_INTERVAL} seeds."
            )
        )
    if "ns3_scheduler" in results.runs or any(map(is_stock, results.schedulers)):
        found.append(STOCK_NOTE)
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
    parts = [f"{heading(results._study)}\n{setting_text(results._study)}"]
    parts += [f"{caption}\n{aligned(rows)}" for caption, rows in blocks(results)]
    parts += [*filter(None, ["\n".join(verdicts(results))]), *warnings(results), *notes(results)]
    if with_failures and len(results.failures):
        parts.append(failures_text(results))
    return "\n\n".join(parts)
