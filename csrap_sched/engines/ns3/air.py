"""Hands the seed's fading, cross links and background cells, and the receiver, to the uplink."""

from typing import Any

import numpy as np

from csrap_sched.engines.ns3 import layout
from csrap_sched.engines.ns3.layout import Record
from csrap_sched.lte.interference import InterferenceMeter
from csrap_sched.lte.tables import SLOTS
from csrap_sched.scenario.settings import ReceiverSettings
from csrap_sched.support.arrays import Array
from csrap_sched.world.radio import background, channel
from csrap_sched.world.radio.fading import RB_HZ
from csrap_sched.world.seeds import stream
from csrap_sched.world.world import World


def add_receiver(session: Any, receiver: ReceiverSettings) -> None:
    if receiver.antennas:
        rules = Record(
            layout.RECEIVER_RULES,
            rejects=receiver.combining == "irc",
            loss_db=receiver.loss_db,
            sounding_loss_db=channel.sounded_loss_db(receiver),
        )
        session.AddReceiver(rules.address)


class Air:
    """C++ reads and writes these arrays in place, so this must outlive the simulation."""

    def __init__(self, world: World, session: Any) -> None:
        self._world, self._session = world, session
        scenario = world.scenario
        memory_ms = scenario.network.interference_memory_ms
        self._meter = InterferenceMeter(world.cells, scenario.radio.rbs, memory_ms)
        self.meter = self._meter if world.has_interference else None
        self._window = np.zeros((world.cells, scenario.radio.rbs))
        self._records: list[Record] = []

    @property
    def mean_over_noise(self) -> Array:
        """[cell, rb]: the interference during the measured window."""
        return self._window / (self._world.scenario._frames * SLOTS)

    def add_fading(self, zero_tti: int) -> None:
        fading = self._world.fading
        _, sites, antennas, taps, rays = fading.speeds.shape
        draw = self._record(
            layout.FADING_DRAW,
            zero_tti=zero_tti,
            sites=sites,
            antennas=antennas,
            taps=taps,
            rays=rays,
            speeds=fading.speeds,
            phases=fading.phases,
            steering=fading.steering,
            turns=fading.turns,
            site_of=self._world.masts.site.astype(np.int32),
        )
        self._session.AddFading(draw)

    def add_interference(self, zero_tti: int) -> None:
        """Our receiver comes with it, also in a lone cell: it works on the same sums."""
        world, scenario = self._world, self._world.scenario
        if not (world.has_interference or scenario.receiver.antennas):
            return
        others, responses = world.background, np.zeros((0, 0), complex)
        if others.cells and scenario.receiver.antennas:
            responses = world.fading.fresh_responses(stream(world.seed, "background fading"))
        noise_w_per_hz = 10 ** (channel.noise_dbm(scenario.channel) / 10 - 3) / RB_HZ
        links = self._record(
            layout.CROSS_LINKS,
            zero_tti=zero_tti,
            window_ttis=scenario._frames * SLOTS,
            summed=scenario.ns3._sums_interference,
            noise=noise_w_per_hz,
            gains=np.ascontiguousarray(10 ** (-world.links_db / 10)),
            lately=self._meter.heard,
            samples=self._meter.subframes,
            window=self._window,
        )
        draw = self._record(
            layout.BACKGROUND_DRAW,
            cells=others.cells,
            run_rbs=background.RUN_RBS,
            edge_rbs=scenario.radio.pucch_rbs,
            fades=scenario.channel.fading != "none",
            load=scenario.network.background_load,
            key=stream(world.seed, "background grants").integers(2**63),
            first_ue=np.searchsorted(others.cell_of, np.arange(others.cells + 1)).astype(np.int32),
            densities=np.ascontiguousarray(others.over_noise * noise_w_per_hz),
            rb_scale=channel.rb_scale(scenario),
            response_count=len(responses),
            responses=responses,
        )
        self._session.AddInterference(links, draw)
        add_receiver(self._session, scenario.receiver)

    def _record(self, kind: np.dtype, **values: Any) -> int:
        self._records.append(Record(kind, **values))
        return self._records[-1].address
