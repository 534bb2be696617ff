"""The paper's own kind of simulation: one frame per drop, a known channel, and no packets."""

from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from csrap_sched.engines.processes.heartbeat import Heartbeat
from csrap_sched.engines.spec import SchedulerSpec
from csrap_sched.lte.interference import rise_db
from csrap_sched.metrics.cells import CellResults
from csrap_sched.metrics.video import share
from csrap_sched.results import site_and_summary
from csrap_sched.results.notes import NoteBook
from csrap_sched.results.records import interference_columns, sinr_columns
from csrap_sched.results.versions import versions
from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.problem import Reports
from csrap_sched.scheduling.solution import Solution, solve_frame
from csrap_sched.support.parquet import write_table
from csrap_sched.world.world import World


def drop(world: World) -> Frame:
    """The channel is the one that the ns-3 engine has at time 0 for the same seed."""
    problem = world.problem()
    sinr_db, interference_db = world.snr_db(0), None
    if world.has_interference:
        interference_db = rise_db(world.expected_over_noise())
        sinr_db = sinr_db - interference_db[world.cell_of]
    return Frame(problem, Reports.perfect(sinr_db, problem.demand_bits, interference_db))


def _cells(world: World, solution: Solution) -> CellResults:
    grants = solution.grants + solution.traffic_grants
    ues = np.array([grant.camera for grant in grants], int)
    rbs = np.bincount(ues, [grant.length for grant in grants], world.ues)
    return CellResults(world, rbs, np.bincount(ues, None, world.ues), world.expected_over_noise())


def _tx_power_mw(frame: Frame, solution: Solution) -> float:
    assert frame._problem.powers
    total_dbm = frame._problem.powers.total_dbm(frame.rbs)
    return float(
        sum(10 ** (total_dbm[g.camera, g.length] / 10) for g in solution.grants) / frame.slots
    )


def measure(
    world: World, frame: Frame, spec: SchedulerSpec, heartbeat: Heartbeat
) -> tuple[Solution, NoteBook, dict[str, Any]]:
    began = perf_counter()
    heartbeat.enter_scheduler(0)
    try:
        solution = solve_frame(frame, spec.build())
    finally:
        heartbeat.leave_scheduler()
    notes = NoteBook()
    notes.add(0, solution.notes)
    return (
        solution,
        notes,
        {
            **site_and_summary.identity(world, spec.label),
            "in_view_coverage": float(share(solution.covered, frame.covers.any(axis=0).sum())),
            "rbs_per_frame": solution.rbs,
            "planned_coverage": solution.covered / frame.targets,
            "targets_covered": solution.covered,
            "views_planned": float(np.mean(solution.views)),
            "cameras_selected": len(solution.served),
            "phone_rbs_per_frame": sum(grant.length for grant in solution.traffic_grants),
            "tx_power_mw": _tx_power_mw(frame, solution),
            **_cells(world, solution).metrics(),
            **notes.means(),
            "scheduler_p50_ms": solution.solve_ms,
            "scheduler_p99_ms": solution.solve_ms,
            "wall_s": perf_counter() - began,
            **versions("snapshot"),
        },
    )


def run(world: World, spec: SchedulerSpec, folder: Path, heartbeat: Heartbeat) -> None:
    frame = drop(world)
    solution, notes, summary = measure(world, frame, spec, heartbeat)
    notes.write(folder)
    _cells(world, solution).write(folder)
    grants = [grant[:4] for grant in solution.grants + solution.traffic_grants]
    camera, slot, start, length = np.array(grants, np.int32).reshape(-1, 4).T
    selected = np.isin(np.arange(world.ues), solution.served)
    rbs = np.bincount(camera, length, world.ues)
    views = np.array(solution.views)
    by_camera = {"selected_share": selected * 1.0, "rbs_per_frame": rbs}
    site_and_summary.write_site(
        folder,
        world,
        {name: values[: world.cameras] for name, values in by_camera.items()},
        {"planned_coverage": (views > 0) * 1.0},
    )
    phones = site_and_summary.ue_columns(
        world, slice(world.cameras, None), frame._problem.phone_ids
    )
    write_table(folder, "phones", {**phones, "rbs_per_frame": rbs[world.cameras :]})
    planned = {name: [summary[name]] for name in ("planned_coverage", "views_planned")}
    write_table(folder, "frames", {"frame": [0], "time_s": [0.0], "rbs": [solution.rbs], **planned})
    if "grants" in world.scenario.traces:
        where = {"slot": slot, "camera": camera, "start": start, "length": length}
        write_table(
            folder,
            "grants",
            {"frame": 0 * slot, **where, "cell": world.cell_of[camera].astype(np.int32)},
        )
    if "sinr" in world.scenario.traces:
        write_table(folder, "sinr", sinr_columns([frame], selected[None], selected[None] & False))
        if world.has_interference:
            write_table(folder, "interference", interference_columns([frame]))
    site_and_summary.write_summary(folder, world, summary)
