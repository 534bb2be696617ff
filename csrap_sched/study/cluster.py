"""Runs a study's units on dask.distributed. Results come back over the network."""

import contextlib
import pickle
import sys
import time
from collections.abc import Generator, Sequence
from pathlib import Path
from typing import Any

import cloudpickle

from csrap_sched.engines.isolation.parcel import pack
from csrap_sched.errors import CsrapError, InputError, RunError
from csrap_sched.extras import extra
from csrap_sched.progress import Advance, ignore
from csrap_sched.results.folder import RUN_FILES, scratch_folder, writing
from csrap_sched.study.fingerprint import code_fingerprint, local_modules
from csrap_sched.study.store import Store
from csrap_sched.study.units import Row, Unit

CONNECT_TIMEOUT_S = 15
POLL_S = 0.1
WORKERLESS_LIMIT_S = 3600  # a batch queue can be slow to start workers
IN_FLIGHT_PER_THREAD = 3  # bounds the results that wait in the cluster's memory


def run_on_cluster(
    units: Sequence[Unit], store: Store, address: str, advance: Advance
) -> Generator[tuple[Unit, list[Row]], None, None]:
    """Yields as `run_locally` does. Dask itself reruns what a lost worker was doing."""
    distributed = extra("distributed", "cluster", "--cluster")
    try:
        client = distributed.Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: no Dask scheduler answers there: {error}") from None
    waiting = list(reversed(units))
    running: dict[Any, Unit] = {}
    with client:
        while waiting or running:
            room = IN_FLIGHT_PER_THREAD * _worker_threads(client, address)
            while waiting and len(running) < room:
                unit = waiting.pop()
                future = client.submit(_remote, _parcel(unit), code_fingerprint(), pure=False)
                running[future] = unit
            time.sleep(POLL_S)
            for future in [future for future in running if future.done()]:
                try:
                    rows = _receive(future.result(timeout=30), running[future], store)
                except TimeoutError:  # its worker has just been lost, and Dask runs it again
                    continue
                except distributed.KilledWorker as error:
                    rows = running[future].failed(RunError(str(error)))
                except CsrapError:
                    raise
                except Exception as error:
                    raise RunError(f"{address}: the cluster failed: {error!r}") from None
                unit = running.pop(future)
                future.release()
                advance(1 - (len(waiting) + len(running)) / len(units))
                yield unit, rows


def _worker_threads(client: Any, address: str) -> int:
    for waited in range(WORKERLESS_LIMIT_S):
        try:
            if threads := sum(client.nthreads().values()):
                return threads
        except Exception as error:
            raise RunError(f"{address}: the Dask scheduler is gone: {error}") from None
        if waited == 5:
            print(f"Waiting for a worker at {address}.", file=sys.stderr)
        time.sleep(1)
    raise RunError(f"{address}: no worker came for an hour. Start again to go on from here.")


def _parcel(unit: Unit) -> bytes:
    """The user's own modules go along by value, since the workers cannot import them."""
    known = cloudpickle.list_registry_pickle_by_value()
    modules = [m for m in local_modules(unit.job.scheduler) if m.__name__ not in known]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return pack(unit)
    except Exception as error:
        raise InputError(
            f"{unit.job.scheduler.label} cannot be sent to a cluster: {error}"
        ) from None
    finally:
        for module in modules:
            with contextlib.suppress(ValueError):
                cloudpickle.unregister_pickle_by_value(module)


def _remote(parcel: bytes, fingerprint: str) -> list[Row] | dict[str, bytes]:
    if fingerprint != code_fingerprint():
        raise RunError("A worker has another version of csrap-sched. Install the same on all.")
    unit: Unit = pickle.loads(parcel)
    if not unit.has_folder:
        return unit.run_drops(ignore)
    with scratch_folder() as folder:
        try:
            unit.run_into(Path(folder), ignore)
        except CsrapError as error:
            return unit.failed(error)
        return {file.name: file.read_bytes() for file in Path(folder).iterdir()}


def _receive(result: list[Row] | dict[str, bytes], unit: Unit, store: Store) -> list[Row]:
    if isinstance(result, list):
        return result
    with writing(store.run_folder(unit, unit.job.seed)) as staging:
        for name in result.keys() & RUN_FILES:
            (staging / name).write_bytes(result[name])
    return []
