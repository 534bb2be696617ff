"""`start`: a run whose frames the user's own loop asks for, and answers."""

import os
import weakref
from collections.abc import Iterable
from contextlib import ExitStack, closing
from os import PathLike
from pathlib import Path
from typing import NoReturn, Self

from csrap_sched.engines.job import Job, make_job
from csrap_sched.engines.relay import Host
from csrap_sched.errors import InputError, RunError
from csrap_sched.lte.tables import SLOTS
from csrap_sched.metrics.running_totals import RunningTotals, Totals
from csrap_sched.results.folder import writing
from csrap_sched.results.run import Run
from csrap_sched.results.scratch import Scratch
from csrap_sched.scenario.settings import Scenario
from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Grant


def start(
    scenario: Scenario | str | PathLike[str] = "paper",
    seed: int = 1,
    *,
    name: str = "stepped",
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
) -> "Simulation":
    """Start a run in a child process, and return it for stepping.

        with start("urban", seed=1) as simulation:
            for frame in simulation:
                simulation.answer(my_scheduler(frame))
        simulation.run

    `name` stands for the scheduler in the results. The other arguments are those of `simulate`.
    """
    return Simulation(make_job(scenario, seed), str(name), out, overwrite, may_spread=True)


class Simulation:
    """Iterate over its frames, and `answer` each. `start` makes one."""

    def __init__(
        self,
        job: Job,
        name: str,
        out: str | PathLike[str] | None = None,
        overwrite: bool = False,
        may_spread: bool = False,
    ) -> None:
        scenario, world = job.scenario, job.world()
        if not scenario._has_packets:
            raise InputError("A snapshot has no steps. Set engine to ns3, or use simulate().")
        world.check()
        self._tally = RunningTotals(world.visibility)
        self._surely_sent = scenario._frames + scenario.video.deadline_ms // SLOTS
        self._frame: Frame | None = None  # the last that was received
        self._is_answered, self._is_offered = True, False
        self._run: Run | None = None
        self._process = os.getpid()
        self._scratch = Scratch() if out is None else None
        self._folder = Path(self._scratch.path if self._scratch else out or "").absolute()
        self._open = ExitStack()
        self._abandon = weakref.finalize(self, _abandon, self._open)
        try:
            staging = self._open.enter_context(writing(self._folder, overwrite))
            running = self._open.enter_context(closing(job.start(name, staging)))
            self._host = Host(running, may_spread)
        except BaseException:
            self._give_up()
            raise

    def __reduce__(self) -> NoReturn:
        """Before any part is copied: a half-made copy would close the original's sockets."""
        raise TypeError("A Simulation cannot be copied or pickled. Start another on the same seed.")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, *error: object) -> None:
        if kind is None:
            self.close()
        else:
            self._give_up()

    def __iter__(self) -> Self:
        """A new loop goes on where the last stopped, with its frame if that is still open."""
        self._is_offered = False
        return self

    def __next__(self) -> Frame:
        self._advance()
        if self._run:
            raise StopIteration
        frame = self._waiting()
        if self._is_offered:
            raise RunError(f"Frame {frame.index} has no answer yet. To grant nothing, answer [].")
        self._is_offered = True
        return frame

    def answer(self, grants: Iterable[Grant]) -> None:
        """Give what a scheduler would return. After a GrantError, the frame is still open."""
        frame = self._waiting()
        self._host.answer(frame, list(grants) if hasattr(grants, "__next__") else grants)
        self._is_answered, self._is_offered = True, False

    def totals(self) -> Totals:
        """What the server has had, and the cameras were granted, before the latest frame."""
        return self._tally.totals()

    @property
    def run(self) -> Run:
        """The results, as `simulate` gives them, once every frame has been answered."""
        self._finish_if_due()
        if self._run is None:
            where = f"frame {self._frame.index}" if self._frame else "its start"
            raise RunError(
                f"This simulation {'is' if self._abandon.alive else 'was left'} at {where}, so it "
                "has no results. They need every frame, also those after the measured window."
            )
        return self._run

    def close(self) -> None:
        """Leave it, at any frame. An unfinished run leaves no files."""
        try:
            self._finish_if_due()
        finally:
            self._give_up()

    def _waiting(self) -> Frame:
        if not self._is_running:
            raise RunError("This simulation has ended, or belongs to another process.")
        if self._frame is None or self._is_answered:
            raise RunError("No frame is waiting for an answer. Ask for the next one first.")
        return self._frame

    @property
    def _is_running(self) -> bool:
        return self._abandon.alive and os.getpid() == self._process

    def _advance(self) -> None:
        if not (self._is_answered and self._is_running):
            return
        try:
            if frame := self._host.next_frame():
                self._tally.add(frame.index, frame._measured.granted_rbs, frame._measured.video)
                self._frame, self._is_answered = frame, False
            else:
                self._open.close()
                self._abandon.detach()
                self._run = Run(self._folder, self._scratch)
        except BaseException:
            self._give_up()
            raise

    def _finish_if_due(self) -> None:
        """A loop may stop at the last frame without asking for one more, as `zip` does."""
        if self._frame and self._frame.index >= self._surely_sent:
            self._advance()

    def _give_up(self) -> None:
        self._abandon()
        self._scratch = None


def _abandon(still_open: ExitStack) -> None:
    """Unwinds as after an error, so that the folder is not taken for a finished run."""
    left = RunError("The simulation was left.")
    still_open.__exit__(RunError, left, None)
