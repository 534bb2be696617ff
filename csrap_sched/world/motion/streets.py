"""A square grid of streets, with cameras along the kerbs, and people and cars that roam it."""

from dataclasses import dataclass

import numpy as np

from csrap_sched.scenario.motion_settings import BLOCK_M
from csrap_sched.scenario.site_settings import SiteSettings
from csrap_sched.support.arrays import Array
from csrap_sched.support.seeds import stream
from csrap_sched.world.motion.tracks import Piece, Tracks
from csrap_sched.world.site.deployment import placed_cameras
from csrap_sched.world.site.views import Cameras

KERB_M = 8  # from the middle of a street
# The least and the most speed in m/s, and the same for the distance from the street's middle.
KINDS = {"person": ((1, 1.7), (5, 7)), "car": ((8, 14), (1, 3))}
GOES_ON, WAITS, LONGEST_WAIT_S = 0.6, 0.3, 10  # at a crossing
_WAYS = np.array([[0, 1], [1, 0], [0, -1], [-1, 0]])  # by compass quarter
_GRAZE_M = 1e-6  # a camera on a kerb sees along its wall
_VALUES_AT_ONCE = 2**18


@dataclass(frozen=True)
class Streets:
    """The square's edges are streets, too, and a wall runs along their outer kerbs."""

    size_m: float

    @property
    def blocks(self) -> int:
        """Along one side."""
        return round(self.size_m / BLOCK_M)

    def clear(self, cameras: Array, targets: Array) -> Array:
        step = _VALUES_AT_ONCE // self.blocks**2
        parts = [slice(first, first + step) for first in range(0, max(len(cameras), 1), step)]
        return np.concatenate([self._clear(cameras[part], targets[part]) for part in parts])

    def rings(self) -> tuple[Array, Array]:
        centres = np.stack(np.meshgrid(self._middles, self._middles), axis=-1).reshape(-1, 1, 2)
        square = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
        walls = [*centres + (BLOCK_M / 2 - KERB_M) * square, (self.size_m / 2 + KERB_M) * square]
        return np.vstack(walls), np.arange(len(walls)).repeat(len(square))

    def cameras(self, site: SiteSettings, seed: int) -> Cameras:
        street, block, along, side, axis, way = (
            stream(seed, "cameras").random((int(site.cameras), 6)).T
        )
        across = np.floor(street * (self.blocks + 1)) * BLOCK_M + KERB_M * np.sign(side - 0.5)
        along = np.floor(block * self.blocks) * BLOCK_M + KERB_M + along * (BLOCK_M - 2 * KERB_M)
        runs_east = axis < 0.5
        xy_m = np.where(runs_east, [along, across], [across, along]).T - self.size_m / 2
        return placed_cameras(site, xy_m, 90.0 * runs_east + 180 * (way < 0.5))

    def tracks(self, count: int, seed: int, span_s: tuple[float, float]) -> Tracks:
        """People and cars take turns, so that more targets leave the first ones as they were."""
        kinds = [list(KINDS)[target % len(KINDS)] for target in range(count)]
        pieces = []
        for target, kind in enumerate(kinds):
            time_s, xy_m = self._roam(kind, stream(seed, "tracks", target), span_s[1] - span_s[0])
            pieces.append(Piece(target, time_s + span_s[0], xy_m).within(*span_s))
        ids = (f"{kind}{target // len(KINDS)}" for target, kind in enumerate(kinds))
        return Tracks.of(ids, [piece for piece in pieces if piece])

    @property
    def _middles(self) -> Array:
        """Of the blocks, along either axis."""
        return (np.arange(self.blocks) + 0.5) * BLOCK_M - self.size_m / 2

    def _clear(self, starts: Array, ends: Array) -> Array:
        """A line hits a block if it lies in that block's column and in its row at once."""
        half_m = BLOCK_M / 2 - KERB_M - _GRAZE_M
        walls = self._middles + np.array([-half_m, half_m])[:, None, None, None]
        way = np.where(ends == starts, 1e-30, ends - starts)
        crossings = (walls - starts[..., None]) / way[..., None]  # [wall, line, axis, block]
        enters, leaves = crossings.min(axis=0).clip(0, None), crossings.max(axis=0).clip(None, 1)
        inside_from = np.maximum(enters[:, 0, :, None], enters[:, 1, None])
        inside_until = np.minimum(leaves[:, 0, :, None], leaves[:, 1, None])
        is_in_town = np.abs(ends).max(axis=1) <= self.size_m / 2 + KERB_M
        return is_in_town & ~np.any(inside_from < inside_until, axis=(1, 2))

    def _roam(self, kind: str, rng: np.random.Generator, seconds: float) -> tuple[Array, Array]:
        speed, aside = rng.uniform(*KINDS[kind][0]), rng.uniform(*KINDS[kind][1], 2)
        aside *= rng.choice([-1, 1], 2)
        way = int(rng.integers(len(_WAYS)))
        corner = rng.integers(np.maximum(-_WAYS[way], 0), self.blocks + 1 - _WAYS[way].clip(0))
        # It is part of the way along its first street at time 0.
        time_s, corners = [-rng.random() * BLOCK_M / speed], [corner]
        while time_s[-1] < seconds + 1:
            corners.append(corners[-1] + _WAYS[way])
            time_s.append(time_s[-1] + BLOCK_M / speed)
            if rng.random() < WAITS:
                corners.append(corners[-1])
                time_s.append(time_s[-1] + rng.uniform(1e-3, LONGEST_WAIT_S))
            options = (way + np.array([0, 1, -1])) % len(_WAYS)
            goals = corners[-1] + _WAYS[options]
            chances = np.array([GOES_ON, (1 - GOES_ON) / 2, (1 - GOES_ON) / 2])
            chances *= ((goals >= 0) & (goals <= self.blocks)).all(axis=1)
            way = int(rng.choice(options, p=chances / chances.sum()))
        return np.array(time_s), np.array(corners) * BLOCK_M - self.size_m / 2 + aside
