"""`simulate`: one scheduler on one scenario and seed."""

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from csrap_sched.engines.job import make_job
from csrap_sched.engines.packed_scheduler import pack_scheduler
from csrap_sched.results.folder import writing
from csrap_sched.results.run import Run
from csrap_sched.results.scratch import Scratch
from csrap_sched.running.heartbeat import Heartbeat
from csrap_sched.running.spec import resolve
from csrap_sched.scenario.settings import Scenario
from csrap_sched.support.progress import SideProgress, progress_bar


def simulate(
    scenario: Scenario | str | PathLike[str] = "paper",
    scheduler: str | Callable[..., Any] = "mramc",
    seed: int = 1,
    *,
    params: Mapping[str, Any] | None = None,
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    in_process: bool = False,
    progress: bool = False,
) -> Run:
    """Run a scenario and return its results.

    `scheduler` is a built-in name, `file.py:name`, or any callable that takes a Frame; a class is
    instantiated. `params` are its keyword arguments. The run folder is `out`, or else a temporary
    one that lasts as long as the Run.

    The run works on a copy of the scheduler, and ns-3 in a child process. With `in_process` both
    stay here: debuggers work and the scheduler keeps its state, but an ns-3 abort ends your
    program.
    """
    job, spec = make_job(scenario, seed), resolve(scheduler, params)
    job.check(spec)
    scratch = Scratch() if out is None else None
    folder = Path(scratch.path if scratch else out or "")
    with (
        writing(folder, overwrite) as staging,
        progress_bar(spec.label, progress) as advance,
        SideProgress() as side_progress,
    ):
        if in_process:
            job.run_here(spec, staging.resolve(), Heartbeat(advance, side_progress))
            advance(1)
        else:
            job.run(pack_scheduler(spec), staging, advance)
    return Run(folder, scratch)
