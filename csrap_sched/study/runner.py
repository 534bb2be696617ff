"""`compare` and `sweep`: studies whose runs are all known beforehand."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

from csrap_sched.engines.job import make_job
from csrap_sched.scenario.loading import load_scenario, origin_of
from csrap_sched.scenario.settings import Scenario
from csrap_sched.study.batches import Batch
from csrap_sched.study.definition import (
    Point,
    Schedulers,
    Study,
    load_study,
    scheduler_list,
)
from csrap_sched.study.executor import StudyExecutor
from csrap_sched.study.results import Results
from csrap_sched.study.seeds import Seeds, seed_list


def compare(
    scenario: Scenario | str | PathLike[str],
    schedulers: Schedulers,
    seeds: Seeds = 5,
    *,
    jobs: int | None = None,
    cluster: str | None = None,
    out: str | PathLike[str] | None = None,
    progress: bool = False,
) -> Results:
    """Run every scheduler on the same seeds. Differences are taken from the first scheduler.

    `schedulers` lists names and callables, or maps your own labels to them. `seeds` is a count,
    from 1, or the seeds themselves, also as in "1001-1010,7". A run that fails is listed in
    `Results.failures`.
    """
    point = Point({}, load_scenario(scenario))
    specs, origin = scheduler_list(schedulers), origin_of(point.scenario)
    study = Study("Comparison", [point], specs, seed_list(seeds), origin)
    return _run_study(study, out, jobs, cluster, progress)


def sweep(
    study: str | PathLike[str],
    overrides: Mapping[str, Any] | None = None,
    *,
    seeds: Seeds | None = None,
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
    executor = StudyExecutor(study.schedulers, out, jobs, cluster, progress)
    places: list[tuple[int, str]] = []
    batches: list[Batch] = []
    notes: list[str] = []
    for number, point in enumerate(study.points):
        job = make_job(point.scenario, study.seeds[0])
        # The notes would fill the screen, but a warning may be of one point alone.
        notes += job.inputs.labelled_warnings if number else job.inputs.remarks
        batches += executor.batches(job, study.seeds, point.params)
        places += [(number, spec.label) for spec in study.schedulers]
    with executor.claimed(list(dict.fromkeys(notes))):
        done = zip(places, executor.run(study.title, batches), strict=True)
        return executor.finish(study, [(*place, row) for place, rows in done for row in rows])
