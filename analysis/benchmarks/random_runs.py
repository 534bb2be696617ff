"""Short runs on random valid scenarios. Each must finish, with every byte and blind moment explained.

python analysis/benchmarks/random_runs.py [COUNT [FIRST]]
"""

import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random
from typing import Any

from csrap_sched import CsrapError, load_scenario, simulate
from csrap_sched.metrics.causes import CAUSES, SHARE_KEYS
from csrap_sched.metrics.video import BYTE_CLASSES
from csrap_sched.schedulers import BUILT_IN, STOCK

CHOICES: dict[str, list[Any]] = {
    "warmup_s": [0, 0.1, 0.3],
    "site.targets": [1, 5, 40],
    "site.size_m": [20, 500, 2000, 15_000],
    "site.deployment": ["cell-edge"],
    "site.view_distance_m": [5, 200],
    "site.fov_deg": [30, 120],
    "site.views_wanted": [1, 3],
    "channel.fading": ["none", "epa", "eva"],
    "channel.doppler_hz": [0, 20, 300],
    "channel.shadowing_db": [0, 20],
    "radio.tx_power_dbm": [-10, 33],
    "radio.max_mcs": [0, 10, 28],
    "radio.link_model": ["paper"],
    "radio.adaptation": ["last-block", "per-subframe"],
    "radio.outer_loop": [False],
    "radio.bler_target": [0.01, 0.5],
    "radio.srs_period_ms": [80, 320],
    "radio.power_control": [True],
    "radio.p0_dbm": [-110, -60],
    "radio.path_loss_compensation": [0, 1],
    "radio.pucch_rbs": [1, 2],
    "radio.dft_lengths": [True],
    "video.rate_kbps": [1, 64, 2000, 20_000],
    "video.fps": [1, 120],
    "video.gop": [1, 300],
    "video.size_variation": [0, 2],
    "video.deadline_ms": [20, 100],
    "video.packet_bytes": [100, 1400],
    "video.control_delay_ms": [0, 200],
    "phones.count": [1, 6],
    "phones.traffic": ["constant", "bursty"],
    "failures": [[{"camera": "c0", "at_s": 0.2}], [{"camera": "c0", "at_s": 0}]],
    "ns3.lean": [False],
    "traces": [[], ["blocks"]],
}
NETWORK_CHOICES: dict[str, list[Any]] = {
    "network.sectors": [1],
    "network.spacing_m": [20, 200, 5000],
    "network.background_load": [0.01, 0.5, 1],
    "network.height_m": [2, 100],
    "network.tilt_deg": [-20, 45],
    "network.antenna_elements": [1, 64],
    "network.interference_memory_ms": [1, 5000],
    "site.camera_height_m": [1.5, 22.5],
    "ns3.summed_interference": [True, False],
    "network.live_is_strongest": [True],
    "network.loss_error_db": [2, 20],
}
SCHEDULERS = [*BUILT_IN, *STOCK]


def draw(case: int) -> tuple[str, dict[str, Any]]:
    rng = Random(case)
    settings = {key: rng.choice(values) for key, values in CHOICES.items() if rng.random() < 0.3}
    rbs = rng.choice([6, 15, 25, 50, 75, 100])
    settings |= {"radio.rbs": rbs, "site.cameras": rng.choice([1, 2, 7, 19, 30])}
    settings |= {
        "duration_s": rng.choice([0.01, 0.4, 0.8]),
        "warmup_s": settings.get("warmup_s", 0.2),
    }
    if settings.get("video.rate_kbps") == 20_000 and settings.get("video.fps") == 1:
        settings["video.fps"] = 5  # or its I frames would be over the limit
    if rng.random() < 0.2:
        settings["channel.interference_db"] = [rng.choice([0, 0, 30]) for _ in range(rbs)]
    if rng.random() < 2 / 3:
        settings |= _network(rng, settings)
    if rng.random() < 2 / 3:
        settings["receiver.antennas"] = rng.choice([1, 2, 4])
        settings["receiver.combining"] = rng.choice(["mrc", "irc"])
        settings["receiver.loss_db"] = rng.choice([0, 0, 3.1, 20])
        settings["radio.srs_per_subframe"] = rng.choice([1, 3, 16])
    if settings.get("network.sites", 1) > 1:
        settings["network.wrap_around"] = rng.random() < 0.5
    if rng.random() < 0.25 and settings.get("site.size_m", 500) in (500, 2000):
        settings |= {"motion.tracks": "streets", "site.deployment": "random"}
        settings["motion.knowledge"] = rng.choice(["video", "video", "truth"])
        settings["motion.detection"] = rng.choice([1, 0.3])
    name = SCHEDULERS[case % len(SCHEDULERS)]
    return "ilp(time_limit_s=0.05)" if name == "ilp" else name, settings


