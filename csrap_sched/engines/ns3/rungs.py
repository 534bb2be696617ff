"""The rates that each camera can encode at, as C++ reads them. Rung 0 is the camera's own."""

import numpy as np

from csrap_sched.engines.ns3 import layout
from csrap_sched.metrics.quality import psnr_db
from csrap_sched.pictures.client import encoded
from csrap_sched.pictures.scene import ENCODED, Encode
from csrap_sched.support.arrays import Array
from csrap_sched.support.progress import ReportProgress
from csrap_sched.world.world import World


class Rungs:
    """A scene is encoded at a rate only when a camera is first told to use it."""

    def __init__(self, world: World, report: ReportProgress | None) -> None:
        self._world, self._report = world, report
        ladder = np.tile(world.scenario.video._rungs_kbps, (world.cameras, 1))
        self.rates_kbps = np.column_stack([world.rate_kbps, ladder])  # [camera, rung]
        self.records = np.zeros((world.ues, self.rates_kbps.shape[1]), layout.RUNG)
        self.records["scale"] = 1
        self.records["scale"][: world.cameras] = self.rates_kbps / world.rate_kbps[:, None]
        self._tables: dict[Encode, tuple[Array, Array, Array]] = {}  # C++ reads the last two
        self.prepare(np.zeros(world.cameras, int))

    def prepare(self, rungs: Array) -> None:
        """`rungs` has one for each camera."""
        if not self._world.inputs.scenes:
            return
        is_missing = self.records["bytes"][np.arange(len(rungs)), rungs] == 0
        for camera in is_missing.nonzero()[0].tolist():
            _, sizes, psnr = self._table(camera, rungs[camera])
            record = self.records[camera, rungs[camera]]
            record["bytes"], record["psnr"] = sizes.ctypes.data, psnr.ctypes.data

    def rates_at(self, rungs: Array) -> Array:
        return self.rates_kbps[np.arange(len(rungs)), rungs]

    def encoded(self, camera: int, units: Array, pictures: Array) -> tuple[Array, Array]:
        """For each unit: its row of its encode's table, and the rate that the encode really has."""
        rows, kbps = np.empty(len(units), ENCODED), np.empty(len(units))
        for rung in np.unique(units["rung"]):
            own = units["rung"] == rung
            depth = units["depth"][own]
            table, sizes, _ = self._table(camera, rung)
            rows[own] = table[pictures[own] - depth, depth]
            kbps[own] = sizes[sizes > 0].mean() * self._world.fps[camera] / 125
        return rows, kbps

    def _table(self, camera: int, rung: int) -> tuple[Array, Array, Array]:
        encode = self._world.encode(camera, float(self.rates_kbps[camera, rung]))
        if encode not in self._tables:
            table = encoded(encode, self._report)
            psnr = np.maximum(100 * psnr_db(table["mse"]), 1).round().astype(np.int32)
            self._tables[encode] = table, np.ascontiguousarray(table["bytes"], np.int32), psnr
        return self._tables[encode]
