"""The hexagonal grid of sites."""

import numpy as np

from csrap_sched.support.arrays import Array


def hexagonal_grid(rings: int) -> Array:
    """[site, 2], one apart: the centre, and then ring by ring, clockwise from north."""
    steps = np.arange(-rings, rings + 1)
    north, slant = (axis.ravel() for axis in np.meshgrid(steps, steps))  # the second is at 60°
    ring = np.max(np.abs([north, slant, north + slant]), axis=0)
    points = np.column_stack([slant * np.sqrt(3) / 2, north + slant / 2])
    order = np.lexsort((np.arctan2(*points.T) % (2 * np.pi), ring))
    return points[order[ring[order] <= rings]]


def in_hexagons(rng: np.random.Generator, count: int, centres: Array, spacing_m: float) -> Array:
    """[point, 2]: uniform over the hexagons that the grid gives to these sites."""
    which, third, along, across = rng.random((count, 4)).T
    # A hexagon is three rhombi, each spanned by two corners that lie 120° apart.
    turn = np.radians(30 + 120 * np.floor(3 * third))
    first, second = (
        np.column_stack([np.sin(t), np.cos(t)]) for t in (turn, turn + np.radians(120))
    )
    inside = (along[:, None] * first + across[:, None] * second) * spacing_m / np.sqrt(3)
    return centres[(which * len(centres)).astype(int)] + inside
