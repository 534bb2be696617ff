"""The HTML report: one file that needs no network."""

import base64
import contextlib
import hashlib
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import tomli_w

from csrap_sched import __version__
from csrap_sched.errors import InputError
from csrap_sched.report import replay, text
from csrap_sched.report.each_run import each_run, runs_with_pages
from csrap_sched.report.figures import MOST_PANELS, Plot, plots_of
from csrap_sched.report.listings import listings
from csrap_sched.report.study_plots import panels
from csrap_sched.report.unplanned import why_unplanned
from csrap_sched.results.folder import write_whole
from csrap_sched.results.run import Run
from csrap_sched.results.verdict import verdict
from csrap_sched.scenario.loading import to_toml
from csrap_sched.study import text as study_text
from csrap_sched.study.heading import heading, setting_text
from csrap_sched.study.results import Results
from csrap_sched.support.progress import progress_bar

PAGE = "report.html"
PAGE_DPI = 130
OPEN_ROWS = 15  # of a table; further ones are folded
IN_THE_REPLAY = "site", "coverage", "blind_spells", "frame", "sinr"


def write_report(source: Run | Results, progress: bool = False) -> Path:
    """A study's page leads to those of its runs, which are written too."""
    if isinstance(source, Run):
        template, content = "run", _run_content(source)
    else:
        _write_run_pages(source, progress)
        template, content = "study", _study_content(source)
    page = templates().get_template(f"{template}.html.jinja")
    write_whole(
        source.folder / PAGE, page.render(content, open_rows=OPEN_ROWS, version=__version__)
    )
    return source.folder / PAGE


def warm_up() -> None:
    """Compile the templates and load the fonts, for a caller that has to wait anyway."""
    for name in templates().list_templates(["jinja"]):
        templates().get_template(name)
    Plot("", "", lambda ax: ax.legend(ax.step([0, 1], [0, 1], "o"), ["x"])).render("png", PAGE_DPI)


@cache
def templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True
    )


def _write_run_pages(results: Results, progress: bool) -> None:
    missing = [folder for folder in runs_with_pages(results) if not (folder / PAGE).exists()]
    with progress_bar("The runs' pages", progress and len(missing) > 8) as advance:
        for done, folder in enumerate(missing, 1):
            with contextlib.suppress(InputError):  # a study's tables stand without its runs
                write_report(Run(folder))
            advance(done / len(missing))


def _images(plots: list[Plot]) -> list[tuple[str, str]]:
    return [
        (plot.caption, base64.b64encode(plot.render("png", PAGE_DPI)).decode()) for plot in plots
    ]


def _run_content(run: Run) -> dict[str, Any]:
    script = replay.script()
    return {
        "title": text.run_title(run.summary),
        "verdict": verdict(run),
        "warnings": text.run_warnings(run.summary),
        "notes": text.run_notes(run.summary) + why_unplanned(run),
        "replay": replay.replay_of(run),
        "script": script,
        "script_hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        "facts": text.run_rows(run),
        "tables": list(listings(run)),
        "plots": _images([plot for plot in plots_of(run) if plot.name not in IN_THE_REPLAY]),
        "settings": to_toml(run.scenario),
    }


def _study_content(results: Results) -> dict[str, Any]:
    is_single = len(results._points) == 1
    notes = study_text.notes(results)
    if len(panels(results)) > MOST_PANELS:
        notes.append(f"Only the first {MOST_PANELS} of {len(panels(results))} panels are plotted.")
    return {
        "title": heading(results._study),
        "verdict": [setting_text(results._study), *study_text.verdicts(results)],
        "failures": study_text.failures_text(results) if len(results.failures) else "",
        "warnings": study_text.warnings(results),
        "notes": notes,
        "tables": list(study_text.blocks(results)),
        "plots_first": not (is_single or results._target),
        "plots": _images(plots_of(results)),
        "each_run": each_run(results, PAGE),
        "settings": "# At the first point.\n" * (not is_single)
        + tomli_w.dumps(results._points[0]["scenario"]),
    }
