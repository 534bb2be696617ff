"""Everything that defines one run, in a form that can be sent to another process."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from csrap_sched.engines.isolation.heartbeat import Heartbeat
from csrap_sched.engines.isolation.pool import run_isolated
from csrap_sched.errors import InputError
from csrap_sched.progress import Advance, ignore
from csrap_sched.scenario.inputs import Inputs
from csrap_sched.scenario.settings import Scenario
from csrap_sched.scenario.world import World
from csrap_sched.scheduling.registry import SchedulerSpec


@dataclass(frozen=True)
class Job:
    scenario: Scenario
    inputs: Inputs
    scheduler: SchedulerSpec
    seed: int

    def world(self) -> World:
        return World(self.scenario, self.inputs, self.seed)

    def check(self) -> None:
        self.world().check()
        if self.scheduler.stock_type and self.scenario.engine != "ns3":
            raise InputError(f"{self.scheduler.label} is part of ns-3, and needs engine = 'ns3'.")

    def run(self, folder: Path, advance: Advance = ignore, in_process: bool = False) -> None:
        """Write the run's files into `folder`."""
        task = partial(self._run_here, folder.resolve())
        if in_process:
            task(Heartbeat(advance))
        else:
            needs_ns3 = self.scenario.engine == "ns3"
            run_isolated(task, needs_ns3, self.scenario.ns3.timeout_s, advance)
        advance(1)

    def _run_here(self, folder: Path, heartbeat: Heartbeat) -> None:
        # Imported here: only the process that simulates needs the table writers.
        from csrap_sched.engines import snapshot
        from csrap_sched.engines.ns3 import engine

        run = engine.run if self.scenario.engine == "ns3" else snapshot.run
        run(self.world(), self.scheduler, folder, heartbeat)
