"""A scene of our own making: figures that cross a paved square, seen by a noisy sensor.

It is drawn with integers and plain arithmetic alone, so it is the same on every machine. Its last
picture leads back into its first.
"""

from collections.abc import Iterator

import numpy as np

from csrap_sched.support.arrays import Array

WIDTH, HEIGHT, FPS, PICTURES = 640, 360, 15, 150
HORIZON = 90
FIGURES = 14
STRIDE = 15  # pictures


def pictures() -> Iterator[Array]:
    """Each as [row, column, RGB]."""
    rng = np.random.default_rng(2015)
    square = _square(rng)
    feet = np.sort(rng.integers(HORIZON + 30, HEIGHT, FIGURES))  # far ones are drawn first
    starts, ways = rng.random(FIGURES), rng.choice([-1, 1], FIGURES)
    clothes = rng.integers(20, 220, (FIGURES, 2, 3))
    weave = rng.integers(-22, 23, (FIGURES, 8, 8, 1))
    for index in range(PICTURES):
        picture = square.copy()
        for n in range(FIGURES):
            x = (starts[n] + ways[n] * index / PICTURES) % 1 * (WIDTH + 80) - 40
            swing = abs((index + 4 * n) % STRIDE / STRIDE - 0.5) * 4 - 1
            _draw_figure(picture, x, feet[n], swing, clothes[n], weave[n])
        yield (picture + rng.integers(-1, 2, (HEIGHT, WIDTH, 1))).clip(0, 255).astype(np.uint8)


def _square(rng: np.random.Generator) -> Array:
    row, column = np.indices((HEIGHT, WIDTH))
    depth = np.maximum(row - HORIZON, 0) + 60
    across, along = (column - WIDTH // 2) * 56 // depth, 24_000 // depth
    slab = rng.integers(-10, 11, (64, 64))[across // 10 % 64, along // 10 % 64]
    joint = (across % 10 == 0) | (along % 10 == 0)
    ground = (slab - 24 * joint)[..., None] + np.array([150, 144, 134])
    wall = rng.integers(90, 190, (WIDTH // 80, 3))[column // 80]
    wall[(row % 28 > 10) & (column % 20 > 8)] = 45, 55, 70
    grain = rng.integers(-4, 5, (HEIGHT // 2, WIDTH // 2, 1)).repeat(2, 0).repeat(2, 1)
    return np.where((row < HORIZON)[..., None], wall, ground) + grain


def _draw_figure(
    picture: Array, x: float, feet: int, swing: float, clothes: Array, weave: Array
) -> None:
    height = 24 + (feet - HORIZON) * 0.3
    top, left = max(int(feet - height), 0), max(int(x - height / 3), 0)
    part = picture[top:feet, left : max(int(x + height / 3), 0)]
    row, column = np.indices(part.shape[:2])
    up, side = (feet - top - row) / height, (left + column - x) / height  # in its heights
    pattern = weave[(up * 24).astype(int) % 8, (side * 24 + 16).astype(int) % 8]
    apart = swing * 0.35 * (0.5 - up)
    legs = (up < 0.5) & (np.minimum(abs(side - apart), abs(side + apart)) < 0.045)
    body = (side / 0.13) ** 2 + ((up - 0.63) / 0.23) ** 2 < 1
    part[legs] = clothes[0] // 2
    part[body] = (clothes[1] + pattern)[body]
    part[side**2 + (up - 0.91) ** 2 < 0.075**2] = 200, 160, 130
