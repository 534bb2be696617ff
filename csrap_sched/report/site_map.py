"""The site from above."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from csrap_sched.report.style import SHARE_COLOURS, legend_above
from csrap_sched.support.arrays import Array
from csrap_sched.world.site.views import Cameras
from csrap_sched.world.visibility import Visibility


class MastMarks(NamedTuple):
    xy_m: Array  # [cell, 2]
    bearing_deg: Array  # NaN without sectors
    background_xy_m: Array  # [site, 2]


def draw_site(
    ax: Axes,
    visibility: Visibility,
    masts: MastMarks | None,
    target_share: Array | None = None,
    camera_share: Array | None = None,
    what: str = "",
) -> Axes:
    """With shares, targets are coloured by `what`, and a view is as strong as it was used."""
    site = visibility.site
    cameras, targets = site.cameras, site.targets.xy_m
    size = float(np.clip(2400 / (len(cameras.ids) + len(targets)), 9, 32))
    which, views = _views(cameras)
    used = np.ones(len(cameras.ids)) if camera_share is None else camera_share
    strength = min(0.2, 5 / max(used.sum(), 1))
    faces = [(0, 0.45, 0.7, strength * share) for share in used[which]]
    ax.add_collection(
        PolyCollection(views, facecolors=faces, edgecolors=(0, 0, 0, 0.13), linewidths=0.5)
    )

    def mark(points: Array, colour: str, marker: str, label: str, scale: float = 1) -> Any:
        x, y = points.T
        edge: dict[str, Any] = {"edgecolors": "black", "linewidths": 0.5} if marker == "o" else {}
        return ax.scatter(x, y, s=size * scale, color=colour, marker=marker, label=label, **edge)

    active, seen = used > 0, site.covers.sum(axis=0) > 0
    mark(
        cameras.xy_m[active],
        "#0072B2",
        "^",
        "camera" if camera_share is None else "camera in use",
        0.7,
    )
    if not active.all():
        mark(cameras.xy_m[~active], "#999999", "^", "idle camera", 0.4)
    dots = mark(targets[seen], "#E69F00", "o", "target")
    if target_share is not None:
        dots.set(array=100 * target_share[seen], cmap=SHARE_COLOURS)
        dots.set_clim(min(np.floor(10 * target_share[seen].min(initial=1)) * 10, 90), 100)
        ax.figure.colorbar(dots, ax=ax, label=f"{what} (%)", shrink=0.8)
    if not seen.all():
        mark(targets[~seen], "#D55E00", "x", "target in no view")
    if lines := visibility.paths:
        look: dict[str, Any] = {"colors": "#E69F00", "linewidths": 0.8, "zorder": 0.5}
        # A track may lead far from the site.
        ax.add_collection(LineCollection(lines, label="track, from its target", **look), False)
    if masts is None:
        mark(np.zeros((1, 2)), "black", "*", "eNB", 90 / size)
    else:
        mark(masts.xy_m, "black", "*", "live site", 90 / size)
        _number_cells(ax, masts)
        # Only the background's inner ring, or the cameras would shrink to a spot.
        others = masts.background_xy_m
        gap_m = np.linalg.norm(others[:, None] - masts.xy_m, axis=2).min(axis=1)
        if len(others):
            near = others[gap_m <= 1.5 * gap_m.min()]
            mark(near, "#999999", "*", "nearest background sites", 70 / size)
    ax.autoscale_view()
    if site.views.obstacles and len((rings := site.views.obstacles.rings())[0]):
        walls = np.split(rings[0], np.flatnonzero(np.diff(rings[1])) + 1)
        ax.add_collection(
            LineCollection(walls, colors="#555555", linewidths=0.6, zorder=0), autolim=False
        )
    origin = " of the eNB" * (masts is None)
    ax.set(xlabel=f"east{origin} (m)", ylabel=f"north{origin} (m)", aspect="equal")
    legend_above(ax, 3)
    return ax


def _number_cells(ax: Axes, masts: MastMarks) -> None:
    """A line along each sector's bearing, with the cell's number at its end."""
    box = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "black", "lw": 0.5}
    points = 22 if len(masts.xy_m) <= 21 else 13
    for cell, (place, bearing) in enumerate(zip(masts.xy_m, masts.bearing_deg, strict=True)):
        turn = np.radians(np.nan_to_num(bearing, nan=45))
        line = None if np.isnan(bearing) else {"arrowstyle": "-", "lw": 1, "shrinkA": 0}
        ax.annotate(
            str(cell),
            tuple(place),
            (points * np.sin(turn), points * np.cos(turn)),
            textcoords="offset points",
            ha="center",
            va="center",
            size=7,
            bbox=box,
            arrowprops=line,
        )


def _views(cameras: Cameras) -> tuple[list[int], list[Array]]:
    lenses = [*enumerate(cameras.heading_deg), *cameras.more_headings]
    outlines = []
    for camera, heading in lenses:
        fov = cameras.fov_deg[camera]
        turn = np.radians(heading + np.linspace(-fov / 2, fov / 2, 48))
        rim = cameras.view_distance_m[camera] * np.column_stack([np.sin(turn), np.cos(turn)])
        outlines.append(cameras.xy_m[camera] + (rim if fov == 360 else np.vstack([[0, 0], rim])))
    return [camera for camera, _ in lenses], outlines
