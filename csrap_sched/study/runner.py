"""`compare` and `sweep`: run what a study still lacks, and write its tables."""

import contextlib
import json
import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from csrap_sched.engines.isolation.parcel import make_parcel
from csrap_sched.engines.job import Job
from csrap_sched.errors import InputError
from csrap_sched.progress import progress_bar
from csrap_sched.results.folder import STUDY, to_json, write_whole
from csrap_sched.results.scratch import Scratch
from csrap_sched.scenario.loading import load_scenario
from csrap_sched.scenario.settings import FORMAT_VERSION, Scenario
from csrap_sched.study.cluster import check_can_travel, run_on_cluster
from csrap_sched.study.definition import (
    Point,
    Schedulers,
    Study,
    load_study,
    scheduler_list,
    seed_list,
)
from csrap_sched.study.fingerprint import digest, point_fingerprint, scheduler_fingerprint
from csrap_sched.study.local import job_count, run_locally
from csrap_sched.study.results import Results, write_tables
from csrap_sched.study.store import Store
from csrap_sched.study.units import DROPS_PER_BATCH, Row, Unit
from csrap_sched.world.inputs import read_inputs


def compare(
    scenario: Scenario | str | PathLike[str],
    schedulers: Schedulers,
    seeds: int | Iterable[int] = 5,
    *,
    jobs: int | None = None,
    cluster: str | None = None,
    out: str | PathLike[str] | None = None,
    progress: bool = False,
) -> Results:
    """Run every scheduler on the same seeds. Differences are taken from the first scheduler.

    `schedulers` lists names and callables, or maps your own labels to them. `seeds` is a count,
    from 1, or the seeds themselves. A run that fails is listed in `Results.failures`.
    """
    points = [Point({}, load_scenario(scenario))]
    study = Study("Comparison", points, scheduler_list(schedulers), seed_list(seeds))
    return _run_study(study, out, jobs, cluster, progress)


def sweep(
    study: str | PathLike[str],
    overrides: Mapping[str, Any] | None = None,
    *,
    seeds: int | Iterable[int] | None = None,
    schedulers: Schedulers | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    out: str | PathLike[str] | None = None,
    progress: bool = False,
) -> Results:
    """Run a built-in study or a study file. What `out` already holds is not run again."""
    return _run_study(load_study(study, overrides, seeds, schedulers), out, jobs, cluster, progress)


def _run_study(
    study: Study,
    out: str | PathLike[str] | None,
    jobs: int | None,
    cluster: str | None,
    progress: bool,
) -> Results:
    if cluster and jobs:
        raise InputError("Give jobs or a cluster, not both: a cluster has its own workers.")
    jobs = job_count(jobs)
    cells, notes, warnings = _cells(study)
    for _, cell in cells if cluster else ():
        check_can_travel(cell.parcel)
    for warning in warnings if out else ():
        print(warning, file=sys.stderr)
    scratch = Scratch() if out is None else None
    store = Store(Path(scratch.path if scratch else out or ""))
    with store.claimed():
        units = _missing([cell for _, cell in cells], store)
        if progress:
            total, missing = len(cells) * len(study.seeds), sum(len(unit.seeds) for unit in units)
            print(*notes, f"{missing:,} of {total:,} runs to do.", sep="\n", file=sys.stderr)
        store.forget_tables()
        errors: dict[tuple[str, int], Row] = {}
        with progress_bar(study.title, progress) as advance:
            outcomes = (
                run_on_cluster(units, store, cluster, advance)
                if cluster and units
                else run_locally(units, store, jobs, advance)
            )
            with contextlib.closing(outcomes):
                for unit, rows in outcomes:
                    errors |= {(unit.key, row["seed"]): row for row in rows if "error" in row}
                    if not unit.has_folder:
                        store.add_drops(unit, rows)
        rows = []
        for number, cell in cells:
            done = store.finished(cell)
            settings = {k: _cell_value(v) for k, v in study.points[number].settings.items()}
            start = {"point": number, **settings, "scheduler": cell.parcel.label}
            rows += [start | (done.get(seed) or errors[cell.key, seed]) for seed in cell.seeds]
        write_whole(store.folder / STUDY, to_json(_description(study)))
        write_tables(store.folder, rows)
    return Results(store.folder, scratch)


def _cells(study: Study) -> tuple[list[tuple[int, Unit]], list[str], list[str]]:
    """Each point's number with a unit per scheduler, the readers' notes at the first point, and
    warnings about resuming."""
    marks, warnings = zip(*map(scheduler_fingerprint, study.schedulers), strict=True)
    parcels = [make_parcel(spec) for spec in study.schedulers]
    cells = []
    notes: list[str] = []
    for number, point in enumerate(study.points):
        inputs = read_inputs(point.scenario)
        notes = notes or list(inputs.notes)
        mark = point_fingerprint(point.scenario, inputs)
        job = Job(point.scenario, inputs, study.seeds[0])
        for spec, spec_mark, parcel in zip(study.schedulers, marks, parcels, strict=True):
            job.check(spec)
            cells.append((number, Unit(digest(mark, spec_mark), job, parcel, tuple(study.seeds))))
    return cells, notes, list(filter(None, warnings))


def _missing(cells: list[Unit], store: Store) -> list[Unit]:
    units = []
    for cell in {cell.key: cell for cell in cells}.values():  # two grids can share a point
        done = store.finished(cell)
        seeds = [seed for seed in cell.seeds if seed not in done]
        size = 1 if cell.has_folder else DROPS_PER_BATCH
        for first in range(0, len(seeds), size):
            job = replace(cell.job, seed=seeds[first])
            units.append(replace(cell, job=job, seeds=tuple(seeds[first : first + size])))
    return units


def _cell_value(value: Any) -> Any:
    return value if isinstance(value, int | float | str) else json.dumps(value, default=str)


def _description(study: Study) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "title": study.title,
        "schedulers": [spec.label for spec in study.schedulers],
        "seeds": list(study.seeds),
        "points": [
            {
                "grid": point.grid,
                "settings": {key: _cell_value(value) for key, value in point.settings.items()},
                "scenario": point.scenario.model_dump(mode="json", exclude_none=True),
            }
            for point in study.points
        ],
    }
