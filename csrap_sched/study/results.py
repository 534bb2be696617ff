"""A finished comparison, sweep or search for a capacity, read from its folder."""

from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from csrap_sched.errors import InputError, spelt
from csrap_sched.metrics.in_view import in_view_coverage
from csrap_sched.results.folder import STUDY, read_json, write_whole
from csrap_sched.results.run import Run
from csrap_sched.results.scratch import pickled
from csrap_sched.scenario.loading import check_version
from csrap_sched.study.batches import Row
from csrap_sched.study.capacity import tables
from csrap_sched.study.statistics import summarise
from csrap_sched.study.store import CAPACITY, CAPACITY_BY_SEED, RESULTS, TABLE
from csrap_sched.study.text import study_text
from csrap_sched.support.spreadsheet import csv_bytes, unguard

_TEXT = (
    "scheduler",
    "error",
    "folder",
    "code_digest",
    "csrap_version",
    "python_version",
    "numpy_version",
)


class Results:
    """`runs` has a row per run, `table` the means over seeds, and `failures` the runs that failed.

    `compare`, `sweep`, `capacity` and `load_results` make one. Printing it shows the table.
    """

    def __init__(self, folder: Path, keeps_alive: object = None) -> None:
        self.folder = folder.resolve()
        self._keeps_alive = keeps_alive
        self._study = read_json(folder / STUDY)
        check_version(self._study["format_version"], str(folder / STUDY))
        if not (folder / RESULTS).exists():
            remedy = spelt("its call with out=", "its command with --out")
            raise InputError(f"{folder}: this study is unfinished. To go on, repeat {remedy}.")
        self.title: str = self._study["title"]
        self.schedulers: list[str] = self._study["schedulers"]
        try:
            runs = pd.read_csv(
                folder / RESULTS,
                dtype=dict.fromkeys(_TEXT, str),
                keep_default_na=False,
                na_values=[""],
                low_memory=False,
            )
            words = (
                "scheduler",
                "error",
                *runs.filter(["input_warnings"]),
                *runs.filter(regex="^note_").select_dtypes(exclude="number"),
            )
            self.runs = runs.assign(**{name: runs[name].map(unguard) for name in words})
            if "in_view_coverage" not in runs and "targets_in_view" in runs:  # from 0.1.0
                self.runs["in_view_coverage"] = in_view_coverage(runs)
        except (ValueError, KeyError) as error:
            raise InputError(
                f"{folder / RESULTS}: the file has been changed ({error}). "
                "Start the study again to write it anew."
            ) from None

    @cached_property
    def table(self) -> pd.DataFrame:
        return summarise(self._shared_runs, self._grid_keys, self.schedulers[0])

    @cached_property
    def capacities(self) -> pd.DataFrame:
        """Of a search by `capacity`: a row per scheduler."""
        return self._capacity_file(CAPACITY, tables.POOLED).reindex(columns=tables.COLUMNS)

    @cached_property
    def capacities_by_seed(self) -> pd.DataFrame:
        """Likewise, a row per scheduler and seed. A search stored by 0.1.0 has none."""
        if "typical_kbps" not in self._capacity_file(CAPACITY, tables.POOLED):
            return pd.DataFrame(columns=tables.SEED_COLUMNS)
        return self._capacity_file(CAPACITY_BY_SEED, tables.SEED_COLUMNS)

    @property
    def failures(self) -> pd.DataFrame:
        failed = self.runs[self.runs["error"].notna()]
        return failed[["point", *self._grid_keys, "scheduler", "seed", "error"]]

    def run(self, scheduler: str, seed: int, point: int = 0) -> Run:
        """One full-stack run, with all its tables."""
        runs = self.runs
        wanted = (
            (runs["scheduler"] == scheduler) & (runs["seed"] == seed) & (runs["point"] == point)
        )
        for folder in runs["folder"][wanted].dropna():
            return Run(self.folder / folder, self._keeps_alive)
        others = runs["point"][(runs["scheduler"] == scheduler) & (runs["seed"] == seed)].tolist()
        hint = f" at point {point}, only at {others}" if others and point not in others else ""
        raise InputError(
            f"{self.folder}: there is no run folder of {scheduler} with seed {seed}{hint}."
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return pickled(Results, self.folder, self._keeps_alive)

    def __repr__(self) -> str:
        return study_text(self)

    @cached_property
    def _shared_runs(self) -> pd.DataFrame:
        """Without the rates that only some seeds of a search tried: those are its best or worst."""
        if self._target is None:
            return self.runs
        seeds = self.runs.groupby(["point", "scheduler"])["seed"].transform("size")
        return self.runs[seeds == len(self._study["seeds"])]

    def _capacity_file(self, name: str, needed: tuple[str, ...]) -> pd.DataFrame:
        if self._target is None:
            raise InputError(f"{self.folder}: this is no search for a capacity.")
        try:
            table = pd.read_csv(self.folder / name)
            # A label such as "NA" or "007" would not come back from the file as it was.
            each = len(self._study["seeds"]) if "seed" in needed else 1
            table["scheduler"] = [label for label in self.schedulers for _ in range(each)]
            return table[[*needed, *table.columns.drop(list(needed))]]
        except (OSError, ValueError, KeyError) as error:
            raise InputError(
                f"{self.folder / name}: the file has been changed ({error}). "
                "Start the search again to write it anew."
            ) from None

    @property
    def _target(self) -> float | None:
        """The coverage whose capacity was sought."""
        return self._study.get("capacity_coverage")

    @property
    def _points(self) -> list[dict[str, Any]]:
        return self._study["points"]

    @property
    def _grid_keys(self) -> list[str]:
        return list(dict.fromkeys(key for point in self._points for key in point["settings"]))


def write_tables(folder: Path, rows: list[Row]) -> None:
    runs = pd.DataFrame(rows, dtype=object)  # whole numbers stay whole beside a failed run's gaps
    runs = runs.drop(columns="input_notes", errors="ignore")
    last = ["folder", "error"]
    runs = runs.reindex(columns=[*(name for name in runs.columns if name not in last), *last])
    write_whole(folder / RESULTS, csv_bytes(runs))
    write_whole(folder / TABLE, csv_bytes(Results(folder).table))


def load_results(folder: str | PathLike[str]) -> Results:
    """Open the folder of a comparison, a sweep or a search for a capacity."""
    return Results(Path(folder))
