"""`install_bridge`: a Python scheduler in a network that the user builds."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike

from csrap_sched.engines.ns3 import layout
from csrap_sched.engines.ns3.exchange import Exchange, Taker
from csrap_sched.engines.ns3.loader import BRIDGE, ROUND_ROBIN, load
from csrap_sched.errors import InputError
from csrap_sched.lte.band import Band
from csrap_sched.lte.interference import InterferenceMeter
from csrap_sched.lte.power import Powers
from csrap_sched.lte.tables import GRANT_DELAY_MS, SLOTS
from csrap_sched.results.records import block_columns, grant_columns
from csrap_sched.running.heartbeat import Heartbeat
from csrap_sched.running.loop import Loop
from csrap_sched.running.spec import SchedulerSpec, resolve
from csrap_sched.scenario.loading import load_scenario
from csrap_sched.scenario.settings import Scenario
from csrap_sched.scheduling.reports import Known, Measurements
from csrap_sched.scheduling.setup import Setup, phone_ids
from csrap_sched.scheduling.state import State
from csrap_sched.support.arrays import Array
from csrap_sched.world.radio.channel import loss_errors_db
from csrap_sched.world.setup import links_of, of_any_network
from csrap_sched.world.video.sources import demand_bits

_installed: list["Bridge"] = []  # ns-3 calls back into these for as long as it runs


class Bridge:
    """`grants` and `blocks` hold what has gone on air so far. Frame 0 is at simulation time 0."""

    def __init__(self, spec: SchedulerSpec, covers: ArrayLike | None, scenario: Scenario) -> None:
        self._scheduler, self._covers, self._scenario = spec.build(), covers, scenario
        self._is_stock = spec.stock_type is not None
        self._callback = self._on_frame  # cppyy keeps only a weak reference
        stock_type = spec.stock_type or ROUND_ROBIN
        self._guest = load().csrap.Guest(stock_type, self._is_stock, self._callback)
        self._loop: Loop | None = None
        self._sent = np.empty(0, layout.LOGS["TRANSMISSIONS"])

    @property
    def grants(self) -> pd.DataFrame:
        return pa.table(grant_columns(self._transmissions(), 0)).to_pandas()

    @property
    def blocks(self) -> pd.DataFrame:
        return pa.table(block_columns(self._transmissions(), 0)).to_pandas()

    def _transmissions(self) -> Array:
        news = Taker(self._guest.Take, self._sent.dtype)(layout.LOGGED["TRANSMISSIONS"])
        self._sent = np.append(self._sent, news)
        return self._sent

    def _on_frame(self, tti: int) -> int:
        if self._loop is None:
            setup, known = _survey(self._scenario, self._covers)
            self._engine = _OwnNetwork(self._guest, self._scenario, setup, self._is_stock)
            parts = setup, self._engine.opening, lambda *_: known
            self._loop = Loop(*parts, self._engine, self._scheduler, Heartbeat())
        self._loop.turn(tti // SLOTS, tti - GRANT_DELAY_MS)
        return len(self._engine.grants)


class _OwnNetwork(Exchange):
    """The engine: it reads powers, losses and cells from the user's devices."""

    def __init__(self, guest: Any, scenario: Scenario, setup: Setup, is_stock: bool) -> None:
        ues, cells, video = len(setup.ue_ids), setup.cells, scenario.video
        meter = InterferenceMeter(cells, setup.band.rbs, scenario.network.interference_memory_ms)
        self._guest, self._gains, cell_of = guest, np.zeros((ues, cells)), np.zeros(ues, int)
        sums = {"gains": self._gains, "lately": meter.heard, "samples": meter.subframes}
        cell = scenario, setup.band, cell_of, len(setup.camera_ids), is_stock
        hears = cells > 1 and not is_stock
        super().__init__(*cell, meter if hears else None, layout.Record("CrossLinks", **sums))
        guest.Join(self.shared.address)
        self._loss_errors_db = loss_errors_db(scenario, (ues, cells), setup.seed)
        self._powers = self._read_powers()
        powers = _as_powers(self._powers, np.zeros(ues))
        demands = demand_bits(video, np.full(ues, video.rate_kbps), video.fps)
        self.opening = State(links_of(scenario, setup, powers, demands), cell_of, powers=powers)

    def measure(self, index: int, state: State) -> tuple[State, Measurements]:
        assert state.powers
        # Power control follows the path loss, so the gap between sounding and a grant can change.
        powers = self._read_powers()
        if (np.abs(powers.view(float) - self._powers.view(float)) > 0.1).any():
            self._powers = powers
            state = state.with_powers(_as_powers(powers, state.powers.offsets_db))
        with np.errstate(divide="ignore"):  # inf until a UE has reported a cell
            loss_db = self._loss_errors_db - 10 * np.log10(self._gains)
        if (self.status["CELL"] != state.cell_of).any() or (loss_db != state.loss_db).any():
            state = replace(state, cell_of=self.status["CELL"].astype(int), loss_db=loss_db)
        return state, self.measurements(np.empty((0, 3), int))

    def _read_powers(self) -> Array:
        powers = np.empty(len(self._gains), layout.POWERS)
        self._guest.ReadPowers(powers.ctypes.data)
        return powers


