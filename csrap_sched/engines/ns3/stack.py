"""The engine of a full-stack run: a world's network in ns-3, which measures and acts."""

import math
from pathlib import Path

import numpy as np

from csrap_sched.engines.ns3 import air, layout, network
from csrap_sched.engines.ns3.exchange import Exchange, Taker
from csrap_sched.engines.ns3.layout import LOGGED, Record
from csrap_sched.engines.ns3.loader import ROUND_ROBIN, load
from csrap_sched.engines.ns3.traffic import Traffic
from csrap_sched.lte.interference import InterferenceMeter
from csrap_sched.lte.tables import SLOTS
from csrap_sched.metrics.video import Delivery
from csrap_sched.running.orders import to_camera
from csrap_sched.scheduling.grants import Grant
from csrap_sched.scheduling.reports import Measurements
from csrap_sched.scheduling.state import State
from csrap_sched.support.arrays import Array
from csrap_sched.support.progress import ReportProgress
from csrap_sched.world.radio.channel import band_of
from csrap_sched.world.world import World

ATTACH_LIMIT_MS = 5000  # with control errors, a far UE can take longer than any run


class Stack(Exchange):
    """`schedule` is the address of the function that C++ calls for each frame.

    `changes` to the plan of the session are for a run of plain LENA.
    """

    def __init__(
        self,
        world: World,
        stock_type: str | None,
        schedule: int,
        folder: Path,
        report: ReportProgress | None = None,
        **changes: int,
    ) -> None:
        scenario, radio, is_stock = world.scenario, world.scenario.radio, stock_type is not None
        meter = InterferenceMeter(world.cells, radio.rbs, scenario.network.interference_memory_ms)
        cell = scenario, band_of(radio), world.cell_of, world.cameras, is_stock
        links = air.cross_links(world, meter)
        super().__init__(
            *cell, meter if world.has_interference else None, links, air.forecast(world)
        )
        self._world, self._traffic = world, Traffic(world, report)
        self._rungs_known = self.status["RUNG"].tobytes()
        period_ms = world.lena_srs_period_ms if is_stock else world.srs_period_ms
        sounding_ms = math.ceil(period_ms / SLOTS) * SLOTS
        self.plan = Record(
            "RunPlan",
            shared=self.shared,
            schedule=schedule,
            network=network.network_plan(world),
            fading=air.fading_draw(world),
            background=air.background_draw(world),
            sounding=air.sounding_plan(world),
            senders=self._traffic.senders,
            queues=self._traffic.queues,
            queue_parts=self._traffic.queues.shape[1],
            order_delay_ms=to_camera(scenario.video.control_delay_ms)[1],
            attach_limit_ms=ATTACH_LIMIT_MS,
            sounding_ms=sounding_ms,
            # A frame is decided during the 10 ms before it goes on air.
            lead_ms=sounding_ms + round(scenario.warmup_s * 100) * SLOTS + SLOTS,
            is_stock=is_stock,
            lean=scenario.ns3.lean,
            lena_stats=scenario.ns3.lena_stats,
        )
        self.plan.update(changes)
        network.configure(load().ns3, world, folder)
        self.session = load().csrap.Session(stock_type or ROUND_ROBIN, self.plan.address)
        self._takers = {name: Taker(self.session.Take, kind) for name, kind in layout.LOGS.items()}

    def measure(self, index: int, state: State) -> tuple[State, Measurements]:
        if (rungs := self.status["RUNG"].tobytes()) != self._rungs_known:
            self._rungs_known = rungs
            rates_kbps = self._traffic.rungs.rates_at(self.status["RUNG"][: self._cameras])
            state = state.with_rates(rates_kbps, self._world.demand_at(rates_kbps))
        measured = self.measurements(self.take("SIGHTINGS"))
        if self._world.inputs.scenes:
            psnr = self.status["VIDEO_PSNR"]
            measured = measured._replace(video_psnr_db=np.where(psnr, psnr / 100, np.nan))
        return state, measured

    def act(self, state: State, grants: list[Grant], offset_db: Array) -> None:
        super().act(state, grants, offset_db)
        self._traffic.rungs.prepare(self.status["WANTED_RUNG"][: self._cameras])

    def take(self, log: str) -> Array:
        """Its records since the last call."""
        return self._takers[log](LOGGED[log])

    def deliveries(self) -> list[Delivery]:
        """By UE. Ask once, after the run."""
        take = Taker(self.session.TakeUnits, layout.UNIT)
        return [self._traffic.delivery(ue, take(ue)) for ue in range(self._world.ues)]
