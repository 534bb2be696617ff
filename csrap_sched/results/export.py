"""A run's or a study's tables in other programs' formats. Each gives file names and contents."""

import io
import json
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from csrap_sched.errors import InputError
from csrap_sched.lte.tables import GRANT_DELAY_MS, SLOTS
from csrap_sched.results.run import Run
from csrap_sched.results.streams import as_h264
from csrap_sched.results.tables import TABLES
from csrap_sched.support.spreadsheet import csv_bytes
from csrap_sched.world.site.geography import local_projection

Files = dict[str, bytes]
MAT_LIMIT_BYTES = 2**31  # of one variable in a version 5 file


def tables_of(run: Run) -> dict[str, pd.DataFrame]:
    tables = {name: getattr(run, name) for name in TABLES if run._has(name)}
    return {"summary": pd.DataFrame([run.summary]), **tables}


def as_csv(tables: Mapping[str, pd.DataFrame]) -> Files:
    return {f"{name}.csv": csv_bytes(table) for name, table in tables.items()}


def as_mat(name: str, tables: Mapping[str, pd.DataFrame], **arrays: Any) -> Files:
    """A struct of column vectors per table; `struct2table` makes a MATLAB table of each."""
    from scipy.io import savemat

    def column(values: "pd.Series[Any]") -> Any:
        if pd.api.types.is_numeric_dtype(values):
            # MATLAB rounds in integer arithmetic, so only flags keep their type.
            return values.to_numpy(bool if values.dtype == bool else float)
        return values.astype(object).where(values.notna(), "").to_numpy(object)

    sizes = [8 * table.size for table in tables.values()] + [a.nbytes for a in arrays.values()]
    if max(sizes) >= MAT_LIMIT_BYTES:
        raise InputError("A table is over a MAT file's limit of 2 GiB. MATLAB has parquetread.")
    structs = {
        key: {str(c).replace(".", "_"): column(table[c]) for c in table.columns}
        for key, table in tables.items()
    }
    file = io.BytesIO()
    savemat(file, structs | arrays, oned_as="column", do_compression=True, long_field_names=True)
    return {f"{name}.mat": file.getvalue()}


def run_as_mat(run: Run) -> Files:
    tables, arrays = tables_of(run), {}
    if "sinr" in tables:
        tables["sinr"] = tables["sinr"].filter(regex=r"^(?!rb\d)")
        arrays["sinr_db"] = run.sinr_array()
    return as_mat("run", tables, **arrays)


def as_lena(run: Run) -> Files:
    """LENA's two uplink files for the measured window, on ns-3's own clock."""
    if not run.scenario._has_packets:
        raise InputError(f"{run.folder}: LENA's layouts need a full-stack run.")

    def air_ms(table: pd.DataFrame) -> "pd.Series[int]":
        return run.summary["ns3_zero_ms"] + SLOTS * table["frame"] + table["slot"]

    def layout(columns: dict[str, Any]) -> bytes:
        table = pd.DataFrame(columns | {"ccId": 0})
        return f"% {table.to_csv(sep=chr(9), index=False, float_format='%.10g')}".encode()

    grants, heard = run.grants, run.receptions
    made_ms = air_ms(grants) - GRANT_DELAY_MS
    mac = {
        "time": made_ms / 1000,
        "cellId": grants.get("cell", 0) + 1,
        "IMSI": grants["camera"] + 1,
        "frame": made_ms // SLOTS + 1,
        "sframe": made_ms % SLOTS + 1,
        "RNTI": grants["rnti"],
        "mcs": grants["mcs"],
        "size": grants["block_bytes"],
    }
    phy = {
        "time": air_ms(heard),
        "cellId": heard.get("cell", 0) + 1,
        "IMSI": heard["camera"] + 1,
        "RNTI": heard["rnti"],
        "layer": 0,
        "mcs": heard["mcs"],
        "size": heard["block_bytes"],
        **{name: heard[name] for name in ("rv", "ndi", "correct")},
    }
    return {"UlMacStats.txt": layout(mac), "UlRxPhyStats.txt": layout(phy)}


def as_geojson(run: Run) -> Files:
    """A point for each cell, camera and target, with its results."""
    if "enb_lat" not in run.summary:
        raise InputError(
            f"{run.folder}: this site is in plain metres. To put it on a map, run it with "
            "site.enb_lat and site.enb_lon."
        )
    projection = local_projection((run.summary["enb_lon"], run.summary["enb_lat"]))
    enb = run.cells if run._has("cells") else pd.DataFrame([{"id": "eNB", "x_m": 0.0, "y_m": 0.0}])
    features = [
        {
            "type": "Feature",
            "geometry": {
                "type": "Point",
                "coordinates": np.round(
                    projection(row["x_m"], row["y_m"], inverse=True), 8
                ).tolist(),
            },
            "properties": {"kind": kind} | {str(k): _or_null(v) for k, v in row.items()},
        }
        for kind, table in (("enb", enb), ("camera", run.cameras), ("target", run.targets))
        for row in table.to_dict("records")
    ]
    collection = {"type": "FeatureCollection", "features": features}
    return {"site.geojson": json.dumps(collection, allow_nan=False).encode()}


def _or_null(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value


RUN_FORMATS: dict[str, Callable[[Run], Files]] = {
    "csv": lambda run: as_csv(tables_of(run)),
    "mat": run_as_mat,
    "lena": as_lena,
    "geojson": as_geojson,
    "h264": as_h264,
}
