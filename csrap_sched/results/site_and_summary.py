"""The parts of a run folder that both engines write."""

from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.results.folder import SUMMARY, to_json
from csrap_sched.scenario.loading import to_toml
from csrap_sched.scenario.settings import FORMAT_VERSION
from csrap_sched.support.parquet import Columns, text, write_table, write_tables
from csrap_sched.world.inputs import Inputs
from csrap_sched.world.radio.channel import mean_snr_db
from csrap_sched.world.world import World


def identity(world: World, scheduler: str) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "engine": world.scenario.engine,
        "scheduler": scheduler,
        "seed": world.seed,
        "cameras": world.cameras,
        "targets": len(world.site.targets.ids),
        "targets_in_view": int(world.site.covers.any(axis=0).sum()),
        "phones": world.ues - world.cameras,
        "cells": world.cells,
        "video_gap_ms": world.video_gap_ms,
        **input_facts(world.inputs),
    }


def input_facts(inputs: Inputs) -> dict[str, Any]:
    facts: dict[str, Any] = {}
    if inputs.ground and inputs.ground.on_globe:
        facts["enb_lon"], facts["enb_lat"] = inputs.ground.enb
    if clip := inputs.clip:
        facts |= {
            "trace_frames": len(clip.kind),
            "trace_fps": clip.fps,
            "trace_kbps": clip.rate_kbps,
        }
    if inputs.notes:
        facts["input_notes"] = "\n".join(inputs.notes)
    if inputs.warnings:
        facts["input_warnings"] = "\n".join(inputs.warnings)
    return facts


def write_site(folder: Path, world: World, by_camera: Columns, by_target: Columns) -> None:
    cameras, targets, covers = world.site.cameras, world.site.targets, world.site.covers
    site_columns = {
        **ue_columns(world, slice(world.cameras), cameras.ids),
        "heading_deg": cameras.heading_deg,
        "more_headings_deg": text(
            [
                " ".join(f"{h:g}" for c, h in cameras.more_headings if c == i)
                for i in range(world.cameras)
            ]
        ),
        "fov_deg": cameras.fov_deg,
        "view_distance_m": cameras.view_distance_m,
        "rate_kbps": world.rate_kbps,
        "demand_bits": world.demand_bits,
        "targets_seen": covers.sum(axis=1),
    }
    write_table(folder, "cameras", {**site_columns, **by_camera})
    unset = np.full(len(targets.ids), np.nan)
    site_columns = {
        "target": np.arange(len(targets.ids), dtype=np.int32),
        "id": text(targets.ids),
        "x_m": targets.xy_m[:, 0],
        "y_m": targets.xy_m[:, 1],
        "views_wanted": unset if targets.views_wanted is None else targets.views_wanted * 1.0,
        "priority": unset if targets.priority is None else targets.priority,
        "seen_by": covers.sum(axis=0),
    }
    write_table(folder, "targets", {**site_columns, **by_target})
    write_tables(folder, world.visibility.tables())
    if obstacles := world.site.views.obstacles:
        corners, ring = obstacles.rings()
        write_table(folder, "buildings", {"ring": ring, "x_m": corners[:, 0], "y_m": corners[:, 1]})


def ue_columns(world: World, ues: slice, ids: tuple[str, ...]) -> Columns:
    return {
        "camera": np.arange(world.ues, dtype=np.int32)[ues],
        "id": text(ids),
        "x_m": world.xy_m[ues, 0],
        "y_m": world.xy_m[ues, 1],
        "cell": world.cell_of[ues].astype(np.int32),
        "loss_db": world.loss_db[ues],
        "mean_sinr_db": mean_snr_db(world.scenario, world.loss_db[ues]),
    }


def write_summary(folder: Path, world: World, summary: dict[str, Any]) -> None:
    (folder / "scenario.toml").write_text(to_toml(world.scenario), encoding="utf-8")
    (folder / SUMMARY).write_text(to_json(summary), encoding="utf-8")
