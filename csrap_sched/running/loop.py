"""One frame, from an engine's measurements to the grants and orders that it acts on."""

from collections.abc import Callable
from time import perf_counter
from typing import NamedTuple, Protocol

from csrap_sched.lte.outer_loop import OuterLoop
from csrap_sched.running.heartbeat import Heartbeat
from csrap_sched.running.orders import Orders, orders_of
from csrap_sched.scheduling.calling import ask
from csrap_sched.scheduling.decision import Decision, Referee
from csrap_sched.scheduling.frame import Frame, Scheduler
from csrap_sched.scheduling.grants import Grant
from csrap_sched.scheduling.reports import Known, Measurements, Reports
from csrap_sched.scheduling.setup import Setup
from csrap_sched.scheduling.state import State
from csrap_sched.scheduling.validator import validate
from csrap_sched.support.arrays import Array
from csrap_sched.toolkit import Queues, Turns


class Engine(Protocol):
    bler_target: float | None  # for the outer loop, if that is to run
    serves_phones: bool  # whether they get the RBs that the scheduler leaves

    def measure(self, index: int, state: State) -> tuple[State, Measurements]:
        """With the state as events have left it."""

    def act(self, state: State, grants: list[Grant], offset_db: Array) -> None: ...


class Turn(NamedTuple):
    frame: Frame
    decision: Decision
    seconds: float  # in the scheduler


class Loop:
    """`knowledge` takes a frame's number and its new good video."""

    def __init__(
        self,
        setup: Setup,
        state: State,
        knowledge: Callable[[int, Array], Known],
        engine: Engine,
        scheduler: Scheduler,
        heartbeat: Heartbeat,
    ) -> None:
        self._setup, self._state, self._knowledge = setup, state, knowledge
        self._engine, self._scheduler, self._heartbeat = engine, scheduler, heartbeat
        self._outer_loop = OuterLoop(len(setup.ue_ids), engine.bler_target, bool(setup.antennas))
        self._referee, self._orders, self._phones = Referee(), Orders(), Turns()
        self._selected: tuple[int, ...] = ()
        self.scheduler_s = 0.0  # so far, with the phones' scheduling

    def turn(self, index: int, now_ms: int = 0) -> Turn:
        state, measured = self._engine.measure(index, self._orders.carry_out(index, self._state))
        offset_db = self._outer_loop.update(measured.probe_acks.data, measured.nacks.data)
        reports = Reports(measured, offset_db, self._knowledge(index, measured.video))
        frame = Frame(self._setup, state, reports, index, self._selected, now_ms)

        turn = self._decide(frame)
        for delay, order in orders_of(frame, turn.decision):
            self._orders.place(index + delay, order)
        self._state, self._selected = self._orders.carry_out(index, state), turn.decision.selected

        self._engine.act(self._state, self._with_phones(frame, turn.decision.grants), offset_db)
        return turn

    def _decide(self, frame: Frame) -> Turn:
        self._heartbeat.enter_scheduler(frame.index)
        try:
            began = perf_counter()
            answer = ask(self._scheduler, frame)
            self.scheduler_s += (seconds := perf_counter() - began)
            return Turn(frame, self._referee(frame, answer), seconds)
        finally:
            self._heartbeat.leave_scheduler()

    def _with_phones(self, frame: Frame, grants: list[Grant]) -> list[Grant]:
        if not (frame.phones and self._engine.serves_phones):
            return grants
        began, phones = perf_counter(), range(frame.cameras, frame.cameras + frame.phones)
        queues = Queues(frame, phones, grants, allowed_rbs=self._state.allowed_rbs)
        grants, _ = validate(frame, self._phones.serve(queues))
        self.scheduler_s += perf_counter() - began
        return grants
