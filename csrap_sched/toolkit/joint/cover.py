"""Which cameras stream, by the costs of the fluid model."""

from collections.abc import Collection, Iterable

import numpy as np

from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Grant
from csrap_sched.support.arrays import Array
from csrap_sched.toolkit.cover.set_cover import cheapest_cover
from csrap_sched.toolkit.cover.sight import sight_of
from csrap_sched.toolkit.joint.economy import Economy
from csrap_sched.toolkit.joint.fluid import STEEPNESS, Outcome
from csrap_sched.toolkit.joint.room import Room
from csrap_sched.toolkit.joint.shedding import Shedding

FIRST_ROUNDS, LATER_ROUNDS = 12, 1  # of choosing a cover, and pricing it
COVER_FRAMES = 50  # between two later rounds
LOYALTY = 0.7  # of its cost, for a camera that is streaming: a switch costs an I frame
WORTH_A_SWITCH = 0.95  # a new cover must leave at most this share of the strain
GAIN_FOR_A_SWITCH, GAIN_AT_A_CUT = 1.03, 1  # in overload: of the priority that is covered
ROOM_FOR_VIEWS = 0.8  # further views may fill a cell to this load
COST_STEPS = 40  # of the median camera's cost: the set cover takes whole numbers
SEARCH_STEPS = 120


class JointCover:
    """Chooses cameras by each cell's prices. In overload, it gives up the least priority."""

    def __init__(self, economy: Economy | None = None) -> None:
        self._economy = economy or Economy()
        self._cover: list[int] = []
        self._unusable = b""

    def choose(
        self,
        frame: Frame,
        silent: Collection[int] = (),
        demand_bits: Array | None = None,
        least_bits: Array | None = None,
    ) -> list[int]:
        """Ask in every tenth frame. It plans for `demand_bits`, which are the frame's unless given,
        and leaves out the `silent` cameras and those that could never send `least_bits`."""
        demand_bits = frame.demand_bits if demand_bits is None else demand_bits
        least_bits = demand_bits if least_bits is None else least_bits
        best = self._economy._settle(frame, self._cover, demand_bits)
        room = self._economy._room(frame)
        is_unusable = np.isin(np.arange(frame.cameras), [*silent]) | ~np.isfinite(frame.sinr_age_ms)
        is_unusable |= self._economy._model.is_hopeless(least_bits)
        least_shares = best.share * least_bits / demand_bits
        room.review(frame, least_shares, least_bits)
        if np.isfinite(room.limits).any():
            self._shed(frame, room, np.where(is_unusable, np.inf, least_shares), best.cost)
            is_unusable |= np.isfinite(room.limits)[frame.cell_of]  # for further views
        else:
            best = self._cover_all(frame, best, is_unusable)
        self._economy._market = best.market
        return _with_more_views(frame, self._cover, best, is_unusable)

    def count(self, frame: Frame, grants: Iterable[Grant]) -> None:
        """It needs each frame's grants to notice an overload. `JointGrants` counts its own."""
        rows = [(g.camera, g.length, _bits(frame, g)) for g in grants if g.camera < frame.cameras]
        self._economy._room(frame).count(frame, *np.array(rows, int).reshape(-1, 3).T)

    def _shed(self, frame: Frame, room: Room, shares: Array, costs: Array) -> None:
        shedding = Shedding(frame, self._cover, shares, room.limits)
        self._cover, is_usable = shedding.kept(room.is_cut), np.isfinite(shares)
        if room.is_cut.any() or frame.index % COVER_FRAMES == 0:
            self._cover = shedding.swapped(self._cover)
            fresh = shedding.fresh(_cover(frame, np.where(is_usable, costs, np.inf)))
            margin = GAIN_AT_A_CUT if room.is_cut.any() else GAIN_FOR_A_SWITCH
            if shedding.worth(fresh) > margin * shedding.worth(self._cover):
                self._cover = fresh
        if shedding.worth(self._cover) >= shedding.worth(np.flatnonzero(is_usable).tolist()):
            room.release(shedding.load(self._cover))

    def _cover_all(self, frame: Frame, best: Outcome, is_unusable: Array) -> Outcome:
        unseen = frame.covers[:, ~frame.covers[self._cover].any(axis=0)]  # where targets move
        is_forced = is_unusable.tobytes() != self._unusable or unseen[~is_unusable].any()
        rounds = FIRST_ROUNDS if not self._cover else LATER_ROUNDS
        if is_forced or frame.index % COVER_FRAMES == 0:
            self._unusable = is_unusable.tobytes()
            to_beat = np.inf if is_forced else best.strain + np.log(WORTH_A_SWITCH) / STEEPNESS
            costs, is_streaming = best.cost, np.isin(np.arange(frame.cameras), self._cover)
            for round_number in range(rounds):
                felt = costs * np.where(is_streaming, LOYALTY, 1)
                cover = _cover(frame, np.where(is_unusable, np.inf, felt))
                outcome = self._economy._model.settle(best.market, cover)
                if outcome.strain < to_beat:
                    self._cover, best, to_beat = cover, outcome, outcome.strain
                # Averaged over the rounds, or all cameras would flee to the same quiet cells.
                costs = costs * (outcome.cost / costs) ** (1 / (round_number + 2))
        return best


def _bits(frame: Frame, grant: Grant) -> int:
    camera, _, start, length, mcs = grant
    return frame.block_bits(frame.mcs(camera, start, length) if mcs is None else mcs, length)


def _cover(frame: Frame, costs: Array) -> list[int]:
    is_usable = np.isfinite(costs)
    if not is_usable.any():
        return []
    whole = np.ceil(costs * COST_STEPS / np.median(costs[is_usable]))
    return cheapest_cover(frame.covers, whole, SEARCH_STEPS)[0]


def _with_more_views(
    frame: Frame, cover: list[int], outcome: Outcome, is_unusable: Array
) -> list[int]:
    """The views that the site wants beyond the first, while their cells have room."""
    cameras, load, seen_by = list(cover), outcome.load.copy(), sight_of(frame).seen_by
    while frame.has_views_wanted:
        is_short = seen_by[:, cameras].sum(axis=1) < frame.views_wanted
        gain = (frame.priority * is_short) @ seen_by / outcome.share
        gain[is_unusable | (load[frame.cell_of] + outcome.share > ROOM_FOR_VIEWS)] = 0
        gain[cameras] = 0
        if not gain.any():
            break
        cameras.append(int(gain.argmax()))
        load[frame.cell_of[cameras[-1]]] += outcome.share[cameras[-1]]
    return cameras
