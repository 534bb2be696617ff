"""Notices cameras that have stopped sending, or whose video no longer decodes."""

import numpy as np

from csrap_sched.lte.tables import FRAME_S
from csrap_sched.scheduling.frame import Frame

FRAME_MS = 1000 * FRAME_S
REPORT_MS = 40  # for a buffer report and a first grant, with room
UNSEEN_I_FRAME_MS = 200  # what we allow for a first I frame where no server tells of it
RETRY_FRAMES = 300  # between two tries of a silent camera


class Health:
    def __init__(self) -> None:
        self.silent: dict[int, int] = {}  # camera: the frame of its next try
        self._started: dict[int, int] = {}  # the cameras that stream, each since this frame
        self._heard: dict[int, int] = {}
        self._restart: set[int] = set()

    def update(self, frame: Frame) -> bool:
        """Returns whether a camera fell silent or came back."""
        problem, reports, now = frame._problem, frame._reports, frame.index
        self._restart = set()
        if not problem.has_server:
            return False
        silent_before = set(self.silent)
        waiting = reports.buffer_bytes.tolist()
        is_alive = (reports.buffer_bytes + reports.acks + reports.nacks).tolist()
        good_ms = reports.good_video_ms.tolist()
        quiet = (1.5 * problem.video_gap_ms + REPORT_MS) / FRAME_MS
        starting = problem.control_delay_ms / FRAME_MS
        # No frame that is still on time can have been captured before the last good one.
        stale_ms = problem.deadline_ms + problem.video_gap_ms
        for camera, started in self._started.items():
            if is_alive[camera]:
                if self._heard.get(camera, -np.inf) < started:  # its stream begins only now
                    started = self._started[camera] = max(started, now - round(starting))
                self._heard[camera] = now
                self.silent.pop(camera, None)
                age_ms = min(frame._now_ms - good_ms[camera], FRAME_MS * (now - started - starting))
                # With the queue empty, all was sent: a packet was lost, and only an I frame helps.
                is_broken = age_ms > (
                    stale_ms if waiting[camera] else min(stale_ms, 2 * quiet * FRAME_MS)
                )
                if is_broken and now > 0:
                    self._restart.add(camera)
            # Cameras come on during the warm-up, so silence means nothing before it ends.
            elif now - max(self._heard.get(camera, 0), started + starting, 0) > quiet:
                self.silent[camera] = now + (RETRY_FRAMES if camera in self.silent else 1)
                self._restart.add(camera)
        return set(self.silent) != silent_before

    def select(self, frame: Frame, wanted: list[int]) -> list[int]:
        """The cameras to stream now. One frame off makes a camera start again with an I frame."""
        tried = [camera for camera, when in self.silent.items() if when <= frame.index]
        cameras = sorted({*wanted, *tried} - self._restart)
        self._started = {camera: self._started.get(camera, frame.index) for camera in cameras}
        return cameras

    def delivers(self, frame: Frame, camera: int) -> bool:
        """Whether the server has had good video from it since it last started."""
        streamed_ms = FRAME_MS * (frame.index - self._started.get(camera, frame.index))
        age_ms = frame.video_age_ms[camera] if frame._problem.has_server else UNSEEN_I_FRAME_MS
        return bool(age_ms < streamed_ms)
