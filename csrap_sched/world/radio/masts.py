"""Where the cells stand. A *site* is one position; it has one cell, or one per sector."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np

from csrap_sched.scenario.settings import Scenario
from csrap_sched.support.arrays import Array
from csrap_sched.world.site.hexagons import hexagonal_grid

GRID_SITES = 19  # a centre and two rings. Whatever lies inside them has one more ring around it.


@dataclass(frozen=True, eq=False)
class Masts:
    """Each array is by cell. A site's cells are numbered together."""

    name: Array  # of its site
    site: Array  # from 0
    xy_m: Array  # [cell, 2]
    height_m: Array
    bearing_deg: Array  # compass; NaN for an antenna that radiates all round
    tilt_deg: Array  # down from the horizon

    def __len__(self) -> int:
        return len(self.site)

    @cached_property
    def first_cells(self) -> Array:
        """[site]: its first cell."""
        return np.unique(self.site, return_index=True)[1]

    @property
    def site_xy_m(self) -> Array:
        return self.xy_m[self.first_cells]

    @property
    def site_height_m(self) -> Array:
        """Midway between its lowest sector and its highest."""
        low, high = (
            end.reduceat(self.height_m, self.first_cells) for end in (np.minimum, np.maximum)
        )
        return (low + high) / 2

    def of_sites(self, sites: Array) -> Self:
        kept = np.isin(self.site, sites)
        part = replace(self, **{f.name: getattr(self, f.name)[kept] for f in fields(self)})
        return replace(part, site=np.unique(part.site, return_inverse=True)[1])

    def joined(self, other: Self) -> Self:
        other = replace(other, site=other.site + len(self.first_cells))
        names = (field.name for field in fields(self))
        return replace(
            self, **{n: np.concatenate([getattr(self, n), getattr(other, n)]) for n in names}
        )


@dataclass(frozen=True, eq=False)
class Layout:
    live: Masts
    background: Masts | None = None


def built_in_layout(scenario: Scenario) -> Layout:
    """One eNB, or a hexagonal grid around the origin."""
    network = scenario.network
    if network.sites is None:
        return Layout(masts_at(scenario, np.zeros((1, 2)), "eNB", sectors=1))
    count = int(network.sites)
    points = hexagonal_grid(2 if count < GRID_SITES else 3) * network.spacing_m
    every = masts_at(scenario, points, "site {}")
    has_background = network.background_load and not network.wrap_around
    background = every.of_sites(np.arange(count, len(points))) if has_background else None
    return Layout(every.of_sites(np.arange(count)), background)


def lines_to(scenario: Scenario, masts: Masts, xy_m: Array) -> Array:
    """[point, site, 2]: from each site, or with wrap-around from its nearest copy."""
    lines = xy_m[:, None] - masts.site_xy_m
    if not scenario.network.wrap_around:
        return lines
    # Six copies of the grid tile the plane around it. One lies rings + 1 sites north, and then
    # as many as there are rings along the line at 60°.
    rings = 1 if scenario.network.sites == 7 else 2
    east, north = rings * np.sqrt(3) / 2, rings + 1 + rings / 2
    turn = np.arctan2(east, north) + np.radians(60) * np.arange(6)
    away_m = np.hypot(east, north) * scenario.network.spacing_m
    shifts = np.vstack([[0, 0], away_m * np.column_stack([np.sin(turn), np.cos(turn)])])
    nearest = np.linalg.norm(lines[:, :, None] - shifts, axis=3).argmin(axis=2)
    return lines - shifts[nearest]


def masts_at(scenario: Scenario, xy_m: Array, name: str, sectors: int | None = None) -> Masts:
    """A site at each point, as the settings describe one. `name` may take its number."""
    bearings = sector_bearings(sectors or scenario.network.sectors)
    site = np.arange(len(xy_m)).repeat(len(bearings))
    return Masts(
        np.array([name.format(number) for number in site]),
        site,
        xy_m[site],
        np.full(len(site), mast_height_m(scenario)),
        np.tile(bearings, len(xy_m)),
        np.full(len(site), float(scenario.network.tilt_deg)),
    )


def sector_bearings(sectors: int) -> list[float]:
    """On the grid, each sector faces a neighbouring site."""
    return [np.nan] if sectors == 1 else [0.0, 120.0, 240.0]


def mast_height_m(scenario: Scenario) -> float:
    return float(scenario.network.height_m or (10 if scenario.channel.model == "umi" else 25))
