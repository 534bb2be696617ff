"""Notices cameras that have stopped sending, or whose video no longer decodes.

A camera that streams shows a sign of life in every gap between two video frames: a buffer report,
or feedback on a block. One that does not is *silent*, and is replaced. One that is alive while the
server gets no good video is *broken*: a packet was lost, and only an I frame helps.

Times are frame indices, unless a name says ms.
"""

import math

from csrap_sched import Frame

FRAME_MS = 10
REPORT_MS = 40  # for a buffer report and a first grant, with room
UNSEEN_I_FRAME_MS = 200  # what we allow for a first I frame where no server tells of it
RETRY_FRAMES = 300  # between two tries of a silent camera


class Health:
    def __init__(self) -> None:
        self.silent: dict[int, int] = {}  # camera: the frame of its next try
        self._started: dict[int, int] = {}  # the cameras that stream, each since this frame
        self._heard: dict[int, int] = {}  # camera: its last sign of life
        self.restarts: set[int] = set()  # to switch off for this frame

    def update(self, frame: Frame) -> bool:
        """Returns whether a camera fell silent or came back."""
        self.restarts = set()
        if not frame.has_server:
            return False
        silent_before = set(self.silent)
        is_alive = (frame.buffer_bytes + frame.acks + frame.nacks).tolist()
        has_queue, video_age_ms = frame.buffer_bytes.tolist(), frame.video_age_ms.tolist()
        for camera in self._started:
            if is_alive[camera]:
                self._hear(frame, camera)
                if self._is_broken(frame, camera, video_age_ms[camera], has_queue[camera]):
                    self.restarts.add(camera)
            elif self._is_overdue(frame, camera):
                # The first try comes at once, in case it only lost its place.
                self.silent[camera] = frame.index + (RETRY_FRAMES if camera in self.silent else 1)
                self.restarts.add(camera)
        return set(self.silent) != silent_before

    def restart(self, cameras: list[int]) -> None:
        """After `update`: others that need an I frame."""
        self.restarts |= self._started.keys() & cameras

    def select(self, frame: Frame, wanted: list[int]) -> list[int]:
        """The cameras to stream now. One frame off makes a camera start again with an I frame."""
        tried = [camera for camera, when in self.silent.items() if when <= frame.index]
        cameras = sorted({*wanted, *tried} - self.restarts)
        self._started = {camera: self._started.get(camera, frame.index) for camera in cameras}
        return cameras

    def delivers(self, frame: Frame, camera: int) -> bool:
        """Whether the server has had good video from it since it last started."""
        streamed_ms = FRAME_MS * (frame.index - self._started.get(camera, frame.index))
        age_ms = frame.video_age_ms[camera] if frame.has_server else UNSEEN_I_FRAME_MS
        return bool(age_ms < streamed_ms)

    def _hear(self, frame: Frame, camera: int) -> None:
        if self._heard.get(camera, -math.inf) < self._started[camera]:  # its stream begins only now
            began = frame.index - round(frame.control_delay_ms / FRAME_MS)
            self._started[camera] = max(self._started[camera], began)
        self._heard[camera] = frame.index
        self.silent.pop(camera, None)

    def _is_broken(self, frame: Frame, camera: int, video_age_ms: float, has_queue: int) -> bool:
        encoding_ms = FRAME_MS * (frame.index - self._started[camera]) - frame.control_delay_ms
        # No video frame that is still on time can have been captured before the last good one.
        patience_ms = frame.deadline_ms + frame.video_gap_ms
        if not has_queue:  # all was sent, so there is nothing to wait for
            patience_ms = min(patience_ms, 2 * _longest_pause_ms(frame))
        return frame.index > 0 and min(video_age_ms, encoding_ms) > patience_ms

    def _is_overdue(self, frame: Frame, camera: int) -> bool:
        encoding_since = self._started[camera] + frame.control_delay_ms / FRAME_MS
        # Cameras come on during the warm-up, so silence means nothing before frame 0.
        quiet_since = max(self._heard.get(camera, 0), encoding_since, 0)
        return FRAME_MS * (frame.index - quiet_since) > _longest_pause_ms(frame)


def _longest_pause_ms(frame: Frame) -> float:
    """Between two signs of life of a sound camera."""
    return 1.5 * frame.video_gap_ms + REPORT_MS
