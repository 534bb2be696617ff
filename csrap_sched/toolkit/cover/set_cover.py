"""Weighted set cover: the paper's problem, where RBs never clash.

Reductions come first. What they leave goes to a branch and bound with a fixed budget, whose bound
is Lagrangian: give each target a price; a camera's *gap* is its cost less the prices of its
targets; and no cover costs less than all the prices plus all the negative gaps.

A `matrix` is 0 or 1 by [camera, target], `costs` are [camera], and `prices` are [target].
"""

from typing import NamedTuple

import numpy as np

from csrap_sched.support.arrays import Array

ROOT_STEPS, NODE_STEPS = 60, 10  # of the subgradient method
STEP_BUDGET = 260  # in all; what bounds the effort
_MOST_FOR_DOMINANCE = 1500  # comparing all pairs takes the square of this
_ROUNDING = 1e-6


def cheapest_cover(
    covers: Array, costs: Array, steps: int = STEP_BUDGET, most: float = np.inf
) -> tuple[list[int], bool]:
    """Solve a weighted set cover within that many steps. Returns the cameras, and whether they
    are proved to be the cheapest.

    They see all that any camera with a finite, whole cost sees. Covers that cost over `most` are
    not searched.
    """
    costs, most = np.asarray(costs, float), float(most)
    cameras = np.flatnonzero(np.isfinite(costs))
    matrix = covers[cameras]
    matrix = matrix[:, matrix.sum(axis=0) > 0].astype(np.float32)
    forced, kept, matrix = _reduce(matrix, costs[cameras])
    search = _Search(int(steps))
    if matrix.size:
        kept_costs = costs[cameras[kept]]
        root = _Node([], 0, np.arange(len(kept)), matrix.astype(float), kept_costs)
        search.run(root, most - costs[cameras[forced]].sum())
    return sorted(cameras[[*forced, *kept[search.best]]].tolist()), search.steps > 0


def _reduce(matrix: Array, costs: Array) -> tuple[list[int], Array, Array]:
    """Returns the cameras that every cover needs, those still in question, and their matrix."""
    forced: list[int] = []
    kept = np.arange(len(costs))
    while matrix.size:
        shape = matrix.shape
        is_forced = _is_only_view(matrix)
        forced += kept[is_forced].tolist()
        matrix = matrix[:, matrix[is_forced].sum(axis=0) == 0]
        order = _cheapest_first(matrix, costs[kept])
        kept, matrix = kept[order], matrix[order]
        if 0 < max(matrix.shape) <= _MOST_FOR_DOMINANCE:
            is_useful = _is_undominated(matrix)
            kept, matrix = kept[is_useful], _without_implied_targets(matrix[is_useful])
        if matrix.shape == shape:
            break
    return forced, kept, matrix


def _is_only_view(matrix: Array) -> Array:
    """[camera]: whether it sees a target that no other does."""
    return matrix[:, matrix.sum(axis=0) == 1].sum(axis=1) > 0


def _cheapest_first(matrix: Array, costs: Array) -> Array:
    """The cameras that still see something: by cost, and then those that see most."""
    sizes = matrix.sum(axis=1)
    order = np.lexsort((-sizes, costs))
    return order[sizes[order] > 0]


def _is_undominated(matrix: Array) -> Array:
    """[camera], cheapest first: false if an earlier one sees all that it sees."""
    is_inside = matrix @ matrix.T == matrix.sum(axis=1)[:, None]  # [camera, other]
    return is_inside.argmax(axis=1) == np.arange(len(matrix))


def _without_implied_targets(matrix: Array) -> Array:
    """A target looks after itself if each camera of some other target sees it, too."""
    matrix = matrix[:, np.argsort(matrix.sum(axis=0), kind="stable")]
    is_implied = matrix.T @ matrix == matrix.sum(axis=0)  # [target, by this other]
    return matrix[:, is_implied.argmax(axis=1) == np.arange(matrix.shape[1])]


