"""Weighted set cover by reductions and a Lagrangian branch and bound with a fixed budget."""

import numpy as np

from csrap_sched.lte.tables import Array

ROOT_STEPS, NODE_STEPS = 60, 10  # of the subgradient method
STEP_BUDGET = 260  # in all; what bounds the effort
_MOST_FOR_DOMINANCE = 1500  # comparing all pairs takes the square of this


def cheapest_cover(
    covers: Array, costs: Array, steps: int = STEP_BUDGET, most: float = np.inf
) -> tuple[list[int], bool]:
    """Cameras that see all that any camera of finite, whole cost sees, and whether that is proved
    to be the cheapest way. Covers that cost over `most` are not worth searching among."""
    cameras = np.flatnonzero(np.isfinite(costs))
    matrix = covers[cameras]
    matrix = matrix[:, matrix.sum(axis=0) > 0].astype(np.float32)
    forced, kept, matrix = _reduce(matrix, costs[cameras])
    search = _Search(steps)
    if matrix.size:
        search.run(
            matrix.astype(float),
            costs[cameras[kept]].astype(float),
            most - costs[cameras[forced]].sum(),
        )
    return sorted(cameras[[*forced, *kept[search.best]]].tolist()), search.steps > 0


def _reduce(matrix: Array, costs: Array) -> tuple[list[int], Array, Array]:
    """Returns the cameras that every cover needs, those still in question, and their matrix."""
    forced: list[int] = []
    kept = np.arange(len(costs))
    while matrix.size:
        shape = matrix.shape
        only = matrix[:, matrix.sum(axis=0) == 1].sum(axis=1) > 0
        forced += kept[only].tolist()
        matrix = matrix[:, matrix[only].sum(axis=0) == 0]
        sizes = matrix.sum(axis=1)
        # A camera is useless if one that costs no more sees all that it sees.
        order = np.lexsort((-sizes, costs[kept]))
        order = order[sizes[order] > 0]
        kept, matrix = kept[order], matrix[order]
        if 0 < max(matrix.shape) <= _MOST_FOR_DOMINANCE:
            inside = matrix @ matrix.T == sizes[order, None]
            useful = inside.argmax(axis=1) == np.arange(len(kept))
            kept, matrix = kept[useful], matrix[useful]
            # A target looks after itself if each camera of some other target sees it, too.
            matrix = matrix[:, np.argsort(matrix.sum(axis=0), kind="stable")]
            implied = matrix.T @ matrix == matrix.sum(axis=0)
            matrix = matrix[:, implied.argmax(axis=1) == np.arange(matrix.shape[1])]
        if matrix.shape == shape:
            break
    return forced, kept, matrix


def _greedy(matrix: Array, costs: Array, prices: Array) -> list[int]:
    """Caprara, Fischetti and Toth's rule on the Lagrangian costs, then redundant cameras out."""
    open_targets = np.ones(matrix.shape[1])
    chosen = []
    while (new := matrix @ open_targets).any():
        gap = costs - matrix @ (prices * open_targets)
        score = np.where(gap > 0, gap / np.maximum(new, 1), gap * new)
        score[new == 0] = np.inf
        chosen.append(int(score.argmin()))
        open_targets *= 1 - matrix[chosen[-1]]
    views = matrix[chosen].sum(axis=0)
    for camera in sorted(chosen, key=lambda camera: -costs[camera]):
        if (without := views - matrix[camera]).all():
            views = without
            chosen.remove(camera)
    return chosen


class _Search:
    def __init__(self, steps: int) -> None:
        self.steps = steps
        self.best: list[int] = []
        self._cost = np.inf

    def run(self, matrix: Array, costs: Array, most: float) -> None:
        per_target = (costs / matrix.sum(axis=1))[:, None]
        prices = np.where(matrix > 0, per_target, np.inf).min(axis=0)
        self._offer([], 0, np.arange(len(costs)), matrix, costs, prices)
        self._cost = min(self._cost, most + 1)
        if self.steps > 0:
            self._branch([], 0, np.arange(len(costs)), matrix, costs, prices, ROOT_STEPS)

    def _offer(
        self, taken: list[int], spent: float, ids: Array, matrix: Array, costs: Array, prices: Array
    ) -> None:
        rest = _greedy(matrix, costs, prices)
        self.steps -= len(rest)
        if (cost := spent + costs[rest].sum()) < self._cost:
            self.best, self._cost = taken + ids[rest].tolist(), cost

    def _bound(
        self, matrix: Array, costs: Array, prices: Array, room: float, steps: int
    ) -> tuple[float, Array]:
        """A lower bound and its prices. It stops once no cover under `room` can exist."""
        best, best_prices, pace = -np.inf, prices, 1.5
        direction = np.zeros(len(prices))
        for _ in range(steps):
            self.steps -= 1
            gaps = costs - matrix @ prices
            gaining = gaps < 0
            bound = prices.sum() + gaps @ gaining
            if bound > best:
                best, best_prices = bound, prices
                if bound > room - 1 + 1e-6:
                    break
            else:
                pace *= 0.9
            direction = 1 - gaining @ matrix + 0.5 * direction
            direction[(prices == 0) & (direction < 0)] = 0
            norm = max(direction @ direction, 1)
            prices = np.maximum(prices + pace * (room - bound) / norm * direction, 0)
        return best, best_prices

    def _branch(
        self,
        taken: list[int],
        spent: float,
        ids: Array,
        matrix: Array,
        costs: Array,
        prices: Array,
        steps: int,
    ) -> None:
        bound, prices = self._bound(matrix, costs, prices, self._cost - spent, steps)
        if spent + bound <= self._cost - 1 + 1e-6:
            self._offer(taken, spent, ids, matrix, costs, prices)
        slack = self._cost - 1 - spent - bound + 1e-6  # costs are whole, so better is 1 less
        gaps = costs - matrix @ prices
        allowed = gaps <= slack
        choices = allowed @ matrix
        if slack < 0 or not len(choices) or not choices.all():
            return
        # One of the cameras of the hardest target must be taken.
        target = int((choices - prices / (prices.max() + 1)).argmin())
        options = np.flatnonzero(allowed * matrix[:, target])
        for camera in options[np.argsort(gaps[options], kind="stable")].tolist():
            if self.steps <= 0:
                return
            allowed[camera] = False
            left = matrix[camera] == 0
            rest = matrix[allowed][:, left]
            if rest.sum(axis=0).all():
                more = [*taken, int(ids[camera])], spent + costs[camera]
                self._branch(*more, ids[allowed], rest, costs[allowed], prices[left], NODE_STEPS)
