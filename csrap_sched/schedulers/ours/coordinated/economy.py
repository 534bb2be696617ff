"""Which cameras stream, and at what power, by the costs of the fluid model."""

import numpy as np

from csrap_sched import Frame
from csrap_sched.toolkit import Array, cheapest_cover, sight_of

from .band import linear
from .fluid import STEEPNESS, Market, Model, Outcome
from .room import Room
from .shedding import Shedding

FIRST_ROUNDS, LATER_ROUNDS = 12, 1  # of choosing a cover, and pricing it
COVER_FRAMES = 50  # between two later rounds
LOYALTY = 0.7  # of its cost, for a camera that is streaming: a switch costs an I frame
WORTH_A_SWITCH = 0.95  # a new cover must leave at most this share of the strain
GAIN_FOR_A_SWITCH, GAIN_AT_A_CUT = 1.03, 1  # in overload: of the priority that is covered
ROOM_FOR_VIEWS = 0.8  # further views may fill a cell to this load
COST_STEPS = 40  # of the median camera's cost: the set cover takes whole numbers
SEARCH_STEPS = 120


class Economy:
    def __init__(self, prices: bool, charges: bool, powers: bool) -> None:
        self._switches = prices, charges, powers
        self._market: Market | None = None
        self._cover: list[int] = []
        self._unusable = b""

    def choose(
        self,
        frame: Frame,
        silent: list[int],
        demand_bits: Array,
        least_bits: Array,
        from_others: Array,
        room: Room,
    ) -> list[int]:
        """`from_others` is by cell: its noise, and the interference that is not ours."""
        model = self._model = Model(frame, demand_bits, from_others, *self._switches)
        is_unusable = np.isin(np.arange(frame.cameras), silent) | ~np.isfinite(frame.sinr_age_ms)
        is_unusable |= model.is_hopeless(least_bits)
        best = model.settle(self._market or model.opening(), self._cover)
        least_shares = best.share * least_bits / demand_bits
        room.review(frame, least_shares, least_bits)
        if np.isfinite(room.limits).any():
            self._shed(frame, room, np.where(is_unusable, np.inf, least_shares), best.cost)
            is_unusable |= np.isfinite(room.limits)[frame.cell_of]  # for further views
        else:
            best = self._cover_all(frame, best, is_unusable)
        self._market = best.market
        return _with_more_views(frame, self._cover, best, is_unusable)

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
                outcome = self._model.settle(best.market, cover)
                if outcome.strain < to_beat:
                    self._cover, best, to_beat = cover, outcome, outcome.strain
                # Averaged over the rounds, or all cameras would flee to the same quiet cells.
                costs = costs * (outcome.cost / costs) ** (1 / (round_number + 2))
        return best

    def outlook(
        self, frame: Frame, cameras: list[int], demand_bits: Array, from_others: Array
    ) -> Outcome:
        """Where the market moves with these cameras and demands. The powers follow."""
        self._model = Model(frame, demand_bits, from_others, *self._switches)
        outcome = self._model.settle(self._market or self._model.opening(), cameras)
        self._market = outcome.market
        return outcome

    def is_weak(self, cameras: Array) -> Array:
        """None is, where a subclass chooses the cameras without us."""
        return self._model.is_weak[cameras] if self._market else np.zeros(len(cameras), bool)

    def power_offsets_db(self, frame: Frame) -> Array | None:
        if not (self._market and self._model.sets_powers):
            return None
        usable = frame.snr_db[:, frame.usable_rbs.start : frame.usable_rbs.stop]
        level_db = 10 * np.log10(linear(usable).mean(axis=1) + 1e-9)
        return self._model.answer(self._market, level_db)[1]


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
