"""A few numbers that a running task shares with the process that watches it."""

import mmap

from csrap_sched.support.progress import Advance, ReportProgress, ignore

_BEATS, _IN_SCHEDULER, _FRAME, _SHARE = range(4)


class Heartbeat:
    def __init__(
        self, advance: Advance = ignore, side_progress: ReportProgress | None = None
    ) -> None:
        self._side_progress = side_progress
        self._numbers = memoryview(mmap.mmap(-1, 32)).cast("d")
        self._advance = advance

    def enter_scheduler(self, frame: int) -> None:
        numbers = self._numbers
        numbers[_BEATS] += 1
        numbers[_FRAME] = frame
        numbers[_IN_SCHEDULER] = 1

    def leave_scheduler(self) -> None:
        self._numbers[_BEATS] += 1
        self._numbers[_IN_SCHEDULER] = 0

    def report(self, share: float) -> None:
        self._numbers[_BEATS] += 1
        self._numbers[_SHARE] = share
        self._advance(share)

    def side_progress(self, title: str, share: float) -> None:
        """Long work beside the simulation, such as an encode, is a sign of life too."""
        self._numbers[_BEATS] += 1
        if self._side_progress:
            self._side_progress(title, share)

    def read(self) -> tuple[float, int | None, float]:
        """The count of beats, the frame that the scheduler is in if any, and the share done."""
        beats, in_scheduler, frame, share = self._numbers
        return beats, int(frame) if in_scheduler else None, share