def _network(rng: Random, others: dict[str, Any]) -> dict[str, Any]:
    settings = {
        k: rng.choice(values) for k, values in NETWORK_CHOICES.items() if rng.random() < 0.3
    }
    model = rng.choice(["tr36814", "uma", "umi", "free-space"])
    settings |= {"channel.model": model, "network.sites": rng.choice([1, 1, 7, 19])}
    if others.get("ns3.lean") is False:  # plain LENA's work grows with the square of the cells
        settings["network.sites"] = 1
    if model in ("uma", "umi"):
        settings["channel.indoor_share"] = rng.choice([0, 0.8])
        settings["channel.shadowing_db"] = rng.choice([0, 8])
        settings["channel.carrier_ghz"] = rng.choice([0.7, 2, 6])
    return settings


def _losses(rng: Random, settings: dict[str, Any], path: Path) -> Path:
    """Any losses at all, with some pairs left out."""
    cells = settings.get("network.sectors", 3) * settings.get("network.sites", 0) or 1
    rows = ["camera,cell,loss_db"]
    for camera in range(settings["site.cameras"]):
        heard = rng.sample(range(cells), rng.randint(1, cells))
        rows += [f"{camera},{cell},{rng.uniform(50, 160):.1f}" for cell in heard]
    path.write_text("\n".join(rows))
    return path


def fault(case: int) -> str | None:
    scheduler, settings = draw(case)
    try:
        with tempfile.TemporaryDirectory() as folder:
            if (rng := Random(-case)).random() < 0.15:
                settings["channel.losses"] = _losses(rng, settings, Path(folder, "losses.csv"))
            summary = simulate(load_scenario("paper", settings), scheduler, seed=case).summary
    except CsrapError as error:
        return f"case {case}, {scheduler}, {settings}:\n{error}"
    classified = sum(summary[f"{name}_bytes"] for name in BYTE_CLASSES)
    rbs = summary["rbs_per_frame"] + summary["phone_rbs_per_frame"]
    most_mw = 10 ** (settings.get("radio.tx_power_dbm", 24) / 10)
    explained = summary["in_view_coverage"] + sum(summary[SHARE_KEYS[c]] for c in CAUSES[1:])
    is_sound = (
        classified == summary["offered_bytes"]
        and (abs(explained - 1) < 1e-6 or not summary["targets_in_view"])
        and rbs <= 10 * settings["radio.rbs"] * summary["cells"] + 1e-9
        and summary["interference_rise_db"] >= -1e-9
        and 0 <= summary["tx_power_mw"] <= 1.001 * summary["cameras"] * most_mw
        and summary["grants_per_subframe"] <= rbs / 10 / summary["cells"] + 1e-9
        and -1e-9
        <= summary["delivered_coverage"]
        <= summary["targets_in_view"] / summary["targets"] + 1e-9
    )
    return None if is_sound else f"case {case}, {scheduler}, {settings}:\n{summary}"


def main(count: int = 300, first: int = 0) -> None:
    with ThreadPoolExecutor(2) as pool:
        faults = [found for found in pool.map(fault, range(first, first + count)) if found]
    print(*faults, f"{count - len(faults)} of {count} runs were sound.", sep="\n\n")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
