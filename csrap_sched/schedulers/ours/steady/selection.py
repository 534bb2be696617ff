"""Which cameras to use, judged on the slow channel."""

import numpy as np

from csrap_sched import Frame
from csrap_sched.toolkit import Array, cheapest_cover, sight_of

MEMORY_FRAMES = 100  # of the slow channel's average
USABLE_SLOTS = 0.8  # of a camera's subframes; retransmissions may take the rest
LOAD = 0.95  # of a cell's frame that the cameras' demands may fill
LOYALTY = 0.8  # a camera in use counts as this much of its cost
COST_STEPS = 4  # per RB
SEARCH_STEPS = 120
# In an overloaded network, the cameras in use stay until they overfill a cell by this factor, or
# others would see this much more.
MOST_OVERLOAD, WORTH_A_SWITCH = 1.5, 1.15


class SlowChannel:
    """Each camera's cost in RBs per frame, from its typical SINR in the band, over time."""

    def __init__(self, averaged: bool, spread: bool) -> None:
        self._averaged, self._spread = averaged, spread
        self._level: Array | None = None
        self._frame = 0
        self._known: dict[tuple[int, float], float] = {}

    def costs(self, frame: Frame) -> Array:
        rbs = frame.usable_rbs
        usable = frame.sinr_db[:, rbs.start : rbs.stop] + frame.offset_db[:, None]
        # Runs are placed on a camera's better RBs, which this quantile stands for.
        level = np.quantile(usable, 0.6, axis=1, method="higher").astype(float)
        if self._level is not None and self._averaged:
            new = min((frame.index - self._frame) / MEMORY_FRAMES, 1)
            both = np.isfinite(level) & np.isfinite(self._level)
            level[both] = new * level[both] + (1 - new) * self._level[both]
        self._level, self._frame = level, frame.index
        if frame.has_packets:
            level = np.minimum(np.round(level * 2) / 2, 50)  # few distinct values to remember
        return np.array([self._cost(frame, *each) for each in enumerate(level.tolist())])

    def _cost(self, frame: Frame, camera: int, level: float) -> float:
        if (camera, level) not in self._known:
            bits = frame.capacities_at(camera, level) - frame.block_overhead_bits
            slots = frame.slots * (USABLE_SLOTS if frame.has_packets else 1) if self._spread else 1
            demand = frame.demand_bits[camera]
            enough = np.flatnonzero(slots * bits >= demand)
            self._known[camera, level] = (demand / bits[enough] * (enough + 1)).min(initial=np.inf)
        return self._known[camera, level]


class Selection:
    def __init__(self, hysteresis: bool) -> None:
        self._loyalty = LOYALTY if hysteresis else 1
        self._chosen: list[int] = []
        self._decided_on: object = None
        self._order: dict[int, tuple[float, float]] = {}

    def choose(self, frame: Frame, costs: Array) -> list[int]:
        """First views before further ones; where not all fits, the most priority."""
        felt = costs.copy()
        felt[self._chosen] *= self._loyalty
        felt = np.ceil(felt * COST_STEPS)
        budget = frame.slots * len(frame.usable_rbs) * (LOAD if frame.has_packets else 1)
        if (grounds := (felt.tobytes(), sight_of(frame))) != self._decided_on:
            self._decided_on = grounds
            chosen, _ = cheapest_cover(frame.covers, felt, SEARCH_STEPS)
            self._is_overloaded = _load(frame, chosen, costs) > budget
            if self._is_overloaded.any():
                chosen = self._most_priority(frame, costs, felt, budget)
            for level in range(2, min(int(frame.views_wanted.max()), frame.cameras) + 1):
                short = np.minimum(frame.views_wanted, level)
                chosen = _fill(frame, chosen, short, costs, felt, budget)
            self._chosen = sorted(chosen)
        # The most important are placed first, and then the weakest, which have fewest good RBs.
        # In an overloaded cell the last may go short, so there the cheapest views come first.
        worth = (frame.covers[self._chosen] * frame.priority).max(axis=1)
        per_view = costs / np.maximum(frame.covers.sum(axis=1), 1)
        turn = np.where(self._is_overloaded[frame.cell_of] & frame.has_packets, per_view, -costs)
        self._order = {c: (-w, turn[c]) for c, w in zip(self._chosen, worth, strict=True)}
        return self._chosen

    def rank(self, camera: int) -> tuple[float, float]:
        return self._order.get(camera, (0, 0))

    def _most_priority(self, frame: Frame, costs: Array, felt: Array, budget: float) -> list[int]:
        once = np.ones(frame.targets)
        kept = [camera for camera in self._chosen if np.isfinite(costs[camera])]
        overload, margin = (MOST_OVERLOAD, WORTH_A_SWITCH) if frame.has_packets else (1, 1)
        tries = [
            (_fill(frame, start, once, costs, divisor, budget), weight)
            for start, divisor, weight in ((kept, felt, margin), ([], felt, 1), ([], felt**0.1, 1))
            if _load(frame, start, costs).max() <= overload * budget
        ]
        seen = [w * frame.priority @ frame.covers[chosen].any(axis=0) for chosen, w in tries]
        return tries[int(np.argmax(seen))][0]  # on a tie, the first: the cameras in use


def _load(frame: Frame, cameras: list[int], costs: Array) -> Array:
    """[cell]: the RBs per frame that these cameras take."""
    return np.bincount(frame.cell_of[cameras], costs[cameras], frame.cells)


def _fill(
    frame: Frame, chosen: list[int], wanted: Array, costs: Array, divisor: Array, budget: float
) -> list[int]:
    """Add cameras by the priority of the views that they add, over `divisor`, while they fit."""
    chosen = list(chosen)
    seen_by = sight_of(frame).seen_by
    while True:
        short = seen_by[:, chosen].sum(axis=1) < wanted
        gain = (frame.priority * short) @ seen_by / divisor
        gain[costs > budget - _load(frame, chosen, costs)[frame.cell_of]] = 0
        gain[chosen] = 0
        if not gain.any():
            return chosen
        chosen.append(int(gain.argmax()))
