"""Plots of one run. Each draws on `ax`, or on a new figure, and returns the axes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from csrap_sched.errors import InputError
from csrap_sched.metrics.in_view import of_those_in_view
from csrap_sched.metrics.video import BYTE_CLASSES
from csrap_sched.report.listings import coverage_column
from csrap_sched.report.site_map import MastMarks, draw_site
from csrap_sched.report.style import (
    SHARE_COLOURS,
    axes,
    legend_above,
    name_rows,
    scheduler_style,
)
from csrap_sched.results.run import Run, rb_columns
from csrap_sched.support.arrays import Array

_CLASS_COLOURS = "#0072B2", "#E69F00", "#CC79A7", "#000000", "#D55E00", "#BBBBBB"


def boxes(left: Array, right: Array, row: Array, height: float = 0.8) -> list[Array]:
    low, high = row - height / 2, row + height / 2
    return list(
        np.stack([[left, low], [right, low], [right, high], [left, high]]).transpose(2, 0, 1)
    )


def patch_legend(ax: Axes, colours: dict[str, str]) -> None:
    handles = [Patch(color=colour, label=name) for name, colour in colours.items()]
    legend_above(ax, 3, handles, list(colours))


def frame_number(run: Run, frame: int | None) -> int:
    if frame is not None and not 0 <= frame < len(run.frames):
        raise InputError(f"There is no frame {frame}; they are 0 to {len(run.frames) - 1}.")
    return len(run.frames) // 2 if frame is None else frame


def plot_site(run: Run, ax: Axes | None = None) -> Axes:
    """The map, with cells and fields of view. Targets are coloured by their coverage."""
    what = coverage_column(run)
    shares = run.targets[what].to_numpy(), run.cameras["selected_share"].to_numpy()
    masts = None
    if run.scenario.network.sites is not None:
        others = run.background_sites if run._has("background_sites") else run.cells[:0]
        live_m, others_m = (table[["x_m", "y_m"]].to_numpy() for table in (run.cells, others))
        masts = MastMarks(live_m, run.cells["bearing_deg"].to_numpy(), others_m)
    return draw_site(axes(ax), run._visibility, masts, *shares, what.replace("_", " "))


def plot_sinr(run: Run, frame: int | None = None, ax: Axes | None = None) -> Axes:
    """Each camera's sounded SINR over the RBs, as the scheduler saw it in one frame."""
    ax, frame = axes(ax), frame_number(run, frame)
    reports = run._reports_of(frame)[: len(run.cameras)]
    sinr = np.ma.masked_invalid(reports[rb_columns(run.scenario.radio.rbs)].to_numpy())
    image = ax.imshow(sinr, cmap=SHARE_COLOURS, aspect="auto", interpolation="nearest")
    ax.figure.colorbar(image, ax=ax, label=f"sounded SINR in frame {frame} (dB)")
    name_rows(ax, list(run.cameras["id"]), "camera")
    ax.set_xlabel("RB (180 kHz each)")
    return ax


def plot_coverage(run: Run, ax: Axes | None = None) -> Axes:
    """Planned and delivered coverage of the targets in view, over time."""
    ax, frames = axes(ax), run.frames
    if "delivered_coverage" not in frames:
        raise InputError("The snapshot engine has no time axis and delivers no video.")
    colour, _ = scheduler_style(run.summary["scheduler"])
    times = np.append(frames["time_s"], run.summary["duration_s"])
    lowest = 100.0
    for name, shade, width in (("planned", "#BBBBBB", 3), ("delivered", colour, 1.2)):
        values = 100 * _in_view_by_frame(run, name)
        lowest = np.nanmin(values, initial=lowest)
        ax.step(times, np.append(values, values[-1]), where="post", label=name, c=shade, lw=width)
    ax.set(
        xlabel="time (s)",
        ylabel="targets in view that are covered (%)",
        xlim=(0, times[-1]),
        ylim=(min(lowest, 92) - 2, 101),
    )
    legend_above(ax, 2)
    return ax


def _in_view_by_frame(run: Run, name: str) -> Array:
    frames, of_all = run.frames, run.frames[f"{name}_coverage"].to_numpy()
    if "targets_present" not in frames:
        return of_those_in_view(of_all, run.summary)
    if name == "delivered":
        return frames["in_view_coverage"].to_numpy()
    return np.asarray(of_those_in_view(of_all, frames.assign(targets=frames["targets_present"])))


def plot_blind_spells(run: Run, ax: Axes | None = None) -> Axes:
    """When each target in view had no good video."""
    ax, seen = axes(ax), run.targets[run.targets["seen_by"] > 0]
    spells = run.blind_spells[run.blind_spells["target"].isin(seen["target"])]
    target, start, end = (spells[name].to_numpy() for name in ("target", "start_s", "end_s"))
    rows = seen["target"].to_numpy().searchsorted(target)
    ax.add_collection(PolyCollection(boxes(start, end, rows), color="#D55E00", linewidths=0.4))
    if not len(spells):
        said = "No target in view was ever blind." if len(seen) else "No target is in view."
        ax.text(0.5, 0.5, said, ha="center", transform=ax.transAxes)
    if len(seen):
        name_rows(ax, list(seen["id"]), "target", list(seen["target"]))
    ax.set(xlabel="time (s)", xlim=(0, run.summary["duration_s"]))
    patch_legend(ax, {"blind": "#D55E00"})
    return ax


def plot_bytes(run: Run, ax: Axes | None = None) -> Axes:
    """Where the video bytes went, for each camera that encoded any."""
    ax, cameras = axes(ax), run.cameras
    if "offered_bytes" not in cameras:
        raise InputError("The snapshot engine has no packets.")
    if cameras["offered_bytes"].any():
        cameras = cameras[cameras["offered_bytes"] > 0]
    rows, left = np.arange(len(cameras)), np.zeros(len(cameras))
    for name, colour in zip(BYTE_CLASSES, _CLASS_COLOURS, strict=True):
        right = left + cameras[f"{name}_bytes"].to_numpy() / 1000
        ax.add_collection(
            PolyCollection(boxes(left, right, rows, 0.85), facecolors=colour, linewidths=0)
        )
        left = right
    name_rows(ax, list(cameras["id"]), "camera", list(cameras["camera"]))
    ax.set(xlabel="video offered (kB)", xlim=(0, 1.02 * max(left.max(), 1)))
    patch_legend(
        ax, {n.replace("_", " "): c for n, c in zip(BYTE_CLASSES, _CLASS_COLOURS, strict=True)}
    )
    return ax