def _greedy(matrix: Array, costs: Array, prices: Array) -> list[int]:
    """Caprara, Fischetti and Toth's rule on the gaps, then redundant cameras out."""
    is_open = np.ones(matrix.shape[1])  # [target]
    chosen = []
    while (new_targets := matrix @ is_open).any():
        gap = costs - matrix @ (prices * is_open)
        score = np.where(gap > 0, gap / np.maximum(new_targets, 1), gap * new_targets)
        score[new_targets == 0] = np.inf
        chosen.append(int(score.argmin()))
        is_open *= 1 - matrix[chosen[-1]]
    views = matrix[chosen].sum(axis=0)
    for camera in sorted(chosen, key=lambda camera: -costs[camera]):
        if (without := views - matrix[camera]).all():
            views = without
            chosen.remove(camera)
    return chosen


class _Node(NamedTuple):
    """The cameras taken so far, and the problem that they leave."""

    taken: list[int]
    spent: float
    cameras: Array  # the root's number for each row of `matrix`
    matrix: Array
    costs: Array


class _Search:
    def __init__(self, steps: int) -> None:
        self.steps = steps  # that are left
        self.best: list[int] = []
        self._best_cost = np.inf

    def run(self, root: _Node, most: float) -> None:
        # Each target starts at the least that any of its cameras costs per target.
        per_target = (root.costs / root.matrix.sum(axis=1))[:, None]
        prices = np.where(root.matrix > 0, per_target, np.inf).min(axis=0)
        self._complete(root, prices)
        self._best_cost = min(self._best_cost, most + 1)
        if self.steps > 0:
            self._branch(root, prices, ROOT_STEPS)

    def _complete(self, node: _Node, prices: Array) -> None:
        """Finish the cover greedily, and keep it if it is the best so far."""
        rest = _greedy(node.matrix, node.costs, prices)
        self.steps -= len(rest)
        if (cost := node.spent + node.costs[rest].sum()) < self._best_cost:
            self.best, self._best_cost = node.taken + node.cameras[rest].tolist(), cost

    def _bound(self, node: _Node, prices: Array, steps: int) -> tuple[float, Array]:
        """A lower bound on the rest of the cover, and its prices, by the subgradient method."""
        room = self._best_cost - node.spent
        best, best_prices, pace = -np.inf, prices, 1.5
        direction = np.zeros(len(prices))
        for _ in range(steps):
            self.steps -= 1
            gaps = node.costs - node.matrix @ prices
            is_gaining = gaps < 0
            bound = prices.sum() + gaps @ is_gaining
            if bound > best:
                best, best_prices = bound, prices
                if bound > room - 1 + _ROUNDING:  # costs are whole, so no better cover lies here
                    break
            else:
                pace *= 0.9
            # Dearer where no gaining camera sees a target, and cheaper where several do.
            direction = 1 - is_gaining @ node.matrix + 0.5 * direction
            direction[(prices == 0) & (direction < 0)] = 0
            norm = max(direction @ direction, 1)
            prices = np.maximum(prices + pace * (room - bound) / norm * direction, 0)
        return best, best_prices

    def _branch(self, node: _Node, prices: Array, steps: int) -> None:
        bound, prices = self._bound(node, prices, steps)
        if node.spent + bound <= self._best_cost - 1 + _ROUNDING:
            self._complete(node, prices)
        # Taking a camera raises the bound by its gap. Past the slack, no better cover holds it.
        slack = self._best_cost - 1 - node.spent - bound + _ROUNDING
        gaps = node.costs - node.matrix @ prices
        is_allowed = gaps <= slack
        choices = is_allowed @ node.matrix  # [target]
        if slack < 0 or not len(choices) or not choices.all():
            return
        # One camera of the hardest target must be taken: the fewest choices, then the dearest.
        target = int((choices - prices / (prices.max() + 1)).argmin())
        options = np.flatnonzero(is_allowed * node.matrix[:, target])
        for camera in options[np.argsort(gaps[options], kind="stable")].tolist():
            if self.steps <= 0:
                return
            is_allowed[camera] = False  # here it is taken, and later branches go without it
            is_left = node.matrix[camera] == 0
            child = _Node(
                [*node.taken, int(node.cameras[camera])],
                node.spent + node.costs[camera],
                node.cameras[is_allowed],
                node.matrix[is_allowed][:, is_left],
                node.costs[is_allowed],
            )
            if child.matrix.sum(axis=0).all():
                self._branch(child, prices[is_left], NODE_STEPS)
