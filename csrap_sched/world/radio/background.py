"""The UEs of the background cells. engines/ns3/cpp/background.h gives them their random grants."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from csrap_sched.scenario.settings import Scenario
from csrap_sched.support.arrays import Array
from csrap_sched.support.seeds import stream
from csrap_sched.world.radio.channel import noise_dbm, powers_of
from csrap_sched.world.radio.masts import Layout, Masts
from csrap_sched.world.radio.propagation import Ues, losses_db
from csrap_sched.world.site.hexagons import in_hexagons

UES_PER_CELL = 30  # on average
RUN_RBS = 5


@dataclass(frozen=True, eq=False)
class Senders:
    """UEs that each send runs of RUN_RBS to their own cell, in the order of those cells."""

    cells: int
    cell_of: Array  # [ue]
    over_noise: Array  # [ue, live cell]: what arrives per RB, without fading

    def mean_over_noise(self, load: float) -> Array:
        """[their cell, live cell]: the mean interference, with each cell's UEs taking turns."""
        share = self.cell_of == np.arange(self.cells)[:, None]
        return load * share / np.maximum(share.sum(axis=1, keepdims=True), 1) @ self.over_noise


def senders(
    scenario: Scenario, cells: int, cell_of: Array, own_db: Array, to_live_db: Array
) -> Senders:
    """`own_db` is each UE's loss to its own cell, and `to_live_db` to each live one."""
    total_dbm = powers_of(scenario.radio, own_db).total_dbm(RUN_RBS)[:, RUN_RBS]
    per_rb_db = total_dbm - 10 * np.log10(RUN_RBS) - noise_dbm(scenario.channel)
    order = np.argsort(cell_of, kind="stable")
    return Senders(cells, cell_of[order], 10 ** ((per_rb_db[:, None] - to_live_db)[order] / 10))


def scatter_ues(masts: Masts, seed: int) -> Array:
    """Over a hexagon around each site, as wide as the sites typically stand apart."""
    sites = masts.site_xy_m
    nearest_m = np.sort(np.linalg.norm(sites[:, None] - sites, axis=2), axis=1)[:, 1]
    spacing_m = round(float(np.median(nearest_m)), 3)
    return in_hexagons(stream(seed, "background"), UES_PER_CELL * len(masts), sites, spacing_m)


def draw_background(scenario: Scenario, layout: Layout, seed: int) -> Senders:
    """UEs like the cameras, over the whole network. Those whose strongest cell is live are not."""
    live = len(layout.live)
    if layout.background is None:
        return Senders(0, np.zeros(0, int), np.zeros((0, live)))
    every = layout.live.joined(layout.background)
    xy_m = scatter_ues(every, seed)
    streams = partial(stream, seed, "background shadowing")
    ues = Ues(xy_m, scenario.site.camera_height_m, streams, is_map_known=False)
    loss_db = losses_db(scenario, every, ues)
    loss_db = loss_db[loss_db.argmin(axis=1) >= live]
    cell_of = loss_db.argmin(axis=1) - live
    return senders(scenario, len(every) - live, cell_of, loss_db.min(axis=1), loss_db[:, :live])
