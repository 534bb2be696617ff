"""The pieces in which a study is run: one full-stack run, or a batch of snapshot drops."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from csrap_sched.engines.job import Job
from csrap_sched.engines.packed_scheduler import PackedScheduler
from csrap_sched.engines.processes.pool import run_isolated
from csrap_sched.errors import CsrapError, DiskFullError
from csrap_sched.results.folder import disk_errors
from csrap_sched.running.heartbeat import Heartbeat
from csrap_sched.scheduling.randomness import seeded
from csrap_sched.support.progress import Advance

Row = dict[str, Any]  # a run's summary, or its seed and its error
DROPS_PER_BATCH = 50


@dataclass(frozen=True)
class Batch:
    key: str  # the fingerprint of its point and scheduler
    job: Job
    packed: PackedScheduler
    seeds: tuple[int, ...]

    @property
    def has_folder(self) -> bool:
        return self.job.scenario._has_packets

    def run_drops(self, advance: Advance) -> list[Row]:
        task = partial(_drops, self.job, self.packed, self.seeds)
        if self.packed.shared:
            return task(Heartbeat(advance))
        try:
            return run_isolated(task, False, self.job.scenario.ns3.timeout_s, advance)
        except CsrapError as error:
            if len(self.seeds) == 1:
                return self.failed(error)
        advance(0)  # raises if the study is being stopped
        # One drop crashed or hung its process. The others must not fail with it.
        half = len(self.seeds) // 2
        halves = replace(self, seeds=self.seeds[:half]), replace(self, seeds=self.seeds[half:])
        return [row for batch in halves for row in batch.run_drops(advance)]

    def run_into(self, folder: Path, advance: Advance) -> None:
        with disk_errors(folder):
            self.job.run(self.packed, folder, advance)

    def failed(self, error: CsrapError) -> list[Row]:
        if isinstance(error, DiskFullError):  # every later run would fail, too
            raise error
        return [{"seed": seed, "error": str(error)} for seed in self.seeds]


def _drops(
    job: Job, packed: PackedScheduler, seeds: tuple[int, ...], heartbeat: Heartbeat
) -> list[Row]:
    from csrap_sched.engines.snapshot import measure

    rows = []
    for seed in seeds:
        world = replace(job, seed=seed).world()
        try:
            spec = packed.open(in_child=not packed.shared)
            with seeded(seed):
                solution, _, summary = measure(world, spec, heartbeat)
            summary.pop("input_notes", None)  # the same in each of thousands of drops
            # A drop has no table of notes, so its row holds those that are text, too.
            notes = solution.notes.items()
            rows.append(summary | {f"note_{k}": v for k, v in notes if isinstance(v, str)})
        except CsrapError as error:
            rows.append({"seed": seed, "error": str(error)})
        heartbeat.report(len(rows) / len(seeds))
    return rows
