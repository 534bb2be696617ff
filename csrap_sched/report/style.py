"""Colours and axes. The palettes are Okabe and Ito's and Paul Tol's, both colour-blind safe."""

import zlib
from collections.abc import Sequence
from typing import Any

import matplotlib
from anyascii import anyascii
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from csrap_sched.report.saving import TrueTypeFigure

SHARE_COLOURS = "viridis"
MOST_NAMES = 45  # on one axis; past this, rows are numbered

# Each scheduler also has its own marker, so that colour is never the only cue.
_SCHEDULERS = {
    "mramc": ("#0072B2", "o"),
    "mramc-practical": ("#6699CC", "4"),
    "baseline": ("#E69F00", "s"),
    "greedy": ("#D55E00", "^"),
    "ilp": ("#000000", "x"),
    "m-mramc": ("#56B4E9", "D"),
    "mramc-plus": ("#332288", "P"),
    "steady": ("#009E73", "*"),
    "round-robin": ("#999933", "v"),
    "proportional-fair": ("#CC79A7", "<"),
    "max-rate": ("#882255", ">"),
    "coordinated": ("#117733", "X"),
    "adaptive": ("#661100", "H"),
    "tracker": ("#6633CC", "p"),
    "area-cover": ("#88AA00", "s"),
    "fixed-cover": ("#DDAA33", "d"),
    "rme": ("#AA4499", "1"),
    "riding-peaks": ("#44AA99", "2"),
    "m-lwdf": ("#CC6677", "8"),
    "lena-rr": ("#777777", "h"),
    "lena-pf": ("#AAAAAA", "p"),
}
_OTHER_COLOURS = "#EE3377", "#33BBEE", "#7A5195", "#004488", "#997700", "#663333", "#225555"
_OTHER_MARKERS = "Hs^Dvo"


def scheduler_style(label: str, among: Sequence[str] = ()) -> tuple[str, str]:
    """(colour, marker). A user's scheduler gets ones that the others `among` it lack."""
    styles = {name: _SCHEDULERS[name] for name in (*among, label) if name in _SCHEDULERS}
    for name in (*among, label):
        if name not in styles:
            colours, markers = ({style[n] for style in styles.values()} for n in (0, 1))
            styles[name] = (
                _free(_OTHER_COLOURS, colours, name),
                _free(_OTHER_MARKERS, markers, name),
            )
    return styles[label]


def _free(choices: Sequence[str], taken: set[str], label: str) -> str:
    """The label decides where the search starts, so it tends to look the same in other studies."""
    first = zlib.crc32(label.encode()) % len(choices)
    in_turn = [*choices[first:], *choices[:first]]
    return next((each for each in in_turn if each not in taken), in_turn[0])


def literal(text: object, most: int = 40) -> str:
    """Keep matplotlib from reading a user's text as mathematics."""
    text = readable(str(text), matplotlib.rcParams["font.family"])
    return (text if len(text) <= most else f"{text[: most - 1]}…").replace("$", r"\$")


def readable(text: str, families: Sequence[str]) -> str:
    """What none of those fonts can draw is spelt in Latin letters, and not shown as boxes."""
    if text.isascii():
        return text
    paths = [font_manager.findfont(font_manager.FontProperties(family=[name])) for name in families]
    fonts = list(map(font_manager.get_font, paths))
    return "".join(
        letter
        if any(font.get_char_index(ord(letter)) for font in fonts)
        else anyascii(letter) or "?"
        for letter in text
    )


def axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained", FigureClass=TrueTypeFigure)
    return ax


def new_axes(width: float = 6.4, height: float = 4.4) -> tuple[Figure, Axes]:
    """Without pyplot, which keeps every figure and may want a screen."""
    figure = Figure((width, height), layout="constrained")
    return figure, figure.add_subplot()


def legend_above(ax: Axes, columns: int, *handles_and_labels: Any) -> None:
    ax.legend(
        *handles_and_labels,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=columns,
        fontsize=8,
        frameon=False,
    )


def name_schedulers(ax: Axes, handles: Sequence[Any], labels: Sequence[str]) -> None:
    names = [literal(name) for name in labels]
    legend_above(ax, max(min(4, 56 // max(map(len, names))), 1), handles, names)
    ax.grid(alpha=0.25)


def name_rows(ax: Axes, names: Sequence[str], what: str, numbers: Sequence[int] = ()) -> None:
    """Put one item per row on the y axis, the first at the top."""
    ax.set_ylim(len(names) - 0.5, -0.5)
    if len(names) <= MOST_NAMES:
        ax.set_yticks(range(len(names)), [literal(name, 22) for name in names], fontsize=7)
        ax.set_ylabel(what)
    else:
        rows = range(0, len(names), len(names) // 10)
        ax.set_yticks(rows, [str(numbers[row] if numbers else row) for row in rows])
        ax.set_ylabel(f"{what} (index)")
