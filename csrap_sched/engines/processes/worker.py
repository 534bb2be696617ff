"""The worker process: loads ns-3 once, then forks a child for each task that it is sent."""

import contextlib
import gc
import os
import shutil
from functools import partial
from importlib import import_module
from multiprocessing.connection import Connection, wait
from multiprocessing.reduction import recv_handle
from typing import Any

from csrap_sched.copying.packer import unpack
from csrap_sched.engines.processes.messages import CANCEL, Request
from csrap_sched.engines.processes.supervisor import supervise
from csrap_sched.engines.processes.surroundings import Surroundings
from csrap_sched.errors import CsrapError, RunError
from csrap_sched.running.heartbeat import Heartbeat

_DYING_S = 0.02  # for a caller that dies to close its other files, too


def serve(descriptor: int, lifeline: int) -> None:
    caller, temporary = Connection(descriptor), []
    with contextlib.suppress(EOFError, ConnectionError):  # the caller has gone
        while True:
            if (request := caller.recv()) is None:
                with contextlib.suppress(CsrapError):  # the first task will report it
                    _prepare(needs_ns3=True)
            elif request != CANCEL:  # which may come too late
                temporary = request.temporary
                with Connection(recv_handle(caller)) as frame_pipe:
                    _answer(request, caller, frame_pipe)
    if wait([lifeline], _DYING_S):
        for folder in temporary:
            shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)  # skips cppyy's slow teardown


def _answer(request: Request, caller: Connection, frame_pipe: Connection) -> None:
    os.set_inheritable(frame_pipe.fileno(), False)
    try:
        _prepare(request.needs_ns3)
        task = partial(_run, request.task, request.surroundings)
        caller.send(("result", supervise(task, request.timeout_s, caller, frame_pipe)))
    except ConnectionError:
        raise
    except (CsrapError, OSError) as error:
        caller.send(("error", error))


def _prepare(needs_ns3: bool) -> None:
    """Do here, once, what each child would otherwise repeat."""
    gc.disable()  # imports make much that lasts, and little garbage
    try:
        import_module("csrap_sched.engines.job")
        import_module("csrap_sched.engines.snapshot")
        if needs_ns3:
            _load_ns3()
        else:  # beside a full-stack run, this import costs little
            import_module("csrap_sched.schedulers.paper.ilp")
    finally:
        gc.enable()


def _load_ns3() -> None:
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
