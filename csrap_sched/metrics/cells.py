"""What a run says of its cells: the tables `cells` and `links`, and the metrics from them."""

from typing import Any

import numpy as np

from csrap_sched.lte.control_channel import most_grants_per_subframe
from csrap_sched.lte.tables import SLOTS
from csrap_sched.support.arrays import Array
from csrap_sched.support.parquet import Columns, text
from csrap_sched.world.radio.channel import band_of, rb_scale
from csrap_sched.world.world import World


class CellResults:
    """RBs and grants are by UE. `over_noise` is the mean interference, [cell, rb]."""

    def __init__(
        self, world: World, rbs_per_frame: Array, grants_per_frame: Array, over_noise: Array
    ) -> None:
        scenario, usable = world.scenario, band_of(world.scenario.radio).usable
        self._world = world
        self._rbs = np.bincount(world.cell_of, rbs_per_frame, world.cells)
        self._grants = np.bincount(world.cell_of, grants_per_frame, world.cells) / SLOTS
        self._load = self._rbs / (SLOTS * len(usable))
        # The receiver's noise holds the margins that stand for what is not simulated.
        margins = 10 ** (scenario.channel.interference_margin_db / 10) / rb_scale(scenario)
        self._rise = ((1 + over_noise) * margins)[:, usable.start : usable.stop].mean(axis=1)

    def metrics(self) -> dict[str, Any]:
        most_grants = most_grants_per_subframe(self._world.scenario.radio.rbs)
        return {
            "grants_per_subframe": float(self._grants.mean()),
            "control_channel_load": float(self._grants.max() / most_grants),
            "cameras_on_weaker_cell": self._world.cameras_on_weaker_cell,
            "load": float(self._load.mean()),
            "interference_rise_db": float(10 * np.log10(self._rise.mean())),
        }

    def tables(self) -> dict[str, Columns]:
        world, masts = self._world, self._world.masts
        cells = {
            "cell": np.arange(world.cells, dtype=np.int32),
            "site": masts.site.astype(np.int32),
            "id": text(masts.name.tolist()),
            "x_m": masts.xy_m[:, 0],
            "y_m": masts.xy_m[:, 1],
            "height_m": masts.height_m,
            "bearing_deg": masts.bearing_deg,
            "tilt_deg": np.where(np.isnan(masts.bearing_deg), np.nan, masts.tilt_deg),
            "ues": np.bincount(world.cell_of, minlength=world.cells),
            "cameras": np.bincount(world.cell_of[: world.cameras], minlength=world.cells),
            "rbs_per_frame": self._rbs,
            "load": self._load,
            "interference_rise_db": 10 * np.log10(self._rise),
            "grants_per_subframe": self._grants,
        }
        ue, cell = np.indices(world.links_db.shape, np.int32).reshape(2, -1)
        links = {"camera": ue, "cell": cell, "loss_db": world.links_db.ravel()}
        tables: dict[str, Columns] = {"cells": cells, "links": links}
        if others := world.layout.background:
            x_m, y_m = others.site_xy_m.T
            names = text(others.name[others.first_cells].tolist())
            tables["background_sites"] = {"id": names, "x_m": x_m, "y_m": y_m}
        return tables
