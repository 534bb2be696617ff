"""The losses of a run's own UEs: to each live cell, and to their strongest background cell."""

from functools import partial
from typing import NamedTuple

import numpy as np

from csrap_sched.scenario.settings import Scenario
from csrap_sched.support.arrays import Array
from csrap_sched.support.seeds import stream
from csrap_sched.world.radio.masts import Layout
from csrap_sched.world.radio.propagation import Ues, losses_db
from csrap_sched.world.site.buildings import Buildings

MOST_DRAWS = 300
WEAKER_BY_DB = 3


class Links(NamedTuple):
    live_db: Array  # [ue, cell]
    background_db: Array  # [ue]; inf without a background

    @property
    def shortfall_db(self) -> Array:
        """[ue]: by how much its best live cell is weaker than its best background cell."""
        return self.live_db.min(axis=1) - self.background_db


def draw_links(
    scenario: Scenario,
    layout: Layout,
    buildings: Buildings | None,
    xy_m: Array,
    height_m: float,
    seed: int,
    purpose: str,
) -> Links:
    """With `network.live_is_strongest`, the losses given that each UE belongs to a live cell.

    A UE keeps its place, and its first draw if no other will do.
    """

    def draw(places: Array, number: int) -> Links:
        ues = Ues(places, height_m, partial(stream, seed, purpose, part=number))
        if layout.background is None or not len(places):
            live_db = losses_db(scenario, layout.live, ues, buildings)
            return Links(live_db, np.full(len(places), np.inf))
        # Each site has a stream of its own, so the live ones' draws do not depend on the others.
        every, live = layout.live.joined(layout.background), len(layout.live)
        loss_db = losses_db(scenario, every, ues, buildings, len(layout.live.first_cells))
        return Links(loss_db[:, :live], loss_db[:, live:].min(axis=1))

    links = draw(xy_m, 0)
    for number in range(1, MOST_DRAWS if scenario.network.live_is_strongest else 0):
        if not len(astray := np.flatnonzero(links.shortfall_db > 0)):
            break
        again = draw(xy_m[astray], number)
        fits = again.shortfall_db <= 0
        for kept, new in zip(links, again, strict=True):
            kept[astray[fits]] = new[fits]
    return links
