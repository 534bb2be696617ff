"""The metrics and the small tables of a full-stack run, as docs/reference defines them."""

from dataclasses import dataclass
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from csrap_sched.lte.tables import SLOTS
from csrap_sched.metrics.causes import blind_causes
from csrap_sched.metrics.cells import CellResults
from csrap_sched.metrics.coverage import Coverage, delivered_coverage, jain, weighted_mean
from csrap_sched.metrics.quality import Quality
from csrap_sched.metrics.settling import is_settled
from csrap_sched.metrics.video import (
    BYTE_CLASSES,
    PACKET_CLASSES,
    Delivery,
    mean_over_time,
    percentile,
    rate_kbps,
    share,
    video_columns,
)
from csrap_sched.results import site_and_summary
from csrap_sched.results.recorder import Recorder
from csrap_sched.results.versions import versions
from csrap_sched.running.spec import SchedulerSpec
from csrap_sched.scheduling.setup import phone_ids
from csrap_sched.support.arrays import Array
from csrap_sched.support.parquet import labels, write_table, write_tables
from csrap_sched.support.progress import ReportProgress
from csrap_sched.world.world import World

COUNTS = (
    *(f"{name}_bytes" for name in ("offered", *BYTE_CLASSES)),
    *(f"{name}_packets" for name in ("offered", *PACKET_CLASSES)),
)


@dataclass(frozen=True)
class Clock:
    """Wall time from the end of the warm-up to the end of the simulation, and its parts."""

    began: float  # when the run began, on perf_counter
    simulated_s: float
    loop_s: float
    scheduler_s: float
    bridge_s: float
    tracing_s: float
    attached: int


def write_results(
    folder: Path,
    world: World,
    spec: SchedulerSpec,
    recorder: Recorder,
    deliveries: list[Delivery],
    over_noise: Array,
    clock: Clock,
    report: ReportProgress | None = None,
) -> None:
    """`over_noise` is the window's mean interference, [cell, rb]."""
    finishing = perf_counter()
    recorder.finish()
    scenario, cameras = world.scenario, deliveries[: world.cameras]
    duration_s = recorder.frames / 100
    video = video_columns(
        cameras, duration_s, scenario.video.deadline_ms, scenario.video.packet_bytes
    )
    coverage = delivered_coverage(cameras, world.visibility)
    if "video_frames" in scenario.traces:
        write_table(folder, "video_frames", video | {"type": labels(video["type"], list("IPB"))})
    quality = Quality(world, cameras, report) if world.inputs.scenes else None
    _write_small_tables(folder, world, recorder, cameras, video, coverage, quality)
    selections = recorder.selections()
    causes = blind_causes(world, cameras, selections, coverage)
    write_tables(folder, {"selections": selections._asdict(), "blind_causes": causes.columns})
    recorder.notes.write(folder)
    rbs, grants = (recorder.by_ue[name] / recorder.frames for name in ("rbs", "grants"))
    cells = CellResults(world, rbs, grants, over_noise)
    write_tables(folder, cells.tables())
    summary: dict[str, Any] = {
        **site_and_summary.identity(world, spec.label),
        **({"ns3_scheduler": spec.stock_type} if spec.stock_type else {}),
        "duration_s": duration_s,
        **_camera_metrics(world, recorder, cameras, video, coverage),
        **causes.shares,
        **(quality.metrics() if quality else {}),
        **cells.metrics(),
        **_phones(folder, world, recorder, deliveries[world.cameras :]),
        **recorder.notes.means(),
        "ues_attached": clock.attached,
        "ns3_zero_ms": recorder.zero_tti,
        "scheduler_p50_ms": percentile(recorder.by_frame["scheduler_ms"], 50),
        "scheduler_p99_ms": percentile(recorder.by_frame["scheduler_ms"], 99),
    }
    finished = perf_counter()
    measured_s = clock.loop_s + finished - finishing
    summary |= {
        "wall_s": finished - clock.began,
        "wall_s_per_sim_s": measured_s / clock.simulated_s,
        "wall_share_scheduler": clock.scheduler_s / measured_s,
        "wall_share_bridge": clock.bridge_s / measured_s,
        "wall_share_tracing": (clock.tracing_s + finished - finishing) / measured_s,
        **versions("ns3"),
    }
    site_and_summary.write_summary(folder, world, summary)


