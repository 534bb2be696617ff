"""Runs a study's batches on dask.distributed. Results come back over the network."""

import pickle
import sys
import time
import warnings
from collections.abc import Generator, Sequence
from typing import Any

from csrap_sched.engines.packed_scheduler import PackedScheduler
from csrap_sched.engines.processes.messages import Message, collecting, deliver
from csrap_sched.errors import CsrapError, InputError, RunError, spelt
from csrap_sched.pictures import travel
from csrap_sched.results.folder import RUN_FILES, writing
from csrap_sched.results.scratch import Scratch
from csrap_sched.results.versions import code_digest
from csrap_sched.study.batches import Batch, Row
from csrap_sched.study.store import Store
from csrap_sched.support.extras import extra
from csrap_sched.support.progress import Advance, ignore

CONNECT_TIMEOUT_S = 15
POLL_S = 0.1
WORKERLESS_LIMIT_S = 3600  # a batch queue can be slow to start workers
IN_FLIGHT_PER_THREAD = 3  # bounds the results that wait in the cluster's memory


def run_on_cluster(
    batches: Sequence[Batch], store: Store, address: str, advance: Advance
) -> Generator[tuple[Batch, list[Row]], None, None]:
    """Yields as `run_locally` does. Dask itself reruns what a lost worker was doing."""
    distributed = extra("distributed", "cluster", spelt("cluster=", "--cluster"))
    try:
        client = distributed.Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: no Dask scheduler answers there: {error}") from None
    waiting = list(reversed(batches))
    running: dict[Any, Batch] = {}
    sent: dict[Any, Any] = {}  # scenes' files, which the cluster then passes among its workers

    def submit(batch: Batch, files: Any) -> None:
        arguments = pickle.dumps(batch), code_digest(), files
        running[client.submit(_remote, *arguments, pure=False)] = batch

    warnings.filterwarnings("ignore", "Sending large graph", module="distributed")  # a scene
    with client:
        while waiting or running:
            room = IN_FLIGHT_PER_THREAD * _worker_threads(client, address)
            while waiting and len(running) < room:
                submit(waiting.pop(), {})
            time.sleep(POLL_S)
            for future in [future for future in running if future.done()]:
                try:
                    if (reply := future.result(timeout=30)) is None:
                        batch = running.pop(future)
                        if (scenes := batch.job.inputs.scenes) not in sent:
                            sent[scenes] = client.submit(dict, travel.contents(scenes), pure=False)
                        submit(batch, sent[scenes])
                        continue
                    rows = _receive(reply, running[future], store)
                except TimeoutError:  # its worker has just been lost, and Dask runs it again
                    continue
                except distributed.KilledWorker as error:
                    rows = running[future].failed(RunError(str(error)))
                except CsrapError:
                    raise
                except Exception as error:
                    raise RunError(f"{address}: the cluster failed: {error!r}") from None
                batch = running.pop(future)
                future.release()
                advance(1 - (len(waiting) + len(running)) / len(batches))
                yield batch, rows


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


def check_can_travel(packed: PackedScheduler) -> None:
    if packed.shared:
        raise InputError(
            f"{packed.label} cannot be sent to a cluster, as it holds a {packed.obstacles}. "
            "Report through a Plan's notes or through logging, and make other such objects in "
            "its __init__."
        )


Result = list[Row] | dict[str, bytes]  # drops or errors, or else a run's files


def _remote(
    packed: bytes, fingerprint: str, files: dict[str, bytes]
) -> tuple[Result, list[Message]] | None:
    """None asks for the same again, with the files of its scenes."""
    if fingerprint != code_digest():
        raise RunError("A worker has another version of csrap-sched. Install the same on all.")
    batch: Batch = pickle.loads(packed)
    if batch.has_folder and not travel.receive(batch.job.inputs.scenes, files):
        return None
    with collecting() as messages:
        return _run_files(batch) if batch.has_folder else batch.run_drops(ignore), messages


def _run_files(batch: Batch) -> Result:
    with Scratch() as folder:
        try:
            batch.run_into(folder, ignore)
        except CsrapError as error:
            return batch.failed(error)
        return {file.name: file.read_bytes() for file in folder.iterdir()}


def _receive(reply: tuple[Result, list[Message]], batch: Batch, store: Store) -> list[Row]:
    result, messages = reply
    for message in messages:
        deliver(message)
    if isinstance(result, list):
        return result
    with writing(store.run_folder(batch, batch.job.seed)) as staging:
        for name in result.keys() & RUN_FILES:
            (staging / name).write_bytes(result[name])
    return []
