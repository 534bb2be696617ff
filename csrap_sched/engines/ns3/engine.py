"""One full-stack run: attach, sound, warm up, measure, and let the last video frames arrive."""

import ctypes
import gc
import math
import threading
from collections.abc import Generator
from contextlib import nullcontext
from functools import cache
from pathlib import Path
from time import perf_counter

import numpy as np

from csrap_sched.engines.ns3 import layout
from csrap_sched.engines.ns3.air import Air
from csrap_sched.engines.ns3.exchange import Exchange
from csrap_sched.engines.ns3.loader import load
from csrap_sched.engines.ns3.network import LEAN_ATTRIBUTES, attributes, build_network, set_defaults
from csrap_sched.engines.ns3.traffic import Traffic
from csrap_sched.engines.processes.heartbeat import Heartbeat
from csrap_sched.engines.relay import Messenger
from csrap_sched.engines.spec import SchedulerSpec, resolve
from csrap_sched.errors import RunError
from csrap_sched.lte.tables import MAX_MCS, SLOTS
from csrap_sched.pictures import client
from csrap_sched.results.motion_tables import write_sightings
from csrap_sched.results.recorder import Recorder
from csrap_sched.results.scratch import Scratch
from csrap_sched.results.stack_results import Clock, write_results
from csrap_sched.scenario.loading import load_scenario
from csrap_sched.world.inputs import Inputs
from csrap_sched.world.motion.knowledge import Knowledge, Known
from csrap_sched.world.world import World

ATTACH_LIMIT_MS = 5000  # with control errors, a far UE can take longer than any run
SETTLE_MS = 20  # for bearers and the sounding configuration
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
        with client.ahead() if world.inputs.scenes else nullcontext():
            _run(world, spec, folder, heartbeat)
    finally:
        _in_use.release()


def _run(world: World, spec: SchedulerSpec, folder: Path, heartbeat: Heartbeat) -> None:
    began = perf_counter()
    ns = load().ns3
    simulation = None
    try:
        simulation = _Simulation(world, spec, folder, heartbeat)
        simulation.attach()
        simulation.warm_up()
        clock = simulation.measure(began)
        deliveries = [simulation.traffic.delivery(ue) for ue in range(world.ues)]
        if simulation.knowledge:
            write_sightings(folder, simulation.knowledge.sightings)
        heard = simulation.air.mean_over_noise
        write_results(
            folder,
            world,
            spec.label,
            spec.stock_type,
            simulation.recorder,
            deliveries,
            heard,
            clock,
            heartbeat.side_progress,
        )
    finally:
        # Leave ns-3 as we found it, for the next run in this process.
        ns.Simulator.Destroy()
        if simulation:
            simulation.close()
        ns.Config.Reset()