def _camera_metrics(
    world: World,
    recorder: Recorder,
    cameras: list[Delivery],
    video: dict[str, Array],
    coverage: Coverage,
) -> dict[str, Any]:
    duration_s, by_frame, by_target = recorder.frames / 100, recorder.by_frame, coverage.by_target
    rates_kbps = np.where(  # each camera's last
        [len(d.rate_kbps) for d in cameras],
        [d.rate_kbps[-1:].sum() for d in cameras],
        world.rate_kbps,
    )
    total = {name: int(video[name].sum(dtype=np.int64)) for name in COUNTS}
    blocks = {name: counts[: world.cameras].sum() for name, counts in recorder.by_ue.items()}
    present, planned = coverage.present, recorder.planned_frames.sum() / recorder.frames
    return {
        "in_view_coverage": weighted_mean(coverage.delivered_in_view, coverage.in_view),
        "rbs_per_frame": float(by_frame["rbs"].mean()),
        "planned_coverage": float(share(planned, present.sum())),
        "delivered_coverage": weighted_mean(by_target["delivered_coverage"], present),
        "fairness": jain(coverage.delivered_in_view[coverage.in_view > 0]),
        "settled": is_settled(cameras, rates_kbps, duration_s, world.gop_s),
        "longest_blind_s": float(by_target["longest_blind_s"].max()),
        "views_planned": weighted_mean(by_frame["views_planned"], world.visibility.present),
        "views_delivered": weighted_mean(by_target["views_delivered"], present),
        "goodput_kbps": rate_kbps((d.in_window[d.good] for d in cameras), duration_s),
        "throughput_kbps": rate_kbps((d.in_window for d in cameras), duration_s),
        "video_rate_kbps": mean_over_time(cameras, "rate_kbps", duration_s),
        "latency_p50_ms": percentile(video["latency_ms"], 50),
        "latency_p99_ms": percentile(video["latency_ms"], 99),
        "tx_power_mw": float(recorder.sent_mw / (SLOTS * recorder.frames)),
        "first_tx_bler": float(share(blocks["first_tx_failed"], blocks["first_tx"])),
        "top_mcs_share": float(share(blocks["at_top_mcs"], blocks["first_tx"])),
        "residual_bler": float(share(blocks["blocks_lost"], blocks["first_tx"])),
        "cameras_selected": float(by_frame["cameras_selected"].mean()),
        "camera_switches_per_s": float(by_frame["cameras_started"].sum() / duration_s),
        **{f"grants_{name}": count for name, count in recorder.changed.items()},
        **total,
        **coverage.totals,
    }


def _write_small_tables(
    folder: Path,
    world: World,
    recorder: Recorder,
    cameras: list[Delivery],
    video: dict[str, Array],
    coverage: Coverage,
    quality: Quality | None,
) -> None:
    frames, count = recorder.frames, world.cameras
    ue = {name: counts[:count] for name, counts in recorder.by_ue.items()}
    by_camera = {
        "selected_share": ue["selected"] / frames,
        "starts": ue["starts"],
        "rbs_per_frame": ue["rbs"] / frames,
        "good_share": coverage.camera_share,
        "first_tx_bler": share(ue["first_tx_failed"], ue["first_tx"]),
        **{n: np.bincount(video["camera"], video[n], count).astype(int) for n in COUNTS},
        "throughput_kbps": np.array([rate_kbps([d.in_window], frames / 100) for d in cameras]),
        "mean_rate_kbps": [mean_over_time([d], "rate_kbps", frames / 100) for d in cameras],
    }
    planned = share(recorder.planned_frames / frames, coverage.present)
    by_target = {"planned_coverage": planned, **coverage.by_target}
    if quality:
        by_camera |= quality.by_camera()
        by_target |= quality.by_target()
        write_tables(folder, quality.tables())
    site_and_summary.write_site(folder, world, by_camera, by_target)
    index = np.arange(frames, dtype=np.int32)
    when = {"frame": index, "time_s": index / 100}
    write_table(folder, "frames", when | recorder.by_frame | coverage.by_frame)
    start, end = coverage.blind_spans_s.T
    write_table(
        folder, "blind_spells", {"target": coverage.blind_target, "start_s": start, "end_s": end}
    )


def _phones(
    folder: Path, world: World, recorder: Recorder, deliveries: list[Delivery]
) -> dict[str, Any]:
    duration_s = recorder.frames / 100
    throughput = np.array([rate_kbps([d.in_window], duration_s) for d in deliveries], float)
    delays = [
        1000 * (d.arrival_s - d.capture_s)[(d.arrival_s >= 0) & (d.arrival_s < duration_s)]
        for d in deliveries
    ]
    ids = phone_ids(len(deliveries))
    columns = {
        **site_and_summary.ue_columns(world, slice(world.cameras, None), ids),
        "rbs_per_frame": recorder.by_ue["rbs"][world.cameras :] / recorder.frames,
        "throughput_kbps": throughput,
        "delay_p50_ms": np.array([percentile(each, 50) for each in delays], float),
        "delay_p99_ms": np.array([percentile(each, 99) for each in delays], float),
    }
    write_table(folder, "phones", columns)
    every_delay = np.concatenate([np.empty(0), *delays])
    return {
        "phone_rbs_per_frame": float(recorder.by_frame["phone_rbs"].mean()),
        "phone_throughput_kbps": float(throughput.sum()),
        "phone_delay_p50_ms": percentile(every_delay, 50),
        "phone_delay_p99_ms": percentile(every_delay, 99),
    }
