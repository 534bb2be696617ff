"""Cumulative distributions over cameras, blocks or video frames, with schedulers overlaid."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from csrap_sched.errors import InputError, suggestion
from csrap_sched.report.study_plots import name_point, schedulers_at
from csrap_sched.report.style import axes, name_schedulers, scheduler_style
from csrap_sched.results.run import Run
from csrap_sched.study.results import Results
from csrap_sched.support.arrays import Array

MOST_SEEDS = 10  # of a study, pooled
MOST_STEPS = 1000  # of a curve


class Quantity(NamedTuple):
    title: str
    table: str
    column: str
    label: str
    of: str


QUANTITIES = {
    "sinr": Quantity(
        "SINR", "blocks", "sinr_db", "SINR of the worst RB (dB)", "the cameras' blocks"
    ),
    "mcs": Quantity("MCS", "blocks", "mcs", "MCS", "the cameras' blocks"),
    "latency": Quantity(
        "Latency",
        "video_frames",
        "latency_ms",
        "latency (ms)\na curve ends below 100% by what never arrived whole",
        "the video frames",
    ),
    "throughput": Quantity(
        "Throughput",
        "cameras",
        "throughput_kbps",
        "throughput (kbit/s)",
        "the cameras that streamed",
    ),
}


def plot_distribution(
    source: Run | Iterable[Run] | Results, quantity: str, point: int = 0, ax: Axes | None = None
) -> Axes:
    """`quantity` is sinr, mcs, latency or throughput. The runs of one scheduler are pooled."""
    if quantity not in QUANTITIES:
        known = ", ".join(QUANTITIES)
        raise InputError(f"quantity is one of {known}.{suggestion(quantity, QUANTITIES)}")
    what, pooled = QUANTITIES[quantity], runs_by_scheduler(source, point)
    if not pooled:
        raise InputError("There is no full-stack run to take a distribution from.")
    samples = {
        name: np.concatenate([_values(run, what) for run in runs]) for name, runs in pooled.items()
    }
    among = source.schedulers if isinstance(source, Results) else list(samples)
    ax, handles = axes(ax), []
    for name, values in samples.items():
        x, share = _cumulative(values)
        colour, marker = scheduler_style(name, among)
        handles += ax.step(
            x, 100 * share, where="post", color=colour, marker=marker, markevery=0.15
        )
    ax.set(xlabel=what.label, ylabel=f"share of {what.of} (%)", ylim=(-2, 102))
    ax.xaxis.set_major_locator(MaxNLocator(integer=quantity == "mcs", steps=[1, 2, 5, 10]))
    if isinstance(source, Results):
        name_point(ax, source, point)
    name_schedulers(ax, handles, list(samples))
    return ax


def runs_by_scheduler(
    source: Run | Iterable[Run] | Results, point: int = 0
) -> dict[str, list[Run]]:
    pooled: dict[str, list[Run]] = {}
    if not isinstance(source, Results):
        for run in [source] if isinstance(source, Run) else source:
            if not isinstance(run, Run):
                raise InputError(
                    f"Give a Run, several or Results, not {source!r:.60}. "
                    "load_run and load_results open a folder."
                )
            pooled.setdefault(run.summary["scheduler"], []).append(run)
        return pooled
    rows = source.runs[(source.runs["point"] == point) & source.runs["folder"].notna()]
    for name in schedulers_at(source, point):
        if len(seeds := rows["seed"][rows["scheduler"] == name][:MOST_SEEDS]):
            pooled[name] = [source.run(name, seed, point) for seed in seeds]
    return pooled


def has(run: Run, what: Quantity) -> bool:
    # Runs without `fairness` have no throughput by camera.
    return run._has(what.table) and (what.table != "cameras" or "fairness" in run.summary)


def _values(run: Run, what: Quantity) -> Array:
    if what.table == "cameras":
        if not has(run, what):
            raise InputError(f"{run.folder}: this run has no throughput for each camera.")
        return run.cameras[what.column][run.cameras["offered_bytes"] > 0].to_numpy()
    rows = run._read(what.table, columns=["camera", what.column])
    values = rows[what.column][rows["camera"] < run.summary["cameras"]]
    # A video frame that never arrived counts, as later than all others.
    return (values.dropna() if what.table == "blocks" else values).to_numpy(float)


def _cumulative(values: Array) -> tuple[Array, Array]:
    x, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    share = (np.count_nonzero(values == -np.inf) + counts.cumsum()) / max(len(values), 1)
    kept = np.linspace(0, len(x) - 1, min(len(x), MOST_STEPS)).round().astype(int)
    return np.append(x[:1], x[kept]), np.append(share[:1] * 0, share[kept])
