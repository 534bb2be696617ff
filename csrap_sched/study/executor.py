"""Runs whatever a study's folder still lacks, here or on a cluster, and writes its tables."""

import contextlib
import json
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from csrap_sched.engines.job import Job
from csrap_sched.engines.packed_scheduler import PackedScheduler, pack_scheduler
from csrap_sched.errors import InputError
from csrap_sched.results.folder import STUDY, to_json, write_whole
from csrap_sched.results.scratch import Scratch
from csrap_sched.running.spec import SchedulerSpec
from csrap_sched.scenario.settings import FORMAT_VERSION
from csrap_sched.study.batches import DROPS_PER_BATCH, Batch, Row
from csrap_sched.study.cluster import check_can_travel, run_on_cluster
from csrap_sched.study.definition import Point, Study
from csrap_sched.study.fingerprint import digest, point_fingerprint, scheduler_fingerprint
from csrap_sched.study.local import job_count, run_locally
from csrap_sched.study.results import Results, write_tables
from csrap_sched.study.store import Store
from csrap_sched.support.progress import progress_bar


class _Ready(NamedTuple):
    fingerprint: str
    warning: str | None  # if its runs cannot be resumed
    packed: PackedScheduler


class StudyExecutor:
    def __init__(
        self,
        schedulers: Sequence[SchedulerSpec],
        out: str | PathLike[str] | None,
        jobs: int | None,
        cluster: str | None,
        progress: bool,
    ) -> None:
        if cluster and jobs:
            raise InputError("Give jobs or a cluster, not both: a cluster has its own workers.")
        self._schedulers, self._out = schedulers, out
        self._jobs, self._cluster, self._progress = job_count(jobs), cluster, progress
        self._ready: dict[tuple[int, str], _Ready] = {}  # by its place and its label

    def batches(
        self, job: Job, seeds: Sequence[int], params: Mapping[str, Any] | None = None
    ) -> list[Batch]:
        """One for each scheduler. Refuses a scheduler that cannot run this scenario."""
        mark, batches = point_fingerprint(job.scenario, job.inputs), []
        for place, given in enumerate(self._schedulers):
            job.check(spec := given.with_params(params or {}))
            if (key := (place, spec.label)) not in self._ready:
                own = scheduler_fingerprint(spec)
                packed = replace(pack_scheduler(spec), variables=own.variables)
                self._ready[key] = _Ready(own.digest, own.warning, packed)
            ready = self._ready[key]
            batches.append(Batch(digest(mark, ready.fingerprint), job, ready.packed, tuple(seeds)))
        return batches

    @contextlib.contextmanager
    def claimed(self, notes: Sequence[str]) -> Iterator[Path]:
        """The folder, which is this executor's alone. `notes` are those of the files' readers."""
        for ready in self._ready.values() if self._cluster else ():
            check_can_travel(ready.packed)
        said = [
            *dict.fromkeys(ready.packed.warning for ready in self._ready.values()),
            *(ready.warning for ready in self._ready.values() if self._out),
            *(notes if self._progress else ()),
        ]
        for line in filter(None, said):
            print(line, file=sys.stderr)
        self._scratch = Scratch() if self._out is None else None
        self._store = Store(Path(self._scratch.path if self._scratch else self._out or ""))
        with self._store.claimed():
            self._store.forget_tables()
            yield self._store.folder

    def run(self, title: str, wanted: Sequence[Batch]) -> list[list[Row]]:
        """For each batch, a row for each of its seeds."""
        store, batches = self._store, self._missing(wanted)
        if self._progress:
            missing, total = (sum(len(batch.seeds) for batch in each) for each in (batches, wanted))
            print(f"{missing:,} of {total:,} runs to do.", file=sys.stderr)
        errors: dict[tuple[str, int], Row] = {}
        with progress_bar(title, self._progress) as advance:
            outcomes = (
                run_on_cluster(batches, store, self._cluster, advance)
                if self._cluster and batches
                else run_locally(batches, store, self._jobs, advance)
            )
            with contextlib.closing(outcomes):
                for batch, rows in outcomes:
                    errors |= {(batch.key, row["seed"]): row for row in rows if "error" in row}
                    if not batch.has_folder:
                        store.add_drops(batch, rows)
        return [
            [done.get(seed) or errors[batch.key, seed] for seed in batch.seeds]
            for batch, done in zip(wanted, map(store.finished, wanted), strict=True)
        ]

    def finish(self, study: Study, rows: list[tuple[int, str, Row]], **facts: Any) -> Results:
        """`rows` has each run's point and scheduler. `facts` go into the study's description."""
        description = {
            "format_version": FORMAT_VERSION,
            "title": study.title,
            "schedulers": [spec.label for spec in study.schedulers],
            "seeds": list(study.seeds),
            "origin": dict(study.origin),
            "points": [
                {
                    "grid": point.grid,
                    "settings": _settings(point),
                    "scenario": point.scenario.model_dump(mode="json", exclude_none=True),
                }
                for point in study.points
            ],
        }
        settings = list(map(_settings, study.points))
        folder = self._store.folder
        write_whole(folder / STUDY, to_json(description | facts))
        write_tables(folder, [_placed(row, n, settings[n], name) for n, name, row in rows])
        return Results(folder, self._scratch)

    def _missing(self, wanted: Sequence[Batch]) -> list[Batch]:
        batches = []
        for whole in {(u.key, u.seeds): u for u in wanted}.values():  # two grids can share a point
            done = self._store.finished(whole)
            seeds = [seed for seed in whole.seeds if seed not in done]
            size = 1 if whole.has_folder else DROPS_PER_BATCH
            for first in range(0, len(seeds), size):
                job = replace(whole.job, seed=seeds[first])
                batches.append(replace(whole, job=job, seeds=tuple(seeds[first : first + size])))
        return batches


def _placed(row: Row, point: int, settings: dict[str, Any], label: str) -> Row:
    """A run's own label has the parameters of its point, and the study's is the same at all."""
    return {"point": point, **settings, "scheduler": label} | row | {"scheduler": label}


def _settings(point: Point) -> dict[str, Any]:
    return {
        key: value if isinstance(value, int | float | str) else json.dumps(value, default=str)
        for key, value in point.settings.items()
    }
