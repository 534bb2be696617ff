"""`capacity`: a study that chooses its video rates as it goes."""

import contextlib
import itertools
import math
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike

import numpy as np

from csrap_sched.engines.job import Job, make_job
from csrap_sched.errors import InputError
from csrap_sched.metrics.encoder_rate import falls_short
from csrap_sched.metrics.settling import least_window_s
from csrap_sched.results.folder import write_whole
from csrap_sched.scenario.loading import load_scenario, origin_of
from csrap_sched.scenario.settings import MAX_WARMUP_S, Scenario
from csrap_sched.study.batches import Row
from csrap_sched.study.capacity.ladder import HIGHEST, LOWEST, RUNGS_PER_DOUBLING, Trial
from csrap_sched.study.capacity.searches import Searches
from csrap_sched.study.capacity.tables import capacity_table, seed_table
from csrap_sched.study.definition import Point, Schedulers, Study, scheduler_list
from csrap_sched.study.executor import StudyExecutor
from csrap_sched.study.results import Results
from csrap_sched.study.seeds import Seeds, seed_list
from csrap_sched.study.store import CAPACITY, CAPACITY_BY_SEED
from csrap_sched.support.spreadsheet import csv_bytes

RATE = "video.rate_kbps"


def capacity(
    scenario: Scenario | str | PathLike[str],
    schedulers: Schedulers,
    seeds: Seeds = 5,
    *,
    coverage: float = 0.98,
    jobs: int | None = None,
    cluster: str | None = None,
    out: str | PathLike[str] | None = None,
    progress: bool = False,
) -> Results:
    """Find the highest video rate at which each scheduler delivers that share of the coverage.

    The share is of the targets in view. It is sought for each seed, and for the mean over them.
    The search starts at the scenario's own rate. Its answers are in `Results.capacities` and
    `Results.capacities_by_seed`.
    """
    base = load_scenario(scenario)
    specs, origin = scheduler_list(schedulers), origin_of(base)
    study = Study("Capacity", [Point({}, base)], specs, seed_list(seeds), origin)
    base = load_scenario(base, {RATE: base.video.rate_kbps})  # which scales a trace
    job = make_job(base, study.seeds[0])
    _check(job, study.seeds, coverage)
    coverage = float(coverage)
    executor = StudyExecutor(study.schedulers, out, jobs, cluster, progress)
    executor.batches(job, study.seeds)
    rates = _rates(base)
    labels = [spec.label for spec in study.schedulers]
    searches = [Searches(rates, coverage, study.seeds) for _ in labels]
    rows: dict[tuple[int, int, int], Row] = {}  # by rung, scheduler and seed
    with executor.claimed(job.inputs.remarks) as folder:
        for number in itertools.count(1):
            asked: dict[tuple[int, int, int], list[int]] = {}
            for who, own in enumerate(searches):
                for rung, seed, doublings in own.wanted():
                    asked.setdefault((who, rung, doublings), []).append(seed)
            if not asked:
                break
            steps = {(rung, doublings) for _, rung, doublings in asked}
            jobs_at = {(rung, n): _job_at(job, rates[rung], n) for rung, n in steps}
            batches = [
                executor.batches(replace(jobs_at[rung, doublings], seed=wanted[0]), wanted)[who]
                for (who, rung, doublings), wanted in asked.items()
            ]
            done = executor.run(f"Capacity, round {number}", batches)
            for (who, rung, doublings), batch, found in zip(asked, batches, done, strict=True):
                for seed, given in zip(batch.seeds, found, strict=True):
                    row = _at_its_rate(given, rates[rung], labels[who])
                    searches[who].add(rung, seed, _trial(row, doublings))
                    rows[rung, who, seed] = row | {"warmup_s": batch.job.scenario.warmup_s}
        by_label = dict(zip(labels, searches, strict=True))
        write_whole(folder / CAPACITY, csv_bytes(capacity_table(by_label)))
        write_whole(folder / CAPACITY_BY_SEED, csv_bytes(seed_table(by_label)))
        # The rates that only some seeds tried come last, since they have no mean.
        shared = {rung for own in searches for rung in own.pooled.trials}
        rungs = sorted(shared) + sorted({rung for rung, _, _ in rows} - shared)
        points = [Point({RATE: rates[rung]}, _at(base, rates[rung], 0)) for rung in rungs]
        runs = [
            (point, labels[who], rows[rung, who, seed])
            for point, rung in enumerate(rungs)
            for who, seed in itertools.product(range(len(labels)), study.seeds)
            if (rung, who, seed) in rows
        ]
        return executor.finish(replace(study, points=points), runs, capacity_coverage=coverage)


