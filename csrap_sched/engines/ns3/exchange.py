"""Python's side of the bridge: builds each Frame, asks the scheduler, and writes its answer."""

import math
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np

from csrap_sched.engines.ns3 import layout
from csrap_sched.engines.ns3.layout import FIELDS
from csrap_sched.engines.ns3.rungs import Rungs
from csrap_sched.engines.processes.heartbeat import Heartbeat
from csrap_sched.lte.interference import InterferenceMeter
from csrap_sched.lte.outer_loop import PROBE_MARGIN_DB, OuterLoop
from csrap_sched.lte.tables import GRANT_DELAY_MS, SLOTS, thresholds_db
from csrap_sched.scenario.settings import RadioSettings
from csrap_sched.scheduling.calling import ask
from csrap_sched.scheduling.decision import Referee
from csrap_sched.scheduling.frame import Frame, Scheduler
from csrap_sched.scheduling.grants import Grant
from csrap_sched.scheduling.notes import Notes
from csrap_sched.scheduling.problem import NEVER, Problem, Reports
from csrap_sched.scheduling.validator import validate
from csrap_sched.support.arrays import Array
from csrap_sched.toolkit import Queues, Turns
from csrap_sched.world.motion.knowledge import Known

# Gets each frame with its selection, the scheduler's notes, and the seconds that it took.
OnFrame = Callable[[Frame, tuple[int, ...], Notes, float], None]
_REPORTED = "BACKLOG", "ACKS", "NACKS", "SOUNDED_TTI", "GOOD_VIDEO_TTI", "LOST_BLOCKS"