def _survey(scenario: Scenario, given: ArrayLike | None) -> tuple[Setup, Known]:
    found, radio = load().csrap.Guest.Look(), scenario.radio
    if found.ues == 0:
        raise InputError("The bridge needs its UEs installed before the simulation starts.")
    if found.mostCarriers != 1:
        raise InputError("The bridge serves one carrier. Turn carrier aggregation off.")
    if found.bridges != found.enbs:
        raise InputError(
            f"The bridge was installed in {found.bridges} of the {found.enbs} eNBs. "
            "Install them all with its LteHelper, and leave that helper's scheduler alone."
        )
    if found.bands > 1:
        raise InputError("The bridge needs one uplink bandwidth and EARFCN in all eNBs.")
    band = Band(found.rbs, radio.pucch_rbs, radio.dft_lengths)
    if not band.usable:
        raise InputError(f"radio.pucch_rbs leaves none of the eNB's {band.rbs} RBs.")
    covers = np.eye(found.ues, dtype=bool) if given is None else np.array(given, bool)
    if covers.ndim != 2 or not (1 <= len(covers) <= found.ues and covers.shape[1]):
        raise InputError(
            f"covers has the shape {covers.shape}. It needs a row for each camera, of at most "
            f"the {found.ues} UEs, and a column for each target."
        )
    setup = Setup(
        tuple(f"c{i}" for i in range(len(covers))),
        tuple(f"t{i}" for i in range(covers.shape[1])),
        band,
        phone_ids(found.ues - len(covers)),
        cells=found.enbs,
        **of_any_network(scenario, load().ns3.RngSeedManager.GetRun(), has_packets=True),
    )
    return setup, Known.for_good(covers)


def _as_powers(read: Array, offsets_db: Array) -> Powers:
    is_controlled = bool(read["controlled"].all())
    return Powers(read["one_rb"], read["most"], read["sounding"], offsets_db, is_controlled)


def install_bridge(
    lte_helper: Any,
    scheduler: str | Callable[..., Any] = "mramc",
    *,
    covers: ArrayLike | None = None,
    scenario: Scenario | str | PathLike[str] = "paper",
    params: Mapping[str, Any] | None = None,
) -> Bridge:
    """Let a Python scheduler run the uplink of your own `ns.LteHelper`.

    Call it before `InstallEnbDevice`. UEs are numbered in the order of their nodes, and cells in
    that of their installation. `covers` is a table of cameras by targets; UEs past its last row
    are phones, and without it each UE is a camera with a target of its own. `scenario` gives the
    demand and the scheduler's side of the radio settings. The bandwidth and the powers are read
    from your network. Of our receiver, it offers that with one antenna.
    """
    spec, settings = resolve(scheduler, params), load_scenario(scenario)
    if settings.motion.tracks:
        raise InputError("motion.tracks: in a network of your own, `covers` says who sees what.")
    if settings.radio.srs_per_subframe > 1 or settings.radio.adaptation == "per-subframe":
        raise InputError(
            "radio.srs_per_subframe and radio.adaptation = 'per-subframe' need the channel's mean "
            "and its fading, which the bridge does not know in a network of your own."
        )
    if (settings.receiver.antennas or 1) > 1:
        raise InputError(
            f"receiver.antennas = {settings.receiver.antennas}: the channel of your network is "
            "ns-3's, and gives one SINR per RB, so there are no antennas to combine. With "
            "receiver.antennas = 1 the bridge adds the equaliser, the true code rates and the loss."
        )
    if load().csrap.Guest.Look().enbs:
        if lte_helper.GetUplinkSpectrumChannel():  # which a helper makes for its first device
            raise InputError(
                "Call install_bridge before InstallEnbDevice: that builds the scheduler."
            )
        raise InputError(
            "ns-3 still holds the network of an earlier simulation, such as one that an error "
            "cut short. Call ns.Simulator.Destroy() before you make the new LteHelper."
        )
    ideal_rrc = load().ns3.StringValue()
    lte_helper.GetAttribute("UseIdealRrc", ideal_rrc)
    if ideal_rrc.Get() != "true":
        raise InputError(
            "The bridge needs UseIdealRrc: with real RRC, the eNB drops a UE that a scheduler "
            "leaves without grants."
        )
    _installed.append(Bridge(spec, covers, settings))
    lte_helper.SetSchedulerType(BRIDGE)
    return _installed[-1]
