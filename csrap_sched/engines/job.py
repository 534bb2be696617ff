"""Everything that defines one run, and the choice of the process in which it runs."""

import operator
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from csrap_sched.engines.hosting import answer_all
from csrap_sched.engines.packed_scheduler import PackedScheduler, pack_scheduler
from csrap_sched.engines.processes.pool import RunningTask, run_isolated
from csrap_sched.engines.relay import Host, Messenger
from csrap_sched.errors import InputError
from csrap_sched.inputs.reading import read_inputs
from csrap_sched.running.heartbeat import Heartbeat
from csrap_sched.running.spec import SchedulerSpec
from csrap_sched.scenario.loading import load_scenario
from csrap_sched.scenario.settings import Scenario
from csrap_sched.scheduling.randomness import seeded
from csrap_sched.support.progress import Advance, ignore
from csrap_sched.world.inputs import Inputs
from csrap_sched.world.world import World


@dataclass(frozen=True)
class Job:
    """`make_job` makes one, so that its inputs are those of its own scenario."""

    scenario: Scenario
    inputs: Inputs
    seed: int

    def changed(self, settings: Mapping[str, Any]) -> "Job":
        """Its files are read again, since what is kept of them depends on the settings."""
        scenario = load_scenario(self.scenario, settings)
        return self if scenario == self.scenario else make_job(scenario, self.seed)

    def world(self) -> World:
        return World(self.scenario, self.inputs, self.seed)

    def check(self, spec: SchedulerSpec) -> None:
        self.world().check()
        if spec.stock_type and not self.scenario._has_packets:
            raise InputError(f"{spec.label} is part of ns-3, and needs engine = 'ns3'.")

    def run(self, packed: PackedScheduler, folder: Path, advance: Advance = ignore) -> None:
        """Write the run's files into `folder`. ns-3 runs in a child process."""
        if not packed.shared:
            task = partial(self._in_child, packed, folder.resolve())
            needs_ns3 = self.scenario._has_packets
            run_isolated(task, needs_ns3, self.scenario.ns3.timeout_s, advance)
        elif not self.scenario._has_packets:
            self.run_here(packed.open(in_child=False), folder, Heartbeat(advance))
        else:
            spec = packed.open(in_child=False)
            with seeded(self.seed), closing(self.start(spec.label, folder, advance)) as running:
                answer_all(Host(running), spec.build(), self.scenario.ns3.timeout_s)
        advance(1)

    def start(self, label: str, folder: Path, advance: Advance = ignore) -> RunningTask:
        """Start a run that asks this process for each frame's answer."""
        messenger = pack_scheduler(SchedulerSpec(label, Messenger))
        return RunningTask(
            partial(self._in_child, messenger, folder.resolve()), True, None, advance
        )

    def run_here(self, spec: SchedulerSpec, folder: Path, heartbeat: Heartbeat) -> None:
        # Imported here: only the process that simulates needs the table writers.
        from csrap_sched.engines import snapshot
        from csrap_sched.engines.ns3 import engine

        run = engine.run if self.scenario._has_packets else snapshot.run
        with seeded(self.seed):
            run(self.world(), spec, folder, heartbeat)

    def _in_child(self, packed: PackedScheduler, folder: Path, heartbeat: Heartbeat) -> None:
        self.run_here(packed.open(in_child=True), folder, heartbeat)


def make_job(scenario: Scenario | str | PathLike[str], seed: int) -> Job:
    """From a user's arguments."""
    try:
        seed = operator.index(seed)
    except TypeError:
        raise InputError(f"The seed must be a whole number, not {seed!r}.") from None
    scenario = load_scenario(scenario)
    return Job(scenario, read_inputs(scenario), seed)
