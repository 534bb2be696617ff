"""Plots of a comparison or sweep. Each draws on `ax`, or on a new figure, and returns the axes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from csrap_sched.errors import InputError, suggestion
from csrap_sched.metrics.encoder_rate import falls_short
from csrap_sched.report.style import axes, literal, name_schedulers, scheduler_style
from csrap_sched.study.results import Results
from csrap_sched.study.statistics import SEEDS_FOR_SHARE_INTERVAL, SHARES
from csrap_sched.study.text import point_name

# metric: (axis label, scale)
_AXES = {
    "delivered_coverage": ("delivered coverage (%)", 100),
    "planned_coverage": ("planned coverage (%)", 100),
    "in_view_coverage": ("coverage of the targets in view (%)", 100),
    "rbs_per_frame": ("RBs per frame", 1),
    "rbs_full_cover": ("RBs per frame, at full cover", 1),
    "psnr_db": ("PSNR at the server (dB)", 1),
    "frozen_share": ("frozen (%)", 100),
    "missed_share": ("drops with a missed target (%)", 100),
}
_UNITS = {
    "m": "m",
    "deg": "°",
    "s": "s",
    "ms": "ms",
    "hz": "Hz",
    "db": "dB",
    "dbm": "dBm",
    "kbps": "kbit/s",
    "mw": "mW",
}


def with_unit(key: str) -> str:
    """ "site.view_distance_m" becomes "view distance (m)"."""
    section, _, name = key.rpartition(".")
    *words, last = name.split("_")
    if last in _UNITS:
        return f"{' '.join(words)} ({_UNITS[last]})".replace("fov", "field of view")
    return f"{section if name == 'count' else ' '.join([*words, last])}".strip()


@dataclass(frozen=True)
class Panel:
    """The points of a grid that differ only in its first key."""

    key: str
    fixed: Mapping[str, Any]
    points: list[int]


def panels(results: Results) -> list[Panel]:
    found: dict[Any, Panel] = {}
    with_means = set(results._shared_runs["point"])
    for number, point in enumerate(results._points):
        if point["settings"] and number in with_means:
            (key, _), *others = point["settings"].items()
            found.setdefault((point["grid"], *others), Panel(key, dict(others), [])).points.append(
                number
            )
    return list(found.values())


def _figures(results: Results, scheduler: str, metric: str, points: list[int]) -> pd.DataFrame:
    """A row per point: the mean, and the low and high ends of its bar."""
    table = results.table
    rows = table[(table["scheduler"] == scheduler) & (table["metric"] == metric)]
    rows = rows.set_index("point").reindex(points)
    mean = rows["mean"].astype(float)
    low, high = mean - rows["ci95"].fillna(0), mean + rows["ci95"].fillna(0)
    if metric in SHARES:
        ends = ("low95", "high95") if _has_many_seeds(results) else ("min", "max")
        low, high = rows[ends[0]].clip(upper=mean), rows[ends[1]].clip(lower=mean)
    figures = pd.DataFrame({"mean": mean, "low": low, "high": high}, dtype=float)
    return figures * _AXES.get(metric, ("", 1))[1]


def _bars(figures: pd.DataFrame) -> list["pd.Series[float]"]:
    return [figures["mean"] - figures["low"], figures["high"] - figures["mean"]]


def _has_many_seeds(results: Results) -> bool:
    return results.runs["seed"].nunique() >= SEEDS_FOR_SHARE_INTERVAL


def _axis_label(results: Results, metric: str) -> str:
    """With what its bars mean, since a plot may be published on its own."""
    spread = "± Student's t"
    if metric in SHARES:
        spread = "and 95% interval" if _has_many_seeds(results) else "and range of the seeds"
    name = _AXES.get(metric, (with_unit(metric),))[0]
    return f"{name}\nmean {spread}" if results.runs["seed"].nunique() > 1 else name


def _keep_to_shares(ax: Axes, metric: str) -> None:
    """Past 0 and 100% there is room for a marker, but no tick."""
    whole = _AXES.get(metric, ("", 1))[1]
    low, high = ax.get_ylim()
    low, high = max(low, 0), min(high, whole)
    ax.set_yticks([tick for tick in ax.get_yticks() if low - 1e-9 <= tick <= high + 1e-9])
    room = (high - low) / 25
    ax.set_ylim(low - room, high + room)


def schedulers_at(results: Results, point: int) -> list[str]:
    """In a search for a capacity, not all of them try every rate on all seeds."""
    if not 0 <= point < len(results._points):
        raise InputError(f"There is no point {point}; they are 0 to {len(results._points) - 1}.")
    runs = results._shared_runs
    if not (present := set(runs["scheduler"][runs["point"] == point])):
        raise InputError(f"Only some seeds were run at point {point}, so it has no mean.")
    return [name for name in results.schedulers if name in present]


def name_point(ax: Axes, results: Results, point: int) -> None:
    if results._target:  # whose points the user did not choose
        said = point_name(results._points[point]["settings"])
        ax.set_xlabel(f"{ax.get_xlabel()}\nat {said}")


def plot_tradeoff(results: Results, point: int = 0, ax: Axes | None = None) -> Axes:
    """Coverage against RBs for each scheduler. The axes say what the bars are."""
    names = schedulers_at(results, point)
    ax, handles = axes(ax), []
    coverage = "in_view_coverage"
    for scheduler in names:
        x, y = (_figures(results, scheduler, m, [point]) for m in ("rbs_per_frame", coverage))
        colour, marker = scheduler_style(scheduler, results.schedulers)
        bars = _bars(y), _bars(x)
        drawn = ax.errorbar(
            x["mean"], y["mean"], *bars, fmt=marker, color=colour, ms=8, elinewidth=0.8
        )
        handles.append(drawn.lines[0])
    ax.set(xlabel=_axis_label(results, "rbs_per_frame"), ylabel=_axis_label(results, coverage))
    _keep_to_shares(ax, coverage)
    name_point(ax, results, point)
    name_schedulers(ax, handles, names)
    return ax


def plot_curves(results: Results, metric: str, panel: int = 0, ax: Axes | None = None) -> Axes:
    """A metric over the grid's first key, with bands. The other keys make the panels."""
    every, known = panels(results), set(results.table["metric"])
    if not every:
        raise InputError("This study has no grid to draw curves over. Use plot_tradeoff.")
    if not 0 <= panel < len(every):
        raise InputError(f"There is no panel {panel}: this study has {len(every)}.")
    if metric not in known:
        raise InputError(f"This study has no metric {metric!r}.{suggestion(metric, known)}")
    ax, handles, chosen = axes(ax), [], every[panel]
    value = {n: results._points[n]["settings"][chosen.key] for n in chosen.points}
    is_numeric = all(type(each) in (int, float) for each in value.values())
    points = sorted(value, key=value.__getitem__) if is_numeric else chosen.points
    x = np.array([value[n] for n in points]) if is_numeric else np.arange(len(points))
    for scheduler in results.schedulers:
        y = _figures(results, scheduler, metric, points)
        colour, marker = scheduler_style(scheduler, results.schedulers)
        if is_numeric and len(x) > 1:
            ax.fill_between(x, y["low"], y["high"], color=colour, alpha=0.2, lw=0)
            handles += ax.plot(x, y["mean"], marker=marker, color=colour)
        else:
            handles.append(ax.errorbar(x, y["mean"], _bars(y), fmt=marker, color=colour).lines[0])
    if len(x) <= 12 or not is_numeric:
        ax.set_xticks(x, [literal(value[n], 20) for n in points])
    fixed = ", ".join(f"{with_unit(key)}: {each}" for key, each in chosen.fixed.items())
    ax.set_xlabel("\n".join(filter(None, [with_unit(chosen.key), literal(fixed, 80)])))
    ax.set_ylabel(_axis_label(results, metric))
    if metric.startswith("rbs_"):
        ax.set_ylim(bottom=0)
    if metric == "missed_share":
        ax.set_ylim(-0.2, max(ax.get_ylim()[1], 5))
    if metric in SHARES:
        _keep_to_shares(ax, metric)
    name_schedulers(ax, handles, results.schedulers)
    return ax


