"""The worker process: loads ns-3 once, then forks a child for each task that it is sent."""

import contextlib
import os
from functools import partial
from importlib import import_module
from multiprocessing.connection import Connection
from typing import Any

from csrap_sched.engines.isolation.heartbeat import Heartbeat
from csrap_sched.engines.isolation.packer import unpack
from csrap_sched.engines.isolation.supervisor import supervise
from csrap_sched.engines.isolation.surroundings import Surroundings
from csrap_sched.errors import CsrapError, RunError


def serve(descriptor: int) -> None:
    caller = Connection(descriptor)
    with contextlib.suppress(EOFError, ConnectionError):  # the caller has gone
        while True:
            if (request := caller.recv()) is None:
                with contextlib.suppress(CsrapError):  # the first task will report it
                    _prepare(needs_ns3=True)
                continue
            payload, needs_ns3, timeout_s, surroundings = request
            try:
                _prepare(needs_ns3)
                task = partial(_run, payload, surroundings)
                caller.send(("result", supervise(task, timeout_s, caller)))
            except ConnectionError:
                raise
            except (CsrapError, OSError) as error:
                caller.send(("error", error))
    os._exit(0)  # skips cppyy's slow teardown


def _prepare(needs_ns3: bool) -> None:
    """Do here, once, what each child would otherwise repeat."""
    for module in ("engines.job", "engines.snapshot", "schedulers.paper.ilp"):
        import_module(f"csrap_sched.{module}")

    if needs_ns3:
        from csrap_sched.engines.ns3.engine import prepare

        try:
            prepare()
        except CsrapError:
            raise
        except Exception as error:
            raise RunError(f"ns-3 failed to load: {error}\nRun `csrap doctor`.") from None


def _run(payload: bytes, surroundings: Surroundings, heartbeat: Heartbeat) -> Any:
    surroundings.enter()
    return unpack(payload, settle_in=True)(heartbeat)
