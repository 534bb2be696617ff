"""Runs a study's batches in parallel on this machine. Each thread waits on its own worker."""

import os
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed, wait

from csrap_sched.engines.processes.pool import interrupt
from csrap_sched.errors import CsrapError, InputError
from csrap_sched.results.folder import writing
from csrap_sched.study.batches import Batch, Row
from csrap_sched.study.store import Store
from csrap_sched.support.progress import Advance


def job_count(jobs: int | None) -> int:
    if jobs is not None and not 1 <= jobs <= 1024:
        raise InputError(f"jobs must be from 1 to 1024, not {jobs}.")
    return jobs or len(os.sched_getaffinity(0))


def run_locally(
    batches: Sequence[Batch], store: Store, jobs: int, advance: Advance
) -> Generator[tuple[Batch, list[Row]], None, None]:
    """Yields each batch with its drops or its errors. A full-stack run is in its folder."""
    threads: set[int] = set()
    shares = [0.0] * len(batches)
    lock, stopping = threading.Lock(), threading.Event()

    def work(index: int, batch: Batch) -> tuple[Batch, list[Row]]:
        def report(share: float) -> None:
            if stopping.is_set():
                raise CancelledError
            with lock:
                shares[index] = share
                advance(sum(shares) / len(shares))

        threads.add(threading.get_ident())
        rows: list[Row] = []
        if not batch.has_folder:
            rows = batch.run_drops(report)
        else:
            try:
                with writing(store.run_folder(batch, batch.job.seed)) as staging:
                    batch.run_into(staging, report)
            except CsrapError as error:
                rows = batch.failed(error)
        report(1)
        return batch, rows

    pool = ThreadPoolExecutor(jobs)
    futures = []
    try:
        futures = [pool.submit(work, n, u) for n, u in enumerate(batches) if not u.packed.shared]
        # These use the caller's files and random numbers, so they take turns in its own thread.
        for number, batch in enumerate(batches):
            if batch.packed.shared:
                yield work(number, batch)
        for future in as_completed(futures):
            yield future.result()
    finally:
        stopping.set()
        pool.shutdown(wait=False, cancel_futures=True)
        while running := [future for future in futures if not future.done()]:
            interrupt(threads)
            wait(running, 0.1)
