"""A scheduler of your own, with state and a parameter, beside MRAMC."""

from collections.abc import Iterator

import numpy as np

from csrap_sched import Frame, Grant, compare, load_scenario


class Loyal:
    """Covers greedily by widest view, and keeps its cameras for `hold_frames` frames."""

    def __init__(self, hold_frames: int = 100) -> None:
        self.hold_frames = hold_frames
        self.cameras: list[int] = []

    def __call__(self, frame: Frame) -> Iterator[Grant]:
        if frame.index % self.hold_frames == 0 or not self.cameras:
            self.choose(frame)
        free = np.ones((frame.slots, frame.rbs), bool)
        for camera in self.cameras:
            runs = sorted((n, start) for start, n in enumerate(frame.candidates[camera]) if n)
            fits = (
                Grant(camera, slot, start, n)
                for n, start in runs
                for slot in range(frame.slots)
                if free[slot, start : start + n].all()
            )
            if grant := next(fits, None):
                free[grant.slot, grant.start : grant.start + grant.length] = False
                yield grant

    def choose(self, frame: Frame) -> None:
        sees = frame.covers & (frame.candidates.max(axis=1, keepdims=True) > 0)
        self.cameras = []
        while sees.any():
            self.cameras.append(int(sees.sum(axis=1).argmax()))
            sees = sees & ~sees[self.cameras[-1]]


if __name__ == "__main__":
    scenario = load_scenario("paper", {"duration_s": 2})
    print(compare(scenario, {"mramc": "mramc", "loyal": Loyal(hold_frames=50)}, seeds=2))
