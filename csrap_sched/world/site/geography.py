"""Brings positions of any kind into metres from the eNB, and crops them to a window."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from csrap_sched.errors import InputError, spelt
from csrap_sched.readers.site.projections import pyproj, to_lon_lat
from csrap_sched.scenario.site_settings import SiteSettings
from csrap_sched.support.arrays import Array

Pair = tuple[float, float]


def local_projection(origin: Pair) -> Any:
    """Azimuthal equidistant: distances and bearings from the origin (lon, lat) are true."""
    return pyproj().Proj(proj="aeqd", lon_0=origin[0], lat_0=origin[1], ellps="WGS84")


@dataclass(frozen=True)
class Ground:
    """Where the eNB stands: (lon, lat) on the globe, or else (x, y) in the files' own metres."""

    enb: Pair
    on_globe: bool
    centre_m: Pair = (0, 0)  # of the window, from the eNB
    window_m: float | None = None

    def metres(self, points: Array, are_degrees: bool) -> Array:
        if are_degrees:
            return np.column_stack(local_projection(self.enb)(*points.T.tolist()))
        return points if self.on_globe else points - self.enb

    def inside(self, xy_m: Array) -> Array:
        return np.abs(xy_m - self.centre_m).max(axis=1) <= (self.window_m or np.inf) / 2


def find_ground(site: SiteSettings, files: list[tuple[Array, bool]]) -> Ground:
    """`files` holds each file's points and whether they are degrees, the cameras' first."""
    mapped = [points for points, are_degrees in files if are_degrees]
    on_globe = bool(mapped) or site.enb_lat is not None
    if mapped and len(mapped) < len(files) and site.enb_lat is None:
        raise InputError(
            "One site file is in plain metres and another on the map. Give site.enb_lat and "
            "site.enb_lon if the metres count from the eNB, or site.crs if they are projected."
        )

    def given(name: str) -> Pair | None:
        lon, lat, x, y = (getattr(site, f"{name}_{part}") for part in ("lon", "lat", "x_m", "y_m"))
        if lat is not None and not on_globe:
            raise InputError(
                f"site.{name}_lat: the files are in plain metres. Use site.{name}_x_m and _y_m."
            )
        if x is None or not on_globe:
            return (x, y) if x is not None else None if lat is None else (lon, lat)
        if not site.crs:
            raise InputError(
                f"site.{name}_x_m: the site is on the map. Use site.{name}_lat and _lon."
            )
        if not np.isfinite(lon_lat := to_lon_lat(np.array([[x, y]]), site.crs)[0]).all():
            raise InputError(f"site.{name}_x_m: the position {[x, y]} is impossible in {site.crs}.")
        return tuple(lon_lat.tolist())

    centre, enb = given("centre"), given("enb")
    enb = enb or centre or (tuple(np.median(mapped[0], axis=0).tolist()) if mapped else (0, 0))
    offset = Ground(enb, on_globe).metres(np.array([centre or enb]), on_globe)
    return Ground(enb, on_globe, tuple(offset[0].tolist()), site.window_m)


def crop_advice(ground: Ground, xy_m: Array, window_m: float = 500) -> str:
    """Settings for the window that holds the most of these points."""
    tried = xy_m[:: max(len(xy_m) // 500, 1)]
    counts = [(np.abs(xy_m - centre).max(axis=1) <= window_m / 2).sum() for centre in tried]
    x, y = tried[np.argmax(counts)]
    if ground.on_globe:
        lon, lat = local_projection(ground.enb)(x, y, inverse=True)
        values = {"centre_lat": f"{lat:.5f}", "centre_lon": f"{lon:.5f}"}
    else:
        x, y = x + ground.enb[0], y + ground.enb[1]
        values = {"centre_x_m": f"{x:.0f}", "centre_y_m": f"{y:.0f}"}
    values["window_m"] = f"{window_m:g}"
    settings = spelt(
        "{" + ", ".join(f'"site.{key}": {value}' for key, value in values.items()) + "}",
        " ".join(f"--set site.{key}={value}" for key, value in values.items()),
    )
    return f"Crop it to a window, such as this one with {max(counts)}: {settings}"