def _check(job: Job, seeds: Iterable[int], coverage: float) -> None:
    scenario = job.scenario
    if not (isinstance(coverage, int | float | np.floating) and 0 < coverage <= 1):
        raise InputError(
            f"coverage is a share above 0 and up to 1, such as 0.98, not {coverage!r}."
        )
    if not scenario._has_packets:
        raise InputError("A capacity needs delivered coverage, so set engine to ns3.")
    if scenario.video.rate_max_kbps is not None:
        raise InputError("A capacity is one rate for all cameras, so unset video.rate_max_kbps.")
    for seed in seeds:
        world = replace(job, seed=seed).world()
        if not world.site.covers.any():
            raise InputError(
                f"On seed {seed} no camera sees a target, so there is no coverage to keep. "
                "`csrap site` shows the map."
            )
    if scenario.duration_s < (least_s := least_window_s(world.gop_s)) - 1e-9:
        raise InputError(
            "A window under two GOPs cannot show that queues grow, so an overload would pass for "
            f"a capacity. Set duration_s to at least {least_s:g}."
        )
    if own := int(np.isfinite(world.site.cameras.rate_kbps).sum()):
        raise InputError(
            f"{scenario.site.cameras}: {own} of its cameras have a rate of their own, which "
            f"{RATE} does not change. Turn them off with site.camera_columns.rate = false."
        )


def _rates(scenario: Scenario) -> dict[int, float]:
    """Those of the ladder's rates that the settings allow."""
    rates = {0: scenario.video.rate_kbps}
    for rung in filter(None, range(LOWEST, HIGHEST + 1)):
        rate = float(f"{rates[0] * 2 ** (rung / RUNGS_PER_DOUBLING):.4g}")
        with contextlib.suppress(InputError):
            rates[rung] = _at(scenario, rate, 0).video.rate_kbps
    return rates


def _at(scenario: Scenario, rate_kbps: float, doublings: int) -> Scenario:
    warmup_s = scenario.warmup_s
    if doublings:  # a queue takes longer to fill than its deadline
        least_s = max(warmup_s, 2 * scenario.video.deadline_ms / 1000, 1)
        warmup_s = min(round(least_s * 2**doublings, 2), MAX_WARMUP_S)
    return load_scenario(scenario, {RATE: rate_kbps, "warmup_s": warmup_s})


def _job_at(job: Job, rate_kbps: float, doublings: int) -> Job:
    scenario = _at(job.scenario, rate_kbps, doublings)
    try:
        return make_job(scenario, job.seed)
    except InputError as error:  # the tracks may end before a later window
        raise InputError(
            f"{error} The search needed a run at {rate_kbps:g} kbit/s with a warmup_s of "
            f"{scenario.warmup_s:g}, which it raises where the queues have not settled."
        ) from None


def _at_its_rate(row: Row, rate_kbps: float, label: str) -> Row:
    """A run at another rate counts as failed."""
    if abs((row.get("video_rate_kbps") or math.nan) / rate_kbps - 1) > 1e-4:
        why = "so it has no capacity. Compare its video_rate_kbps or psnr_db instead."
        return {"seed": row["seed"], "error": f"{label} sets the video rates itself, {why}"}
    return row


def _trial(row: Row, doublings: int) -> Trial:
    coverage = row.get("in_view_coverage", math.nan)  # a failed run has none
    return Trial(coverage, bool(row.get("settled")), doublings, not falls_short(row))
