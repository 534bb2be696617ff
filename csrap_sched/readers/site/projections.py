"""From a file's coordinate system to longitudes and latitudes."""

from typing import Any

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers.records import WGS84
from csrap_sched.support.arrays import Array
from csrap_sched.support.extras import extra


def pyproj(needed_for: object = "latitudes, longitudes and map projections") -> Any:
    library = extra("pyproj", "geo", needed_for)
    library.network.set_network_enabled(False)
    return library


def system(crs: str, whose: object = "site.crs") -> Any:
    try:
        return pyproj(whose).CRS(crs)
    except pyproj().exceptions.ProjError:
        raise InputError(f"{whose}: {crs!r:.80} is no known coordinate system.") from None


def to_lon_lat(points: Array, crs: str, whose: object = "site.crs") -> Array:
    """NaN for a point that is impossible."""
    if crs != WGS84:
        try:
            transformer = pyproj().Transformer.from_crs(system(crs, whose), WGS84, always_xy=True)
        except pyproj().exceptions.ProjError:
            raise InputError(f"{whose}: {crs!r:.80} cannot be placed on the globe.") from None
        points = np.column_stack(transformer.transform(*points.T.tolist()))
    return np.where((np.abs(points) <= (180, 90)).all(axis=1, keepdims=True), points, np.nan)


def look_like_degrees(points: Array) -> bool | None:
    """For a file that has no unit. None where they could be either."""
    points = np.unique(points[points.any(axis=1)], axis=0)
    in_range = points[(np.abs(points) <= 180).all(axis=1) & (np.abs(points).min(axis=1) <= 90)]
    if len(in_range) <= len(points) / 2 or not _are_finer(in_range, 1).any():
        return False
    if len(in_range) <= 0.8 * len(points) or not _are_finer(in_range, 2).any():
        return None
    span = np.ptp(in_range, axis=0).max()
    if span < 1:
        return True
    from scipy.spatial import KDTree

    # As metres, most would stand within a hand's breadth of another, or all in one far-off room.
    nearest = KDTree(in_range).query(in_range[:: len(in_range) // 1000 + 1], 2)[0][:, 1]
    is_far_off = span < 15 and np.abs(in_range).max(axis=1).min() > 3 * span
    if np.median(nearest) < 0.1 or (is_far_off and _are_finer(in_range, 3).mean() > 0.5):
        return True
    return None


def _are_finer(points: Array, decimals: int) -> Array:
    return (points.round(decimals) != points).any(axis=1)
