"""A study's runs, each with its own values and the way to its page."""

import math
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

import pandas as pd

from csrap_sched.study.results import Results
from csrap_sched.study.text import UNSETTLED_MARK, columns_at, point_name, value_cell

MOST_ROWS, MOST_PAGES = 2000, 100


class Link(NamedTuple):
    text: str
    href: str


def runs_with_pages(results: Results) -> list[Path]:
    """A large study has them for its worst runs."""
    runs = results.runs.dropna(subset="folder")
    worst = runs.sort_values("in_view_coverage", kind="stable") if len(runs) else runs
    return [results.folder / folder for folder in worst["folder"].unique()[:MOST_PAGES]]


def each_run(results: Results, page: str) -> dict[str, Any]:
    runs = results.runs.sort_values(["point", "seed"], kind="stable")[:MOST_ROWS]
    columns = [c for c in columns_at(results, 0) if c.metric in runs]
    if "delivered_coverage" not in runs and "rbs_per_frame" in runs:  # snapshots
        columns.append(columns_at(results, 0)[-1]._replace(metric="rbs_per_frame"))
    has_points = len(results._points) > 1
    rows: list[list[Any]] = [
        ["scheduler", *["at"] * has_points, "seed", *(c.title for c in columns)]
    ]
    for run in runs.to_dict("records"):
        name = run["scheduler"] + UNSETTLED_MARK * (run.get("settled") is False)
        at = point_name(results._points[run["point"]]["settings"])
        values = (value_cell(run.get(column.metric, math.nan), column) for column in columns)
        rows.append(
            [_linked(name, results, run["folder"], page), *[at] * has_points, run["seed"], *values]
        )
    notes = []
    if len(results.runs) > MOST_ROWS:
        notes.append(f"These are the first {MOST_ROWS:,} runs, and results.csv has them all.")
    if results.runs["folder"].nunique() > MOST_PAGES:
        notes.append(
            f"The {MOST_PAGES} runs with the least coverage have a page. The others lead to their "
            "folders, where `csrap report` writes one."
        )
    return {"rows": rows, "notes": notes}


def _linked(name: str, results: Results, folder: Any, page: str) -> Link | str:
    if pd.isna(folder) or not (results.folder / folder).is_dir():
        return name
    return Link(name, f"{quote(folder)}/{page * (results.folder / folder / page).exists()}")