def plot_capacity(results: Results, ax: Axes | None = None) -> Axes:
    """Coverage over the video rate, at the rates that every seed had sent and settled at."""
    capacities, target = results.capacities, 100 * (results._target or 0)
    ax, handles = axes(ax), []
    for scheduler, rate in zip(results.schedulers, capacities["rate_kbps"], strict=True):
        runs = results._shared_runs[results._shared_runs["scheduler"] == scheduler]
        counts = [
            row.get("settled") is True and not falls_short(row) for row in runs.to_dict("records")
        ]
        runs = runs.reindex(columns=["video.rate_kbps", "in_view_coverage"])
        by_rate = runs.assign(counts=counts).groupby("video.rate_kbps")
        y = 100 * by_rate["in_view_coverage"].agg(["mean", "min", "max"])[by_rate["counts"].all()]
        colour, marker = scheduler_style(scheduler, results.schedulers)
        ax.fill_between(y.index, y["min"], y["max"], color=colour, alpha=0.15, lw=0)
        handles += ax.plot(y.index, y["mean"], marker=marker, color=colour)
        ax.axvline(rate, color=colour, lw=0.8, ls=":")
    ax.axhline(target, color="black", lw=0.8, ls="--")
    ax.set_xlabel("video rate of a camera (kbit/s)\ndotted: where each mean crosses")
    ax.set_ylabel("delivered coverage of the targets in view (%)\nmean and range of the seeds")
    _keep_to_shares(ax, "delivered_coverage")
    name_schedulers(ax, handles, results.schedulers)
    return ax


def plot_capacity_by_seed(results: Results, ax: Axes | None = None) -> Axes:
    """Each seed's own capacity, and the typical site's with its interval."""
    capacities, by_seed = results.capacities, results.capacities_by_seed
    ax, places = axes(ax), np.arange(len(capacities))
    rates = by_seed["rate_kbps"].to_numpy(float).reshape(len(capacities), -1)  # [scheduler, seed]
    ax.plot(places, rates, color="#BBBBBB", lw=0.6, zorder=1)
    for place, row in enumerate(capacities.to_dict("records")):
        colour, marker = scheduler_style(row["scheduler"], results.schedulers)
        ax.plot(0 * rates[place] + place, rates[place], marker, color=colour, ms=4, alpha=0.6)
        typical = row["typical_kbps"]
        bars = [[typical - row["typical_low_kbps"]], [row["typical_high_kbps"] - typical]]
        ax.errorbar(place + 0.12, typical, bars, fmt="_", color="black", ms=12)
    ax.set_xticks(places, [literal(name, 20) for name in results.schedulers])
    ax.set(xlim=(-0.5, len(places) - 0.5), ylim=(0, None))
    ax.set_xlabel("a grey line joins one seed; black: geometric mean and 95% interval")
    ax.set_ylabel("capacity of a site (kbit/s per camera)")
    return ax
