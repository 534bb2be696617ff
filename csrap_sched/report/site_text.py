"""A site's coverage before any simulation, for people and for programs."""

from typing import Any

import numpy as np

from csrap_sched.engines.snapshot import drop
from csrap_sched.inputs.wrapping import is_wrapped
from csrap_sched.results.site_and_summary import input_facts
from csrap_sched.support.terminal_text import aligned
from csrap_sched.toolkit import shortest
from csrap_sched.world.radio.masts import lines_to
from csrap_sched.world.world import World


def site_json(world: World) -> dict[str, Any]:
    cameras, targets = world.site.cameras, world.site.targets
    masts = world.masts
    views, priority = targets.views_wanted, targets.priority
    facts = input_facts(world.inputs)
    facts.pop("input_notes", None)
    return {
        "cameras": [
            {
                **_place(name, cameras.xy_m[i]),
                "heading_deg": float(cameras.heading_deg[i]),
                "more_headings_deg": [h for camera, h in cameras.more_headings if camera == i],
                "fov_deg": float(cameras.fov_deg[i]),
                "view_distance_m": float(cameras.view_distance_m[i]),
                "rate_kbps": float(world.rate_kbps[i]),
                "cell": int(world.cell_of[i]),
                "covers": [targets.ids[t] for t in np.flatnonzero(world.site.covers[i])],
            }
            for i, name in enumerate(cameras.ids)
        ],
        "targets": [
            {
                **_place(name, targets.xy_m[i]),
                "views_wanted": 1 if views is None else int(views[i]),
                "priority": 1.0 if priority is None else float(priority[i]),
            }
            for i, name in enumerate(targets.ids)
        ],
        "cells": [
            {
                **_place(str(masts.name[i]), masts.xy_m[i]),
                "site": int(masts.site[i]),
                "height_m": float(masts.height_m[i]),
                "bearing_deg": None if np.isnan(bearing) else float(bearing),
                "tilt_deg": None if np.isnan(bearing) else float(masts.tilt_deg[i]),
            }
            for i, bearing in enumerate(masts.bearing_deg)
        ],
        **facts,
    }


def _place(name: str, xy_m: Any) -> dict[str, Any]:
    x, y = (round(float(value), 6) + 0.0 for value in xy_m)
    return {"id": name, "x_m": x, "y_m": y}


def site_text(world: World) -> str:
    covers, frame = world.site.covers, drop(world)
    views, rbs = covers.sum(axis=0), shortest(frame.candidates)
    usable = np.isfinite(rbs)
    lines = lines_to(world.scenario, world.masts, world.xy_m)
    distance_m = np.hypot(
        *lines[np.arange(world.ues), world.masts.site[world.cell_of]][: world.cameras].T
    )
    unseen = [world.site.targets.ids[t] for t in np.flatnonzero(views == 0)]
    rows = [
        ("Cameras", f"{world.cameras}, of which {np.sum(covers.sum(axis=1) > 0)} see a target"),
        ("Targets", f"{len(views)}, of which {np.sum(views > 0)} are in view"),
        world.visibility.overview(),
        (
            "From the eNB" if world.cells == 1 else "From their masts",
            f"{np.median(distance_m):,.0f} m median, {distance_m.max():,.0f} m at most",
        ),
        (
            "Uplink at time 0",
            f"{usable.sum()} cameras can meet their demand in one grant, and would take "
            f"{rbs[usable].sum():.0f} of {frame.cells * frame.slots * len(frame.usable_rbs)} RBs",
        ),
    ]
    if world.scenario.network.sites is not None:
        ues, others = np.bincount(world.cell_of, minlength=world.cells), world.layout.background
        rows.append(
            (
                "Cells",
                f"{world.cells} live, with {ues.min()} to {ues.max()} UEs each; "
                f"{len(others) if others else 'none'} in the background"
                + "; the grid wraps around"
                * world.scenario.network.wrap_around,
            )
        )
    if world.scenario.network.wrap_around:
        wrapped = is_wrapped(world.scenario, world.masts, world.site.cameras.xy_m).sum()
        said = f"{wrapped} cameras, which are heard through the wrap-around"
        rows += [("Outside the grid", said)] * bool(wrapped)
    if unseen:
        rows.append(("In no view", ", ".join(unseen[:8]) + ", ..." * (len(unseen) > 8)))
    return "\n".join([aligned(rows, left=2), *world.inputs.notes])
