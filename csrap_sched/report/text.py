"""Results as text for people."""

import math
from collections.abc import Mapping
from typing import Any

from csrap_sched.metrics.encoder_rate import OFF_RATE, is_off_rate
from csrap_sched.metrics.radio_warnings import radio_warnings
from csrap_sched.metrics.screens import BY_LEAST_ERROR, chose_by_least_error
from csrap_sched.metrics.settling import UNSETTLED
from csrap_sched.metrics.video import BYTE_CLASSES, PACKET_CLASSES
from csrap_sched.report.unplanned import why_unplanned
from csrap_sched.results.run import Run
from csrap_sched.results.verdict import verdict
from csrap_sched.scenario.settings import has_packets
from csrap_sched.schedulers import STOCK_NOTE, is_stock
from csrap_sched.support.terminal_text import aligned


def number(value: float, layout: str) -> str:
    return "n/a" if math.isnan(value) else format(value, layout)


def run_title(summary: Mapping[str, Any]) -> str:
    span = (
        f"{summary['duration_s']:g} s in ns-3" if has_packets(summary["engine"]) else "one snapshot"
    )
    cells = f"{summary['cells']} cells, " if summary.get("cells", 1) > 1 else ""
    return (
        f"{summary['scheduler']}: {summary['cameras']} cameras, {summary['targets']} targets, "
        f"{cells}seed {summary['seed']}, {span}"
    )


def run_rows(run: Run) -> list[tuple[str, str]]:
    summary = run.summary

    def show(key: str, layout: str = ",.0f") -> str:
        return number(summary[key], layout)

    seen = f"of the {summary['targets_in_view']} targets that a camera sees"
    in_view = "Coverage in view", f"{show('in_view_coverage', '.2%')} {seen}"
    of_all = f" of all {summary['targets']}" * (summary["targets_in_view"] < summary["targets"])
    if "present_s" in summary:
        seen = f"of the {show('in_view_s')} target-seconds in some camera's view"
        in_view = in_view[0], f"{show('in_view_coverage', '.2%')} {seen}"
        of_all = f" of the {show('present_s')} target-seconds present"
    planned = [
        ("Planned coverage", show("planned_coverage", ".2%") + of_all),
        ("RBs per frame", show("rbs_per_frame", ".1f")),
    ]
    if "load" in summary:
        rise = f"interference and noise {show('interference_rise_db', '.1f')} dB over thermal"
        planned.append(("Load", f"{show('load', '.1%')} of the usable RBs; {rise}"))
    if "tx_power_mw" in summary:
        planned += [
            ("Grants", f"{show('grants_per_subframe', '.1f')} per cell and subframe"),
            ("Power", f"{show('tx_power_mw', ',.1f')} mW from all cameras together"),
        ]
    if antennas := run.scenario.receiver.antennas:
        combining, loss_db = run.scenario.receiver.combining, run.scenario.receiver.loss_db
        several = f"s, {combining.upper()}" * (antennas > 1)
        planned.append(("Receiver", f"{antennas} antenna{several}, a loss of {loss_db:g} dB"))
    if not run.scenario._has_packets:
        return [in_view, *planned, ("Cameras selected", show("cameras_selected"))]
    offered = summary["offered_bytes"]
    classes = [
        f"{summary[f'{name}_bytes'] / offered:.2%} {name.replace('_', ' ')}"
        for name in BYTE_CLASSES
        if summary[f"{name}_bytes"]
    ]
    longest_blind_s = run.targets["longest_blind_s"][run.targets["seen_by"] > 0].max()
    rows = [
        in_view,
        ("Delivered coverage", show("delivered_coverage", ".2%") + of_all),
        *planned,
        ("Longest blind spell", f"{number(longest_blind_s, '.2f')} s{', in view' * bool(of_all)}"),
        (
            "Views per target",
            f"{show('views_delivered', '.2f')} delivered, {show('views_planned', '.2f')} planned",
        ),
        ("Goodput", f"{show('goodput_kbps')} kbit/s"),
        ("Throughput", f"{show('throughput_kbps')} kbit/s"),
        ("Latency", f"{show('latency_p50_ms')} ms median, {show('latency_p99_ms')} ms at 99%"),
        (
            "Blocks",
            f"{show('first_tx_bler', '.2%')} failed at first, {show('residual_bler', '.2%')} lost"
            + (f", {show('top_mcs_share', '.0%')} at the top MCS" if "load" in summary else ""),
        ),
        (
            "Cameras",
            f"{show('cameras_selected', '.1f')} selected, "
            f"{show('camera_switches_per_s', '.1f')} switches per s",
        ),
        ("Video bytes", ", ".join(classes) or "none offered"),
    ]
    if "fairness" in summary:
        packets = (f"{show(f'{name}_packets')} {name.replace('_', ' ')}" for name in PACKET_CLASSES)
        rows.append(("Video packets", ", ".join(packets)))
        rows.append(("Fairness", f"{show('fairness', '.3f')}, of the targets' coverage"))
    if "psnr_db" in summary:
        vmaf = f", VMAF {show('vmaf', '.1f')}" if "vmaf" in summary else ""
        grades = ", ".join(f"{show(f'grade{n}_share', '.0%')} at {n}" for n in range(5, 0, -1))
        rows[2:2] = [
            ("Pictures", f"PSNR {show('psnr_db', '.2f')} dB, SSIM {show('ssim', '.4f')}{vmaf}"),
            ("Frozen", f"{show('frozen_share', '.2%')} of the time, of the targets in view"),
            ("EvalVid's grade", f"{show('grade', '.2f')}: {grades}"),
        ]
    if "video_rate_kbps" in summary:
        true = f"; x264 gives {show('encoded_kbps')}" if "encoded_kbps" in summary else ""
        rows.append(("Video rate", f"{show('video_rate_kbps')} kbit/s per streaming camera{true}"))
    if summary["phones"]:
        rows.append(
            (
                "Phones",
                f"{show('phone_throughput_kbps')} kbit/s on {show('phone_rbs_per_frame', '.1f')} "
                f"RBs per frame, {show('phone_delay_p50_ms')} ms median delay",
            )
        )
    cost = (
        f"{show('wall_s_per_sim_s', '.2f')} s per simulated s; "
        f"scheduler {show('scheduler_p50_ms', '.2f')} ms per frame"
    )
    return [*rows, ("Wall time", cost)]


