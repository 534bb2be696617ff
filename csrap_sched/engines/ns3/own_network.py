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
from csrap_sched.engines.ns3.air import add_receiver
from csrap_sched.engines.ns3.exchange import Exchange
from csrap_sched.engines.ns3.loader import load
from csrap_sched.engines.processes.heartbeat import Heartbeat
from csrap_sched.engines.spec import resolve
from csrap_sched.errors import InputError
from csrap_sched.lte.band import Band
from csrap_sched.lte.interference import InterferenceMeter
from csrap_sched.lte.link import LteLink, PaperLink
from csrap_sched.lte.power import Powers
from csrap_sched.results.records import block_columns, grant_columns
from csrap_sched.scenario.loading import load_scenario
from csrap_sched.scenario.settings import Scenario
from csrap_sched.scheduling.problem import Problem, phone_ids
from csrap_sched.support.arrays import Array
from csrap_sched.world.radio.channel import loss_errors_db, receiver_gain_db
from csrap_sched.world.video.sources import demand_bits

_installed: list["Bridge"] = []  # ns-3 calls back into these for as long as it runs


class Bridge:
    """`grants` and `blocks` hold what has gone on air so far. Frame 0 is at simulation time 0."""

    def __init__(self, scheduler: Any, covers: ArrayLike | None, scenario: Scenario) -> None:
        self._scheduler, self._covers, self._scenario = scheduler.build(), covers, scenario
        self._is_stock = scheduler.stock_type is not None
        self._session = load().csrap.Session(
            scheduler.stock_type or "ns3::RrFfMacScheduler", self._is_stock
        )
        self._exchange: Exchange | None = None
        self._sent = np.empty(0, layout.TRANSMISSION)
        self._powers = np.empty(0, layout.POWERS)
        self._callback = self._on_frame  # cppyy keeps only a weak reference
        self._session.Start(self._callback)

    @property
    def grants(self) -> pd.DataFrame:
        return pa.table(grant_columns(self._transmissions(), 0)).to_pandas()

    @property
    def blocks(self) -> pd.DataFrame:
        return pa.table(block_columns(self._transmissions(), 0)).to_pandas()

    def _transmissions(self) -> Array:
        if self._exchange:
            self._sent = np.append(self._sent, self._exchange.take_records()[0])
        return self._sent

    def _on_frame(self, tti: int) -> int:
        if self._exchange is None:
            self._exchange = self._discover()
            self._session.Connected()
        exchange, problem = self._exchange, self._exchange.problem
        assert problem.powers
        # Power control follows the path loss, so the gap between sounding and a grant can change.
        powers = np.empty_like(self._powers)
        self._session.ReadPowers(powers.ctypes.data)
        if (np.abs(powers.view(float) - self._powers.view(float)) > 0.1).any():
            self._powers = powers
            problem = problem.with_powers(_as_powers(powers, problem.powers.offsets_db))
        with np.errstate(divide="ignore"):  # inf until a UE has reported a cell
            loss_db = self._loss_errors_db - 10 * np.log10(self._gains)
        if (exchange.cell_of != problem.serving).any() or (loss_db != problem.loss_db).any():
            problem = replace(problem, cell_of=exchange.cell_of.astype(int), loss_db=loss_db)
        if problem is not exchange.problem:
            exchange.use(problem)
        return exchange(tti)

    def _discover(self) -> Exchange:
        enbs, ues = (self._session.FindDevices(is_enb) for is_enb in (True, False))
        cells, count, scenario = enbs.GetN(), ues.GetN(), self._scenario
        radio, video = scenario.radio, scenario.video
        if count == 0:
            raise InputError("The bridge needs its UEs installed before the simulation starts.")
        band = Band(self._shared_rbs(enbs), radio.pucch_rbs, radio.dft_lengths)
        if not band.usable:
            raise InputError(f"radio.pucch_rbs leaves none of the eNB's {band.rbs} RBs.")
        covers = np.eye(count, dtype=bool) if self._covers is None else np.array(self._covers, bool)
        if covers.ndim != 2 or not (1 <= len(covers) <= count and covers.shape[1]):
            raise InputError(
                f"covers has the shape {covers.shape}. It needs a row for each camera, of at most "
                f"the {count} UEs, and a column for each target."
            )
        self._session.Watch(enbs, ues)
        add_receiver(self._session, scenario.receiver)
        meter = self._listen(cells, count, band.rbs)
        self._powers = np.empty(count, layout.POWERS)
        self._session.ReadPowers(self._powers.ctypes.data)
        powers = _as_powers(self._powers, np.zeros(count))
        lte = LteLink(
            band, powers.gain_db(band.rbs), radio.max_mcs, bool(scenario.receiver.antennas)
        )
        problem = Problem(
            tuple(f"c{i}" for i in range(len(covers))),
            tuple(f"t{i}" for i in range(covers.shape[1])),
            covers,
            demand_bits(video, np.full(count, video.rate_kbps), video.fps),
            band,
            PaperLink(band) if radio.link_model == "paper" else lte,
            lte,
            phone_ids(count - len(covers)),
            has_packets=True,
            deadline_ms=video.deadline_ms,
            control_delay_ms=video.control_delay_ms,
            seed=load().ns3.RngSeedManager.GetRun(),
            cells=cells,
            powers=powers,
            antennas=scenario.receiver.antennas,
            receiver_gain_db=receiver_gain_db(scenario.receiver),
        )
        return Exchange(
            self._session,
            problem,
            radio,
            self._scheduler,
            lambda *_: None,
            Heartbeat(),
            self._is_stock,
            meter if cells > 1 and not self._is_stock else None,
        )

    def _shared_rbs(self, enbs: Any) -> int:
        session, each = self._session, [enbs.Get(i) for i in range(enbs.GetN())]
        if any(session.Carriers(enb) != 1 for enb in each):
            raise InputError("The bridge serves one carrier. Turn carrier aggregation off.")
        if session.Cells() != len(each):
            raise InputError(
                f"The bridge was installed in {session.Cells()} of the {len(each)} eNBs. "
                "Install them all with its LteHelper, and leave that helper's scheduler alone."
            )
        if len({(session.UplinkRbs(enb), session.UplinkEarfcn(enb)) for enb in each}) > 1:
            raise InputError("The bridge needs one uplink bandwidth and EARFCN in all eNBs.")
        return int(session.UplinkRbs(each[0]))

    def _listen(self, cells: int, ues: int, rbs: int) -> InterferenceMeter:
        meter = InterferenceMeter(cells, rbs, self._scenario.network.interference_memory_ms)
        self._gains = np.zeros((ues, cells))
        seed = load().ns3.RngSeedManager.GetRun()
        self._loss_errors_db = loss_errors_db(self._scenario, (ues, cells), seed)
        sums = {"gains": self._gains, "lately": meter.heard, "samples": meter.subframes}
        unused = dict.fromkeys(("zero_tti", "window_ttis", "summed", "noise", "window"), 0)
        self._links = layout.Record(layout.CROSS_LINKS, **sums, **unused)
        self._session.Listen(self._links.address)
        if cells > 1 and not self._is_stock:  # ns-3's own schedulers run as they would without us
            self._session.SeparateSounding()
        return meter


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
    if (settings.receiver.antennas or 1) > 1:
        raise InputError(
            f"receiver.antennas = {settings.receiver.antennas}: the channel of your network is "
            "ns-3's, and gives one SINR per RB, so there are no antennas to combine. With "
            "receiver.antennas = 1 the bridge adds the equaliser, the true code rates and the loss."
        )
    session = load().csrap.Session
    if session.FindDevices(True).GetN():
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
    lte_helper.SetSchedulerType(session.SchedulerType())
    return _installed[-1]
