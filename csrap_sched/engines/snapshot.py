"""The paper's own kind of simulation: one frame per drop, a known channel, and no packets."""

from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from csrap_sched.lte.interference import rise_db
from csrap_sched.metrics.cells import CellResults
from csrap_sched.metrics.video import share
from csrap_sched.results import site_and_summary
from csrap_sched.results.notes import NoteBook
from csrap_sched.results.records import interference_columns, sinr_columns
from csrap_sched.results.versions import versions
from csrap_sched.running.heartbeat import Heartbeat
from csrap_sched.running.loop import Loop, Turn
from csrap_sched.running.spec import SchedulerSpec
from csrap_sched.scheduling.frame import Frame, Scheduler
from csrap_sched.scheduling.grants import Grant
from csrap_sched.scheduling.reports import Known, Measurements
from csrap_sched.scheduling.solution import Solution, solution_of
from csrap_sched.scheduling.state import State
from csrap_sched.support.arrays import Array
from csrap_sched.support.parquet import write_tables
from csrap_sched.world.world import World

Measured = tuple[Solution, NoteBook, dict[str, Any]]  # the last is the summary


class _Snapshot:
    """The engine. Its channel is the one that ns-3 has at time 0 for the same seed."""

    bler_target: float | None = None
    serves_phones = False

    def __init__(self, world: World) -> None:
        self._world = world

    def measure(self, index: int, state: State) -> tuple[State, Measurements]:
        world = self._world
        measured = Measurements.perfect(world.snr_db(0), state.links.demand_bits)
        if world.has_interference:
            heard_db = rise_db(world.expected_over_noise())
            sinr_db = measured.sinr_db - heard_db[world.cell_of]
            measured = measured._replace(sinr_db=sinr_db, interference_db=heard_db)
        return state, measured

    def act(self, state: State, grants: list[Grant], offset_db: Array) -> None:
        """Nothing is sent: the grants are judged as they stand."""


def _turn(world: World, scheduler: Scheduler, heartbeat: Heartbeat) -> Turn:
    known = Known.for_good(world.site.covers, world.site.targets.xy_m)
    return Loop(*world.opening(), lambda *_: known, _Snapshot(world), scheduler, heartbeat).turn(0)


def drop(world: World) -> Frame:
    return _turn(world, lambda frame: [], Heartbeat()).frame


def _cells(world: World, solution: Solution) -> CellResults:
    grants = solution.grants + solution.traffic_grants
    ues = np.array([grant.camera for grant in grants], int)
    rbs = np.bincount(ues, [grant.length for grant in grants], world.ues)
    return CellResults(world, rbs, np.bincount(ues, None, world.ues), world.expected_over_noise())


def measure(world: World, spec: SchedulerSpec, heartbeat: Heartbeat) -> Measured:
    began, notes = perf_counter(), NoteBook()
    frame, decision, seconds = _turn(world, spec.build(), heartbeat)
    solution = solution_of(frame, decision.grants, seconds, decision.notes)
    notes.add(0, decision.notes)
    assert frame._state.powers
    total_dbm = frame._state.powers.total_dbm(frame.rbs)
    sent_mw = sum(10 ** (total_dbm[g.camera, g.length] / 10) for g in solution.grants)
    summary = {
        **site_and_summary.identity(world, spec.label),
        "in_view_coverage": float(share(solution.covered, frame.covers.any(axis=0).sum())),
        "rbs_per_frame": solution.rbs,
        "planned_coverage": solution.covered / frame.targets,
        "targets_covered": solution.covered,
        "views_planned": float(np.mean(solution.views)),
        "cameras_selected": len(solution.served),
        "phone_rbs_per_frame": sum(grant.length for grant in solution.traffic_grants),
        "tx_power_mw": float(sent_mw / frame.slots),
        **_cells(world, solution).metrics(),
        **notes.means(),
        "scheduler_p50_ms": solution.solve_ms,
        "scheduler_p99_ms": solution.solve_ms,
        "wall_s": perf_counter() - began,
        **versions(),
    }
    return solution, notes, summary


def run(world: World, spec: SchedulerSpec, folder: Path, heartbeat: Heartbeat) -> None:
    solution, notes, summary = measure(world, spec, heartbeat)
    frame, tables, cameras = solution.frame, _cells(world, solution).tables(), world.cameras
    grants = [grant[:4] for grant in solution.grants + solution.traffic_grants]
    camera, slot, start, length = np.array(grants, np.int32).reshape(-1, 4).T
    selected = np.isin(np.arange(world.ues), solution.served)
    rbs = np.bincount(camera, length, world.ues)
    by_camera = {"selected_share": selected[:cameras] * 1.0, "rbs_per_frame": rbs[:cameras]}
    by_target = {"planned_coverage": (np.array(solution.views) > 0) * 1.0}
    site_and_summary.write_site(folder, world, by_camera, by_target)
    phones = site_and_summary.ue_columns(world, slice(cameras, None), frame._setup.phone_ids)
    tables["phones"] = {**phones, "rbs_per_frame": rbs[cameras:]}
    planned = {name: [summary[name]] for name in ("planned_coverage", "views_planned")}
    tables["frames"] = {"frame": [0], "time_s": [0.0], "rbs": [solution.rbs], **planned}
    if "grants" in world.scenario.traces:
        where = {"slot": slot, "camera": camera, "start": start, "length": length}
        tables["grants"] = {"frame": 0 * slot, **where, "cell": world.cell_of[camera].astype("i4")}
    if "sinr" in world.scenario.traces:
        tables["sinr"] = sinr_columns([frame], selected[None], selected[None] & False)
        if world.has_interference:
            tables["interference"] = interference_columns([frame])
    notes.write(folder)
    write_tables(folder, tables)
    site_and_summary.write_summary(folder, world, summary)