def run_warnings(summary: Mapping[str, Any]) -> list[str]:
    found = [f"Warning: {line}" for line in summary.get("input_warnings", "").splitlines()]
    found += radio_warnings(summary)
    found += [] if summary.get("settled", True) else [f"Not settled: {UNSETTLED}"]
    found += [BY_LEAST_ERROR] * chose_by_least_error(summary)
    return found + [OFF_RATE] * ("encoded_kbps" in summary and is_off_rate(summary))


def run_notes(summary: Mapping[str, Any]) -> list[str]:
    notes = summary.get("input_notes", "").splitlines()
    if unseen := summary["targets"] - summary["targets_in_view"]:
        when = " while it is measured" * ("present_s" in summary)
        notes.append(f"{unseen} of the {summary['targets']} targets are in no camera's view{when}.")
    if not summary["cameras_selected"]:
        notes.append(
            "No camera was selected. `csrap site` shows how many can meet their demand; "
            "if none can, lower video.rate_kbps."
        )
    ues = summary["cameras"] + summary["phones"]
    if missing := ues - summary.get("ues_attached", ues):
        notes.append(f"{missing} UEs had not attached when the run began.")
    if summary.get("note_optimal", 1) < 1:
        notes.append(f"The optimum was proved in only {summary['note_optimal']:.1%} of the frames.")
    if "ns3_scheduler" in summary or is_stock(summary["scheduler"]):
        notes.append(STOCK_NOTE)
    return notes


def run_text(run: Run) -> str:
    summary = run.summary
    notes = run_notes(summary) + why_unplanned(run)
    parts = verdict(run), run_warnings(summary), [aligned(run_rows(run), 2)], notes
    return "\n\n".join([run_title(summary), *("\n".join(lines) for lines in parts if lines)])
