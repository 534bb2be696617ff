"""Which plots a run or a study has."""

import io
import textwrap
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from csrap_sched.errors import InputError
from csrap_sched.report import cell_plots, distributions, run_plots
from csrap_sched.report.saving import save
from csrap_sched.report.study_plots import (
    panels,
    plot_capacity,
    plot_capacity_by_seed,
    plot_curves,
    plot_tradeoff,
)
from csrap_sched.report.style import new_axes
from csrap_sched.report.wall import plot_worst_moment
from csrap_sched.results.run import Run
from csrap_sched.study import text as study_text
from csrap_sched.study.results import Results

MOST_PANELS = 12
_ONE_CURVE = {"left": 0.11, "right": 0.97, "bottom": 0.15, "top": 0.93}


class Plot(NamedTuple):
    name: str
    caption: str
    draw: Callable[..., Any]
    height: float = 4.4
    margins: dict[str, float] | None = None  # where they are known, which halves the time

    def render(self, file_format: str, dpi: int = 200, column: bool = False) -> bytes:
        figure, ax = new_axes(height=self.height)
        if self.margins:
            figure.set_layout_engine(None)
            figure.subplots_adjust(**self.margins)
        image = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self.draw(ax=ax)
            save(ax, image, column=column, format=file_format, dpi=dpi)
        return image.getvalue()


def plots_of(source: Run | Results) -> list[Plot]:
    if isinstance(source, Run):
        return [*_stills(source), *_run_plots(source), *_distributions(source)]
    if source._target:
        plots = [Plot("capacity", "Coverage over the video rate", partial(plot_capacity, source))]
        if source.capacities_by_seed["rate_kbps"].notna().any():
            draw = partial(plot_capacity_by_seed, source)
            plots.insert(0, Plot("capacity_by_seed", "Each seed's own capacity", draw))
        return plots
    return [*_study_plots(source), *(_distributions(source) if len(source._points) == 1 else ())]


def _stills(run: Run) -> Iterator[Plot]:
    if run._has("screens") and run.summary["targets_in_view"]:
        yield Plot(
            "worst_moment", "What the server showed at its worst moment", partial(_still, run), 5.4
        )


def _still(run: Run, ax: Any) -> None:
    try:
        plot_worst_moment(run, ax)
    except InputError as error:  # the rest of the report needs neither the scene nor PyAV
        ax.set_axis_off()
        ax.text(0, 0.5, textwrap.fill(f"No stills: {error}", 70), parse_math=False)


def _distributions(source: Run | Results) -> Iterator[Plot]:
    try:
        runs = [run for runs in distributions.runs_by_scheduler(source).values() for run in runs]
    except InputError:  # a study's tables stand without its run folders
        return
    for name, what in distributions.QUANTITIES.items():
        if runs and all(distributions.has(run, what) for run in runs):
            draw = partial(distributions.plot_distribution, source, name)
            margins = _ONE_CURVE if isinstance(source, Run) else None
            yield Plot(f"distribution-{name}", f"{what.title} of {what.of}", draw, margins=margins)


def _run_plots(run: Run) -> Iterator[Plot]:
    cells = run.summary.get("cells", 1)
    is_network = run.scenario.network.sites is not None
    grid_height = max(5, 1.2 * cells / cell_plots.CELLS_ACROSS)
    for name, caption, is_there, height in (
        ("site", "The site", True, 5.4),
        ("cells", "Each cell's load and interference", is_network, 5.4),
        ("bytes", "Where each camera's bytes went", run._has("blind_spells"), 5.4),
        ("coverage", "Coverage over time", run._has("blind_spells"), 5),
        ("blind_spells", "Each target's blind spells", run._has("blind_spells"), 5),
        ("frame", "One frame's grants", run._has("grants"), grid_height),
        ("sinr", "SINR over the RBs", run._has("sinr"), 5),
    ):
        if is_there:
            draw = (vars(run_plots) | vars(cell_plots))[f"plot_{name}"]
            yield Plot(name, caption, partial(draw, run), height)


def _study_plots(results: Results) -> Iterator[Plot]:
    measured = set(results.table["metric"])
    curves = {"rbs_full_cover": "RBs", "missed_share": "Missed targets"}
    if "delivered_coverage" in measured:
        curves = {"in_view_coverage": "Coverage in view", "rbs_per_frame": "RBs"}
        curves["delivered_coverage"] = "Delivered coverage of all targets"
    if "psnr_db" in measured:
        curves["psnr_db"] = "PSNR at the server"
    if not measured:  # every run failed
        return
    for panel in range(min(len(panels(results)), MOST_PANELS)):
        for metric, caption in curves.items():
            yield Plot(f"{metric}-{panel}", caption, partial(plot_curves, results, metric, panel))
    where = study_text.point_name(results._points[0]["settings"])
    caption = f"Coverage against RBs, at {where}" if where else "Coverage against RBs"
    yield Plot("tradeoff", caption, partial(plot_tradeoff, results))
