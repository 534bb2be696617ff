"""Who sees what, in the forms that a fast loop wants."""

from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from csrap_sched.scheduling.frame import Frame
from csrap_sched.support.arrays import Array
from csrap_sched.toolkit.cover.set_cover import cheapest_cover

FEWEST_STEPS = 20_000


class Sight:
    """`frame.covers` as `seen_by[target, camera]`, `targets_of[camera]` and
    `target_sets[camera]`.

    Frames share it, so leave it unchanged.
    """

    def __init__(self, covers: Array) -> None:
        self._covers = covers
        self.seen_by: Array = np.ascontiguousarray(covers.T, float)  # 0 or 1, [target, camera]
        self.seen_by.flags.writeable = False
        self.targets_of: list[list[int]] = [[] for _ in covers]  # by camera
        for camera, target in zip(*(axis.tolist() for axis in covers.nonzero()), strict=True):
            self.targets_of[camera].append(target)
        # By camera: bit t of the integer is set if it sees target t.
        rows = np.packbits(covers, axis=1, bitorder="little")
        self.target_sets: list[int] = [int.from_bytes(row.tobytes(), "little") for row in rows]

    @cached_property
    def fewest_cameras(self) -> list[int]:
        """A smallest set that sees all that is in view, unless the search for it ran out."""
        return cheapest_cover(self._covers, np.ones(len(self._covers)), FEWEST_STEPS)[0]


_known: WeakKeyDictionary[object, Sight] = WeakKeyDictionary()


def sight_of(frame: Frame) -> Sight:
    """The frame's Sight. It follows `frame.covers` where targets move."""
    run, covers = frame._setup, frame.covers
    sight = _known.get(run)
    if sight is None or not (sight._covers is covers or np.array_equal(sight._covers, covers)):
        sight = _known[run] = Sight(covers)
    return sight