class Exchange:
    def __init__(
        self,
        session: Any,
        problem: Problem,
        radio: RadioSettings,
        scheduler: Scheduler,
        on_frame: OnFrame,
        heartbeat: Heartbeat,
        observe_only: bool = False,
        meter: InterferenceMeter | None = None,
    ) -> None:
        self._session, self._meter = session, meter
        self._scheduler, self._on_frame, self._heartbeat = scheduler, on_frame, heartbeat
        ues, rbs = len(problem.ue_ids), problem.band.rbs
        self._snr = np.full((ues, rbs), -np.inf, np.float32)
        self._interference = np.zeros((problem.cells, rbs), np.float32)
        self._status = np.zeros((len(FIELDS), ues), np.int32)
        self._status[[FIELDS["SOUNDED_TTI"], FIELDS["GOOD_VIDEO_TTI"]]] = NEVER
        self._status[FIELDS["SELECTED"], len(problem.camera_ids) :] = 1  # phones always send
        self._status[FIELDS["CELL"]] = problem.serving
        self._reported = np.array([FIELDS[name] for name in _REPORTED])
        self._plan = np.zeros(problem.cells * SLOTS * rbs * layout.PLANNED_GRANT.size, np.uint8)
        self._gain = np.zeros((ues, rbs + 1), np.float32)
        self._allowed_rbs = np.ones((ues, rbs), bool)
        self._referee = Referee()
        self.use(problem)
        ours = not observe_only
        self._loop = OuterLoop(ues, radio.bler_target, problem.antennas is not None)
        self._adapts = radio.outer_loop and ours
        self._feedback = tuple(self._status[FIELDS[name]].data for name in ("PROBE_ACKS", "NACKS"))
        self._arrays = layout.Record(
            layout.SHARED_ARRAYS,
            ues=ues,
            rbs=rbs,
            snr=self._snr,
            interference=self._interference,
            gain=self._gain,
            status=self._status,
            plan=self._plan,
        )
        self._rules = layout.Record(
            layout.RULES,
            required=np.ascontiguousarray(
                thresholds_db(bool(problem.antennas))[: radio.max_mcs + 1].T, np.float32
            ),
            offsets=self._loop.offsets_db,
            allowed_rbs=self._allowed_rbs,
            levels=radio.max_mcs + 1,
            probe_margin_db=PROBE_MARGIN_DB,
            edge_rbs=problem.band.edge_rbs,
            follows_blocks=radio.adaptation == "last-block",
            dft_lengths=problem.band.dft_lengths,
        )
        session.Share(self._arrays.address)
        session.SetRules(self._rules.address)
        self._power_orders: dict[int, Array] = {}  # by the frame from which they hold
        self._leftovers = Turns() if problem.phone_ids and ours else None
        self._selected: tuple[int, ...] = ()
        self._written: list[Grant] = []
        self.rungs: Rungs | None = None  # where the video is ours
        self.has_pictures = False
        self.moving_targets: Callable[[int], Known] | None = None  # as known in a frame
        self._wanted_rungs, self._rungs_now = (
            self._status[FIELDS[name], : len(problem.camera_ids)]
            for name in ("WANTED_RUNG", "RUNG")
        )
        self._rungs_known = self._rungs_now.tobytes()
        self.zero_tti = 0  # when frame 0 goes on air
        self.scheduler_s = 0.0

    def use(self, problem: Problem) -> None:
        assert problem.lte
        self.problem = problem
        self._gain[:] = problem.lte.gain_db

    @property
    def cell_of(self) -> Array:
        """[ue]: where each is connected, or last was."""
        return self._status[FIELDS["CELL"]]

    @property
    def granted_rbs(self) -> Array:
        """[ue]: all that it has had so far, retransmissions included."""
        return self._status[FIELDS["GRANTED_RBS"]]

    def _reports(self, index: int) -> Reports:
        """Copies, since a scheduler may keep its frames."""
        if self._adapts:
            self._loop.update(*self._feedback)
        sinr, interference = self._snr.copy(), None
        if self._meter:
            self._interference[:] = interference = self._meter.update()
            sinr -= interference[self.cell_of]
        *counts, lost = self._status.take(self._reported, axis=0)
        backlog, acks, nacks, sounded, good_video = counts
        offsets = self._loop.offsets_db.copy()
        psnr_db = None
        if self.has_pictures:
            reported = self._status[FIELDS["VIDEO_PSNR"]]
            psnr_db = np.where(reported, reported / 100, np.nan)
        reports = Reports(
            sinr, offsets, backlog, acks, nacks, sounded, good_video, interference, psnr_db, lost
        )
        if self.moving_targets:
            return reports._replace(**self.moving_targets(index)._asdict())
        return reports

    def __call__(self, tti: int) -> int:
        index = (tti - self.zero_tti) // SLOTS
        if self._power_orders:
            self._change_powers(index)
        if self.rungs and (known := self._rungs_now.tobytes()) != self._rungs_known:
            self._rungs_known = known
            self.use(self.rungs.at(self.problem, self._rungs_now))
        frame = Frame(
            self.problem, self._reports(index), index, self._selected, tti - GRANT_DELAY_MS
        )

        self._heartbeat.enter_scheduler(index)
        began = perf_counter()
        answer = ask(self._scheduler, frame)
        spent = perf_counter() - began
        decision = self._referee(frame, answer)
        grants, selected = decision.grants, decision.selected
        if decision.power_offsets_db is not None:
            self._order_powers(index, decision.power_offsets_db)
        self._heartbeat.leave_scheduler()
        if self.rungs and decision.rungs is not None:
            np.copyto(self._wanted_rungs, decision.rungs, where=decision.rungs >= 0)
            self.rungs.prepare(self._wanted_rungs)
        if decision.allowed_rbs is not None:
            self._allowed_rbs[:] = decision.allowed_rbs
        if self._leftovers:  # the phones get the RBs that the scheduler left
            began = perf_counter()
            phones = range(frame.cameras, frame.cameras + frame.phones)
            mask = None if self._allowed_rbs.all() else self._allowed_rbs
            queues = Queues(frame, phones, grants, allowed_rbs=mask)
            grants, _ = validate(frame, self._leftovers.serve(queues))
            self.scheduler_s += perf_counter() - began
        self.scheduler_s += spent

        if selected != self._selected:
            self._selected = selected
            self._status[FIELDS["SELECTED"], : frame.cameras] = 0
            self._status[FIELDS["SELECTED"], list(selected)] = 1
        if decision.restarts:
            self._status[FIELDS["RESTART"], list(decision.restarts)] = 1
        if grants is not self._written:
            self._write_plan(grants)
        self._on_frame(frame, selected, decision.notes, spent)
        return len(grants)

    def _order_powers(self, index: int, offsets_db: Array) -> None:
        """They hold from the first frame that goes on air after the control delay.

        The frame that has just been planned keeps the powers that it was planned for.
        """
        frames = math.ceil((self.problem.control_delay_ms - GRANT_DELAY_MS) / SLOTS)
        self._power_orders[index + max(frames, 1)] = offsets_db

    def _change_powers(self, index: int) -> None:
        if (ordered := self._power_orders.pop(index, None)) is None:
            return
        assert self.problem.powers
        before = self.problem.powers.offsets_db
        offsets = before.copy()
        np.copyto(offsets[: len(ordered)], ordered, where=~np.isnan(ordered))
        if (offsets != before).any():
            self.use(self.problem.with_power_offsets(offsets))
            self._session.SetPowerOffsets(offsets.ctypes.data)

    def _write_plan(self, grants: list[Grant]) -> None:
        self._written = grants
        write, size = layout.PLANNED_GRANT.pack_into, layout.PLANNED_GRANT.size
        plan = self._plan.data
        for row, (ue, slot, start, length, mcs) in enumerate(grants):
            write(plan, row * size, ue, slot, start, length, layout.ANY_MCS if mcs is None else mcs)

    def take_records(self) -> tuple[Array, Array, Array]:
        """The transmissions, PHY receptions and dropped grants since the last call."""
        pending = self._session.CountRecords()
        records = (
            np.empty(pending.transmissions, layout.TRANSMISSION),
            np.empty(pending.receptions, layout.RECEPTION),
            np.empty(pending.dropped, layout.DROPPED_GRANT),
        )
        self._session.TakeRecords(*(each.ctypes.data for each in records))
        return records
