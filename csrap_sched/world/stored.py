"""The way back from a run's tables to its Visibility, and to what its scheduler was told."""

from collections.abc import Callable
from typing import Any

import numpy as np

from csrap_sched.scenario.motion_settings import STREETS
from csrap_sched.scenario.settings import Scenario
from csrap_sched.scheduling.reports import Known
from csrap_sched.world.knowledge import age_ms, decided_s, is_learnt
from csrap_sched.world.motion.streets import Streets
from csrap_sched.world.motion.tracks import Tracks
from csrap_sched.world.moving_visibility import SPELL, MovingVisibility
from csrap_sched.world.site.buildings import DrawnBuildings
from csrap_sched.world.site.views import Cameras, Obstacles, Site, Targets, Views
from csrap_sched.world.visibility import Visibility

Tables = Callable[[str], Any]  # a pandas table, by its name
_PLACE = ["x_m", "y_m"]


def stored_visibility(scenario: Scenario, frames: int, table: Tables) -> Visibility:
    obstacles: Obstacles | None = None
    if scenario.motion.tracks == STREETS:
        obstacles = Streets(scenario.site.size_m)
    elif scenario.site.buildings:
        walls = table("buildings")
        obstacles = DrawnBuildings(walls[_PLACE].to_numpy(), walls["ring"].to_numpy())
    views, targets = Views(_cameras(table("cameras")), obstacles), _targets(table("targets"))
    camera, target, *when = (column.to_numpy() for _, column in table("coverage").items())
    if scenario.motion.tracks:
        spells = np.rec.fromarrays([camera, target, *np.rint(100 * np.array(when))], SPELL)
        tracks = Tracks.from_columns(targets.ids, table("tracks"))
        return MovingVisibility(views, targets, tracks, frames, np.asarray(spells))
    covers = np.zeros((len(views.cameras.ids), len(targets.ids)), bool)
    covers[camera, target] = True
    return Visibility(Site(views.cameras, targets, covers, views), frames)


def stored_knowledge(
    scenario: Scenario, visibility: Visibility, index: int, table: Tables
) -> Known:
    now_s, site = decided_s(index, scenario.warmup_s), visibility.site
    if not is_learnt(scenario):
        return visibility.at(now_s)
    known = table("sightings").query("frame <= @index")
    last = known.groupby("target").last().reindex(range(len(site.targets.ids)))
    xy_m, capture_s = last[_PLACE].to_numpy(), last["capture_s"].fillna(-np.inf).to_numpy()
    return Known(site.views.sees(xy_m), age_ms(now_s, capture_s), xy_m)


def _cameras(table: Any) -> Cameras:
    optics = (
        table[n].to_numpy() for n in ("heading_deg", "fov_deg", "view_distance_m", "rate_kbps")
    )
    lenses = enumerate(table["more_headings_deg"])
    more = tuple((camera, float(each)) for camera, others in lenses for each in others.split())
    return Cameras(tuple(table["id"]), table[_PLACE].to_numpy(), *optics, more_headings=more)  # type: ignore[misc]


def _targets(table: Any) -> Targets:
    views, priority = table["views_wanted"].to_numpy(), table["priority"].to_numpy()
    return Targets(
        tuple(table["id"]),
        table[_PLACE].to_numpy(),
        None if np.isnan(views).all() else views.astype(int),
        None if np.isnan(priority).all() else priority,
    )
