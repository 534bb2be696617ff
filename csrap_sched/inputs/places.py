"""Cameras and targets from the rows of a file, with defaults where a row is silent."""

from typing import Any

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers.records import some
from csrap_sched.scenario.optics import focal_pixels
from csrap_sched.scenario.site_settings import SiteSettings
from csrap_sched.support.arrays import Array
from csrap_sched.world.site.views import Cameras, Targets

FIXED_FOV_DEG = 120  # the paper's directional camera


def listed_targets(
    ids: tuple[str, ...], xy_m: Array, rows: list[dict[str, Any]], site: SiteSettings
) -> Targets:
    views = _filled(rows, "views", site.views_wanted or 1, site.views_wanted is not None)
    priority, density = _filled(rows, "priority", 1, False), _filled(rows, "detail", np.nan, False)
    return Targets(ids, xy_m, None if views is None else views.astype(int), priority, density)


def _filled(rows: list[dict[str, Any]], name: str, default: float, always: bool) -> Array | None:
    is_given = always or any(name in row for row in rows)
    return np.array([row.get(name, default) for row in rows], float) if is_given else None


def listed_cameras(
    ids: tuple[str, ...],
    xy_m: Array,
    rows: list[dict[str, Any]],
    site: SiteSettings,
    notes: list[str],
) -> Cameras:
    def default_fov(row: dict[str, Any]) -> float:
        if "heading" not in row:
            return 360
        return FIXED_FOV_DEG if row["is_fixed"] and site.fov_deg == 360 else site.fov_deg

    fov_deg = np.array([row.get("fov", default_fov(row)) for row in rows], float)
    pixels = [
        np.nan if "view_distance" in r else r.get("pixels", site.pixels or np.nan) for r in rows
    ]
    focal = np.array(list(map(focal_pixels, pixels, fov_deg)))
    by_optics = focal / [row.get("detail", site._density or np.nan) for row in rows]
    is_optical = np.isfinite(by_optics)
    given_m = [row.get("view_distance", site.view_distance_m) for row in rows]
    aimed = [default_fov(row) for row in rows if "heading" in row and "fov" not in row]
    fov = max(aimed, default=0)
    idle = ", so their headings have no effect" * (fov == 360)
    gaps = (
        (sum("heading" not in row for row in rows), "have no heading and see all round"),
        (len(aimed), f"get a field of view of {fov:g}°{idle} (change it with site.fov_deg)"),
        (
            sum("view_distance" not in row for row in rows) - is_optical.sum(),
            f"see {site.view_distance_m:g} m (site.view_distance_m)",
        ),
        (is_optical.sum(), "see as far as their pixels give the detail wanted"),
        ((np.isfinite(focal) & ~is_optical).sum(), "have pixels, but no site.detail to use them"),
        (sum("rate" not in row for row in rows), "take their rate from the video settings"),
    )
    if filled := [f"{count} {what}" for count, what in gaps if count]:
        notes.append(f"Defaults for cameras: {'; '.join(filled)}.")
    if turning := [
        i for i, row, fov in zip(ids, rows, fov_deg, strict=True) if row["turns"] and fov == 360
    ]:
        notes.append(
            f"{len(turning)} cameras ({some(turning, 4)}) are marked as PTZ, dome or panning. Each "
            "sees all round at once here, which flatters one that must turn. Give it a heading and "
            "a field of view to fix its aim."
        )
    headings = [row.get("heading", [0]) for row in rows]
    return Cameras(
        ids,
        xy_m,
        np.array([each[0] for each in headings], float),
        fov_deg,
        np.where(is_optical, by_optics, given_m),
        np.array([row.get("rate", np.nan) for row in rows], float),
        tuple((camera, more) for camera, each in enumerate(headings) for more in each[1:]),
        focal,
        tuple(row.get("scene", "") for row in rows),
        {camera: row["scene_start"] for camera, row in enumerate(rows) if "scene_start" in row},
    )


def has_optics(site: SiteSettings, cameras: Cameras | None) -> bool:
    focal = cameras.focal_pixels if cameras else site._focal_pixels
    return focal is not None and bool(np.isfinite(focal).any())


def check_optics(site: SiteSettings, cameras: Cameras | None, targets: Targets | None) -> None:
    """Half of the optics would be ignored in silence."""
    if site.detail and not has_optics(site, cameras):
        raise InputError(
            "site.detail has no effect: give site.pixels or a column of pixels, for cameras "
            "without a view distance of their own."
        )
    if site.pixels and not (site.detail or cameras or (targets and targets.density is not None)):
        raise InputError("site.pixels gives a view distance only together with site.detail.")