class _Simulation:
    def __init__(
        self, world: World, spec: SchedulerSpec, folder: Path, heartbeat: Heartbeat
    ) -> None:
        ns, csrap = load().ns3, load().csrap
        self.world, self.scenario, self.heartbeat = world, world.scenario, heartbeat
        scheduler = spec.build()
        ns.RngSeedManager.SetRun(world.seed)
        ns.RngSeedManager.ResetNextStreamIndex()
        set_defaults(
            ns, attributes(world, folder) | (LEAN_ATTRIBUTES if self.scenario.ns3.lean else {})
        )
        csrap.Session.UseEventQueue(self.scenario.ns3.lean)
        is_stock = spec.stock_type is not None
        self.session = csrap.Session(spec.stock_type or "ns3::RrFfMacScheduler", is_stock)
        self.recorder = Recorder(
            folder, world, MAX_MCS if is_stock else self.scenario.radio.max_mcs
        )
        self.air = Air(world, self.session)
        self.exchange = Exchange(
            self.session,
            world.problem(),
            self.scenario.radio,
            scheduler,
            self.recorder.add_frame,
            heartbeat,
            is_stock,
            self.air.meter,
        )
        build_network(self.session, world, csrap.Session.SchedulerType())
        if world.cells > 1:
            self.session.SeparateSounding()  # so that a report is a pure SNR
            if self.scenario.ns3._sums_interference:
                self.session.SeparateData()
            if self.scenario.ns3.lean:
                self.session.SeparateDownlink()
        self.traffic = Traffic(world, self.session, heartbeat.side_progress)
        self.exchange.rungs = self.traffic.rungs
        self.exchange.has_pictures = bool(world.inputs.scenes)
        self.knowledge = (
            Knowledge(world.motion, self.scenario, world.seed) if world.motion else None
        )
        if self.knowledge:
            self.exchange.moving_targets = self._known_in
        self._messenger = scheduler if isinstance(scheduler, Messenger) else None
        if self._messenger:
            self._messenger.watch(self.exchange.granted_rbs, self.traffic.sightings)
        if self.scenario.ns3.lena_stats:
            self.session.EnableLenaStats()
        self.now_ms = 0
        self.attached = 0
        self._error: BaseException | None = None

    def _known_in(self, index: int) -> Known:
        assert self.knowledge
        video = np.frombuffer(self.traffic.sightings(), layout.SIGHTING)
        video = video[video["ue"] < self.world.cameras]
        return self.knowledge.update(index, video["ue"], video["capture_us"] / 1e6)

    def close(self) -> None:
        self.recorder.close()
        self.session.__destruct__()
        self.__dict__.clear()  # lets go of ns-3's objects now, not during a later run

    def attach(self) -> None:
        while self.attached < self.world.ues and self.now_ms < ATTACH_LIMIT_MS:
            self._advance(SLOTS)
            self.attached = self.session.Connected()
            self.heartbeat.report(0)
        self._advance(SETTLE_MS)
        if self.scenario.ns3.lean:
            self.session.SkipDownlink()

    def warm_up(self) -> None:
        """The channel's and the video's time 0 is frame 0, however long attach took."""
        sounding_ms = math.ceil(self.world.srs_period_ms / SLOTS) * SLOTS
        warmup_ms = round(self.scenario.warmup_s * 100) * SLOTS
        # A frame is decided during the 10 ms before it goes on air.
        zero = self.now_ms + sounding_ms + warmup_ms + SLOTS
        self.exchange.zero_tti = self.recorder.zero_tti = zero
        self.traffic.open_window(zero)
        self.air.add_fading(zero)
        self.air.add_interference(zero)
        self._advance(sounding_ms)
        next(answers := self._answers())
        # cppyy would take 0.4 s to compile a callback of its own.
        self._callback = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.c_int)(answers.send)
        self.session.StartAt(ctypes.cast(self._callback, ctypes.c_void_p).value)
        self._run_until(zero - SLOTS)

    def measure(self, began: float) -> Clock:
        start_ms, start = self.now_ms, perf_counter()
        python_s = self.session.PythonSeconds()
        self.exchange.scheduler_s = self.recorder.seconds = 0
        self._run_until(self._end_ms)
        if self._messenger:
            self._messenger.stay_on(None)
        return Clock(
            began=began,
            simulated_s=(self.now_ms - start_ms) / 1000,
            loop_s=perf_counter() - start,
            scheduler_s=self.exchange.scheduler_s,
            bridge_s=self.session.PythonSeconds() - python_s - self.exchange.scheduler_s,
            tracing_s=self.recorder.seconds,
            attached=self.attached,
        )

    @property
    def _end_ms(self) -> int:
        window_ms = self.scenario._frames * SLOTS
        return self.exchange.zero_tti + window_ms + self.scenario.video.deadline_ms + SLOTS

    def _run_until(self, end_ms: int) -> None:
        while self.now_ms < end_ms:
            self._advance(min(STEP_MS, end_ms - self.now_ms))
            self.recorder.add_records(*self.exchange.take_records())
            self.heartbeat.report(self.now_ms / self._end_ms)

    def _advance(self, ms: int) -> None:
        self.session.Advance(ms)
        if self._error:
            raise self._error
        self.now_ms += ms

    def _answers(self) -> Generator[int, int, None]:
        """No exception may reach ns-3. A Ctrl-C that comes while ns-3 runs is raised as Python
        resumes: in a generator that is within the `try`, and in a function it would be before."""
        try:
            tti = yield 0
            while True:
                tti = yield self.exchange(tti)
        except GeneratorExit:
            return
        except BaseException as error:
            self._error = error
            self.session.Halt()
        yield 0
