"""Plots as files that a publisher takes."""

import textwrap
from os import PathLike
from typing import IO, Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

COLUMN_IN = 3.5  # IEEE's
COLUMN_POINTS = 7
_LETTERS_PER_IN = 17  # at that size
# Publishers refuse matplotlib's default Type 3 fonts.
_TRUE_TYPE: Any = {"pdf.fonttype": 42, "ps.fonttype": 42}


class TrueTypeFigure(Figure):
    def savefig(self, *arguments: Any, **options: Any) -> None:
        with matplotlib.rc_context(_TRUE_TYPE):
            super().savefig(*arguments, **options)


def save(
    ax: Axes, file: str | PathLike[str] | IO[bytes], *, column: bool = False, **options: Any
) -> None:
    """Save the figure of `ax`, without Type 3 fonts. `options` are those of `savefig`.

    With `column`, the figure is first made 3.5 inches wide, with text of 7 points.
    """
    figure = ax.get_figure(root=True)
    assert figure
    if column:
        _fit_column(figure)
    with matplotlib.rc_context(_TRUE_TYPE):
        figure.savefig(file, **options)


def _fit_column(figure: Figure) -> None:
    width, height = figure.get_size_inches()
    height = min(height, 1.15 * height * COLUMN_IN / width)
    figure.set_size_inches(COLUMN_IN, height)
    figure.set_layout_engine("constrained")
    for ax in figure.axes:
        points_per_row = 72 * (height - 0.6) / max(len(ax.get_yticks()), 1)
        ax.tick_params(labelsize=COLUMN_POINTS)
        ax.tick_params("y", labelsize=min(COLUMN_POINTS, points_per_row))
        for label, room_in in (ax.xaxis.label, COLUMN_IN - 0.7), (ax.yaxis.label, height - 0.5):
            lines, letters = label.get_text().splitlines(), max(int(room_in * _LETTERS_PER_IN), 10)
            label.set_text("\n".join(textwrap.fill(line, letters) for line in lines))
        if legend := ax.get_legend():
            names = [each.get_text() for each in legend.get_texts()]
            across = max(int((COLUMN_IN - 0.4) * _LETTERS_PER_IN) // (max(map(len, names)) + 6), 1)
            place: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1)}
            look: dict[str, Any] = {"fontsize": COLUMN_POINTS, "frameon": False, "columnspacing": 1}
            ax.legend(
                list(filter(None, legend.legend_handles)), names, ncols=across, **place, **look
            )
    for each in figure.findobj(Text):
        each.set_fontsize(min(_points(each), COLUMN_POINTS))


def _points(text: Text) -> float:
    return float(text.get_fontsize())
