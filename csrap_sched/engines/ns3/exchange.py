"""The arrays that Python shares with the bridge: measurements come out, and the State goes in."""

from typing import Any

import numpy as np

from csrap_sched.engines.ns3 import layout
from csrap_sched.engines.ns3.layout import FIELDS, Record
from csrap_sched.lte.band import Band
from csrap_sched.lte.interference import InterferenceMeter
from csrap_sched.lte.outer_loop import PROBE_MARGIN_DB
from csrap_sched.lte.tables import SLOTS, thresholds_db
from csrap_sched.scenario.settings import Scenario
from csrap_sched.scheduling.grants import Grant
from csrap_sched.scheduling.reports import NEVER, Measurements
from csrap_sched.scheduling.state import State
from csrap_sched.support.arrays import Array
from csrap_sched.world.radio.channel import sounded_loss_db

# The rows of the status array that become the fields of Measurements, from its second on.
_MEASURED = "BACKLOG ACKS NACKS SOUNDED_TTI GOOD_VIDEO_TTI LOST_BLOCKS PROBE_ACKS GRANTED_RBS"
_ROWS = np.array([FIELDS[name] for name in _MEASURED.split()])


class Exchange:
    """`links` is the record of cross links. `meter` is unset where no cell hears another."""

    def __init__(
        self,
        scenario: Scenario,
        band: Band,
        cell_of: Array,
        cameras: int,
        is_stock: bool,
        meter: InterferenceMeter | None,
        links: Record,
        forecast: Record | int = 0,
    ) -> None:
        radio, receiver, ues, rbs = scenario.radio, scenario.receiver, len(cell_of), band.rbs
        self.bler_target = radio.bler_target if radio.outer_loop and not is_stock else None
        self.serves_phones, self._cameras, self._meter = not is_stock, cameras, meter
        self._status = np.zeros((len(FIELDS), ues), np.int32)
        self.status = dict(zip(FIELDS, self._status, strict=True))  # its rows, by their names
        self.status["SOUNDED_TTI"][:] = self.status["GOOD_VIDEO_TTI"][:] = NEVER
        self.status["CELL"][:] = cell_of
        self.clock = Record("Clock", window_ttis=scenario._frames * SLOTS)
        self._rules = Record(
            "Rules",
            required=thresholds_db(bool(receiver.antennas))[: radio.max_mcs + 1].T.astype(
                "f4", "C"
            ),
            offsets=np.zeros(ues, np.float32),
            allowed_rbs=np.ones((ues, rbs), bool),
            forecast=forecast,
            levels=radio.max_mcs + 1,
            probe_margin_db=PROBE_MARGIN_DB,
            edge_rbs=band.edge_rbs,
            follows_blocks=radio.adaptation == "last-block",
            dft_lengths=band.dft_lengths,
        )
        decoding = Record(
            "ReceiverRules",
            rejects=receiver.combining == "irc",
            loss_db=receiver.loss_db,
            sounding_loss_db=sounded_loss_db(receiver),
        )
        cells = len(links["samples"])
        self.shared = Record(
            "Shared",
            ues=ues,
            rbs=rbs,
            snr=np.full((ues, rbs), -np.inf, np.float32),
            interference=np.zeros((cells, rbs), np.float32),
            gain=np.zeros((ues, rbs + 1), np.float32),
            power_offsets=np.zeros(ues),
            status=self._status,
            plan=np.zeros(cells * SLOTS * rbs * layout.PLANNED_GRANT.size, np.uint8),
            clock=self.clock,
            rules=self._rules,
            receiver=decoding if receiver.antennas else 0,
            links=links,
        )
        self.grants: list[Grant] = []  # those in the plan
        self._state: State | None = None  # that the bridge has

    def measurements(self, video: Array) -> Measurements:
        """Copies, since a scheduler may keep its frames."""
        sinr_db, interference_db = self.shared["snr"].copy(), None
        if self._meter:
            self.shared["interference"][:] = interference_db = self._meter.update()
            sinr_db -= interference_db[self.status["CELL"]]
        return Measurements._make(
            (sinr_db, *self._status.take(_ROWS, 0), video, interference_db, None)
        )

    def act(self, state: State, grants: list[Grant], offset_db: Array) -> None:
        self._rules["offsets"][:] = offset_db
        if state is not self._state:
            self._follow(state)
        if grants is not self.grants:
            self.grants, plan = grants, self.shared["plan"].data
            write, size = layout.PLANNED_GRANT.pack_into, layout.PLANNED_GRANT.size
            for row, (ue, slot, start, length, mcs) in enumerate(grants):
                mcs = layout.ANY_MCS if mcs is None else mcs
                write(plan, row * size, ue, slot, start, length, mcs)

    def _follow(self, state: State) -> None:
        before, self._state, status, cameras = self._state, state, self.status, self._cameras
        if not before or state.powers is not before.powers:
            assert state.links.lte and state.powers
            self.shared["gain"][:] = state.links.lte.gain_db
            self.shared["power_offsets"][:] = state.powers.offsets_db
        if state.allowed_rbs is not None:
            self._rules["allowed_rbs"][:] = state.allowed_rbs
        if state.streaming is not None:
            status["SELECTED"][:cameras], status["SELECTED"][cameras:] = 0, 1
            status["SELECTED"][list(state.streaming)] = 1
        status["WANTED_RUNG"][:cameras] = state.rungs
        status["RESTART"][:cameras] = state.restarts != (before.restarts if before else 0)


class Taker:
    """Fetches records from C++, through `Take` or `TakeUnits`."""

    def __init__(self, take: Any, kind: np.dtype) -> None:
        self._take, self._room = take, np.empty(0, kind)
        self._address = 0

    def __call__(self, which: int) -> Array:
        while (count := self._take(which, self._address, len(self._room))) > len(self._room):
            self._room = np.empty((2 * count, *self._room.shape[1:]), self._room.dtype)
            self._address = self._room.ctypes.data
        return self._room[:count].copy()
