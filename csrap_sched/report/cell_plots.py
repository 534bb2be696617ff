"""Plots of a run's cells. Each draws on `ax`, or on a new figure, and returns the axes."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from csrap_sched.errors import InputError
from csrap_sched.lte.tables import SLOTS
from csrap_sched.report.run_plots import boxes, frame_number, patch_legend
from csrap_sched.report.style import axes, legend_above, literal
from csrap_sched.results.run import Run

CELLS_ACROSS = 3
_GRANT_COLOURS = {"camera": "#56B4E9", "phone": "#BBBBBB", "retransmission": "#E69F00"}
_LETTERS_ACROSS = 95  # that fit the plot's width
_TITLE_ROWS = 3  # above each cell's grid


def plot_frame(
    run: Run, frame: int | None = None, ax: Axes | None = None, *, cell: int | None = None
) -> Axes:
    """One frame's grants on the RB grid of each cell, or of one. By default, the middle frame."""
    ax, frame, cells = axes(ax), frame_number(run, frame), run.summary.get("cells", 1)
    if cell is not None and not 0 <= cell < cells:
        raise InputError(f"There is no cell {cell}; they are 0 to {cells - 1}.")
    grants = run._read("grants", filters=[("frame", "==", frame)])
    if cell is not None and cells > 1:
        grants = grants[grants["cell"] == cell]
    ue, row, left, length = (
        grants[name].to_numpy() for name in ("camera", "slot", "start", "length")
    )
    rbs = run.scenario.radio.rbs
    if cell is None and cells > 1:
        corner = _lay_out(ax, cells, rbs)[grants["cell"]]
        left, row = left + corner[:, 0], row + corner[:, 1]
    else:
        ax.set(xlim=(0, rbs), ylim=(SLOTS - 0.5, -0.5), yticks=range(SLOTS))
    kinds = np.where(ue < run.summary["cameras"], "camera", "phone").astype(object)
    if "attempt" in grants:
        kinds[grants["attempt"].to_numpy() > 0] = "retransmission"
    colours = [_GRANT_COLOURS[kind] for kind in kinds]
    shapes = boxes(left, left + length, row, 0.9)
    ax.add_collection(
        PolyCollection(shapes, facecolors=colours, edgecolors="white", linewidths=0.5)
    )
    names = [*run.cameras["id"], *run.phones["id"]]
    is_legible = cell is not None or cells <= CELLS_ACROSS
    for who, y, x, width in zip(ue, row, left, length, strict=True) if is_legible else ():
        if (room := int(_LETTERS_ACROSS * width / ax.get_xlim()[1])) >= min(len(names[who]), 6):
            ax.text(x + width / 2, y, literal(names[who], room), ha="center", va="center", size=7)
    where = f"frame {frame}" + (f" in cell {cell}" if cell is not None and cells > 1 else "")
    ax.set(xlabel="RB (180 kHz each)", ylabel=f"subframe (1 ms each) of {where}")
    patch_legend(ax, _GRANT_COLOURS)
    return ax


def _lay_out(ax: Axes, cells: int, rbs: int) -> np.ndarray:
    """Draws an empty grid per cell, and returns where each has its RB 0 and subframe 0."""
    across, width, height = min(cells, CELLS_ACROSS), 1.1 * rbs, SLOTS + _TITLE_ROWS
    down, side = np.divmod(np.arange(cells), across)
    x, y = side * width, down * height
    frames = boxes(x, x + rbs, y + (SLOTS - 1) / 2, SLOTS)
    ax.add_collection(PolyCollection(frames, facecolors="none", edgecolors="black", linewidths=0.6))
    for cell in range(cells):
        ax.text(x[cell], y[cell] - 0.7, f"cell {cell}", size=8, va="bottom")
    ends = np.array([0, rbs // 2, rbs])
    ax.set_xticks((x[:across, None] + ends).ravel(), np.tile(ends, across).astype(str), size=8)
    ends, rows = np.array([0, SLOTS - 1]), math.ceil(cells / across)
    ax.set_yticks((y[::across, None] + ends).ravel(), np.tile(ends, rows).astype(str), size=8)
    ax.set(xlim=(-0.5, x.max() + rbs + 0.5), ylim=(y.max() + SLOTS, -_TITLE_ROWS / 2))
    ax.spines[:].set_visible(False)
    return np.column_stack([x, y])


def plot_cells(run: Run, ax: Axes | None = None) -> Axes:
    """Each live cell's load, and the interference that it suffers."""
    ax, cells = axes(ax), run.cells
    bars = ax.bar(cells["cell"], 100 * cells["load"], color="#56B4E9")
    ax.set(xlabel="cell", ylabel="usable RBs granted (%)", ylim=(0, 100))
    ax.set_xticks(cells["cell"][:: math.ceil(len(cells) / 24)])
    right = ax.twinx()
    (dots,) = right.plot(cells["cell"], cells["interference_rise_db"], "D", color="#D55E00")
    top = max(1.15 * cells["interference_rise_db"].max(), 1)
    right.set(ylabel="interference plus noise over noise (dB)", ylim=(0, top))
    legend_above(ax, 2, [bars, dots], ["load", "rise over noise"])
    return ax
