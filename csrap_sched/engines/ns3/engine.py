"""One full-stack run: attach, sound, warm up, measure, and let the last video frames arrive."""

import ctypes
import gc
import threading
from collections.abc import Generator
from contextlib import ExitStack, nullcontext
from functools import cache
from operator import sub
from pathlib import Path
from time import perf_counter

from csrap_sched.engines.ns3.loader import load
from csrap_sched.engines.ns3.stack import Stack
from csrap_sched.errors import RunError
from csrap_sched.lte.tables import GRANT_DELAY_MS, MAX_MCS, SLOTS
from csrap_sched.pictures import client
from csrap_sched.results.recorder import Recorder
from csrap_sched.results.scratch import Scratch
from csrap_sched.results.stack_results import Clock, write_results
from csrap_sched.running.heartbeat import Heartbeat
from csrap_sched.running.loop import Loop
from csrap_sched.running.spec import SchedulerSpec, resolve
from csrap_sched.scenario.loading import load_scenario
from csrap_sched.support.parquet import write_tables
from csrap_sched.world.inputs import Inputs
from csrap_sched.world.knowledge import Knowledge
from csrap_sched.world.world import World

STEP_MS = 250  # between two visits to the recorder

_in_use = threading.Lock()  # a process has one simulator


@cache
def prepare() -> None:
    """Load ns-3 and rehearse a tiny run. cppyy compiles each binding on its first call, which
    takes a second in all; children forked afterwards find that done."""
    tiny = {"duration_s": 0.01, "warmup_s": 0, "site.cameras": 1, "video.deadline_ms": 20}
    world = World(load_scenario("paper", tiny | {"site.targets": 1}), Inputs(), 1)
    with Scratch() as folder:
        run(world, resolve("mramc"), folder, Heartbeat())
    gc.freeze()  # so that a child's collections neither visit nor copy these objects


def run(world: World, spec: SchedulerSpec, folder: Path, heartbeat: Heartbeat) -> None:
    if not _in_use.acquire(blocking=False):
        raise RunError(
            "Another run is using ns-3 in this process, which has room for one at a time. "
            "Leave out in_process, and each run gets a process of its own."
        )
    try:
        if load().ns3.NodeList.GetNNodes():
            raise RunError(
                "ns-3 in this process holds a network of yours. Leave out in_process, or end "
                "that simulation first with ns.Simulator.Destroy()."
            )
        with ExitStack() as at_the_end:
            # Leave ns-3 as we found it, for the next run in this process.
            at_the_end.callback(load().ns3.Config.Reset)
            at_the_end.callback(load().ns3.Simulator.Destroy)  # if the building is interrupted
            at_the_end.enter_context(client.ahead() if world.inputs.scenes else nullcontext())
            _Simulation(world, spec, folder, heartbeat, at_the_end).run()
    finally:
        _in_use.release()


class _Simulation:
    """It is made with its UEs attached, since only then is it known when frame 0 will be."""

    def __init__(
        self,
        world: World,
        spec: SchedulerSpec,
        folder: Path,
        heartbeat: Heartbeat,
        at_the_end: ExitStack,
    ) -> None:
        self._began, scheduler, scenario = perf_counter(), spec.build(), world.scenario
        self._world, self._spec, self._folder, self._heartbeat = world, spec, folder, heartbeat
        self._error: BaseException | None = None
        next(answers := self._answers())
        # cppyy would take 0.4 s to compile a callback of its own.
        self._callback = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.c_int)(answers.send)
        address = ctypes.cast(self._callback, ctypes.c_void_p).value or 0
        self._stack = stack = Stack(
            world, spec.stock_type, address, folder, heartbeat.side_progress
        )
        at_the_end.callback(vars(self).clear)  # lets go of ns-3's objects now, not in a later run
        at_the_end.callback(stack.session.__destruct__)
        at_the_end.callback(load().ns3.Simulator.Destroy)
        while not stack.session.Attach():
            heartbeat.report(0)
        self._zero_ms = stack.clock["zero_tti"]
        self._now_ms = self._zero_ms - stack.plan["lead_ms"]
        self._end_ms = self._zero_ms + (scenario._frames + 1) * SLOTS + scenario.video.deadline_ms
        self._knowledge = Knowledge(world.visibility, scenario, world.seed)
        self._loop = Loop(*world.opening(), self._knowledge.update, stack, scheduler, heartbeat)
        top_mcs = MAX_MCS if spec.stock_type else scenario.radio.max_mcs
        self._recorder = Recorder(folder, world, top_mcs, self._zero_ms)
        at_the_end.callback(self._recorder.close)

    def run(self) -> None:
        stack, recorder = self._stack, self._recorder
        self._run_until(start_ms := self._zero_ms - SLOTS)
        before = self._stopwatches()
        self._run_until(self._end_ms)
        loop_s, scheduler_s, python_s, tracing_s = map(sub, self._stopwatches(), before)
        clock = Clock(
            began=self._began,
            simulated_s=(self._end_ms - start_ms) / 1000,
            loop_s=loop_s,
            scheduler_s=scheduler_s,
            bridge_s=python_s - scheduler_s,
            tracing_s=tracing_s,
            attached=stack.clock["attached"],
        )
        write_tables(self._folder, self._knowledge.tables())
        over_noise = stack.shared["links"]["window"] / stack.clock["window_ttis"]
        measured = recorder, stack.deliveries(), over_noise, clock
        write_results(
            self._folder, self._world, self._spec, *measured, self._heartbeat.side_progress
        )

    def _stopwatches(self) -> tuple[float, ...]:
        python_s = self._stack.clock["python_seconds"]
        return perf_counter(), self._loop.scheduler_s, python_s, self._recorder.seconds

    def _run_until(self, end_ms: int) -> None:
        while self._now_ms < end_ms:
            self._stack.session.Advance(step_ms := min(STEP_MS, end_ms - self._now_ms))
            if self._error:
                raise self._error
            self._now_ms += step_ms
            logs = map(self._stack.take, ("TRANSMISSIONS", "RECEPTIONS", "DROPPED"))
            self._recorder.add_records(*logs)
            self._heartbeat.report(self._now_ms / self._end_ms)

    def _answers(self) -> Generator[int, int, None]:
        """No exception may reach ns-3. A Ctrl-C that comes while ns-3 runs is raised as Python
        resumes: in a generator that is within the `try`, and in a function it would be before."""
        try:
            tti = yield 0
            while True:
                index = (tti - self._zero_ms) // SLOTS
                self._recorder.add_turn(self._loop.turn(index, tti - GRANT_DELAY_MS))
                tti = yield len(self._stack.grants)
        except GeneratorExit:
            return
        except BaseException as error:
            self._error = error
            load().ns3.Simulator.Stop()
        yield 0
