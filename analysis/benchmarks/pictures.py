"""The figures of real pictures, and of `adaptive`. About 45 minutes on 2 cores; it resumes.

python analysis/benchmarks/pictures.py [reference] [cost] [contest] [ideas]
"""

import re
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from comparisons import cells, row_name
from pages import RUNS, data_folder, hardware, markdown, put
from stepping_speed import timed

from csrap_sched import Results, compare, load_scenario, simulate
from csrap_sched.metrics.intervals import t_interval
from csrap_sched.study.text import DELIVERED, QUALITY_COLUMNS

SEEDS, IDEA_SEEDS = range(1, 11), range(101, 107)  # it was developed on the latter
CLIPS = {"vtest_30s.avi": 10, "car_detection.mp4": 12.5}
RATES = 128, 256, 384, 512, 1024
SINGLE_RATES = 768, 896, 1024, 1152, 1280
IDEAS = "worth", "feedback", "deadlines", "restarts"
PSNR, _, _, FROZEN, _, RATE = QUALITY_COLUMNS


def one_encoder_db(clip: Path, rate: int) -> float:
    """The mean of dB of the first 300 pictures, by the ffmpeg on PATH."""
    x264 = f"-c:v libx264 -preset veryfast -tune zerolatency -bf 0 -g 15 -threads 1 -b:v {rate}k"
    limits = f"-maxrate {rate}k -bufsize {rate}k -frames:v 300"
    ffmpeg = ["ffmpeg", "-nostdin", "-loglevel", "error", "-i"]
    with tempfile.TemporaryDirectory() as folder:
        coded = f"{folder}/coded.mp4"
        subprocess.run([*ffmpeg, clip, "-an", *x264.split(), *limits.split(), coded], check=True)
        measure = ["-lavfi", "psnr=stats_file=-:shortest=1", "-f", "null", "-"]
        printed = subprocess.check_output([*ffmpeg, coded, "-i", clip, *measure], text=True)
    return float(np.array(re.findall(r"psnr_y:(\S+)", printed), float).mean())


def reference() -> None:
    rows = [["kbit/s", *map(str, RATES)]]
    for name, fps in CLIPS.items():
        clip, figures = data_folder() / "video" / name, []
        alone = {"site.cameras": 1, "site.targets": 1, "site.size_m": 100, "duration_s": 300 / fps}
        for rate in RATES:
            video = {"video.scene": clip, "video.rate_kbps": rate, "video.scene_start_s": 0}
            run = simulate(load_scenario("paper", alone | video), "round-robin")
            assert run.summary["frozen_share"] == 0
            inside = run.pictures[run.pictures["number"] < 300]
            ours = inside["psnr_db"].mean(), run.summary["psnr_db"]
            figures.append((one_encoder_db(clip, rate), *ours))
        titles = f"`{name}`: one encoder, mean of dB", "ours, mean of dB", "ours, `psnr_db`"
        for title, values in zip(titles, zip(*figures, strict=True), strict=True):
            rows.append([title, *(f"{value:.1f}" for value in values)])
    put("reference", markdown(rows))


def cost() -> None:
    """Each round has a seed of its own, so nothing but the encodes is in the cache."""
    rows = [["Scenario", "Scheduler", "frozen %", "With the scene, over without"]]
    scene = {"video.scene": data_folder() / "video/vtest_30s.avi"}
    for base, name, duration_s in (
        ("paper", "mramc", 10),
        ("urban", "coordinated", 4),
        ("urban", "mramc", 4),
    ):
        plain = load_scenario(base, {"duration_s": duration_s, "video.fps": 10})
        filmed = load_scenario(plain, scene)
        frozen = simulate(filmed, name).summary["frozen_share"]
        ratios = [
            timed(partial(simulate, filmed, name, seed))
            / timed(partial(simulate, plain, name, seed))
            for seed in range(1, 8)
        ]
        rows.append(
            [
                f"`{base}`, {duration_s} s",
                f"`{name}`",
                f"{100 * frozen:.0f}",
                f"{np.median(ratios):.2f}",
            ]
        )
    put("cost", f"{markdown(rows)}\n\nOn {hardware()}.")


def on_macro(names: list[str], seeds: Any, **changes: Any) -> Results:
    settings = {"video.scene": data_folder() / "video/vtest_30s.avi", "traces": []} | changes
    scenario = load_scenario("macro-3", {"warmup_s": 1.5, "duration_s": 3} | settings)
    results = compare(scenario, names, seeds, out=RUNS / "pictures")
    assert results.failures.empty, results
    return results


def contest() -> None:
    columns = [PSNR, DELIVERED._replace(digits=2), RATE]
    rows = [["Scheduler", *(column.title for column in columns), "dB behind `adaptive`"]]
    ours = on_macro(["adaptive"], SEEDS)
    rows.append([row_name(ours, "adaptive"), *cells(ours, "adaptive", columns), ""])
    psnr, others = ours.runs["psnr_db"], []

    def behind(other: "pd.Series[float]") -> str:
        return "{:.2f} ± {:.2f}".format(*t_interval(psnr - other))

    for rate in SINGLE_RATES:
        results = on_macro(["coordinated"], SEEDS, **{"video.rate_kbps": rate})
        others.append(results.runs["psnr_db"])
        own = cells(results, "coordinated", columns)
        rows.append([row_name(results, "coordinated"), *own, behind(others[-1])])
    best = pd.concat(others, axis=1).max(axis=1)
    rows.append(["The best of those for each seed", f"{best.mean():.2f}", "", "", behind(best)])
    put("adaptive-contest", markdown(rows))


def ideas() -> None:
    names = ["adaptive", *(f"adaptive({idea}=false)" for idea in IDEAS)]
    results = on_macro(names, IDEA_SEEDS)
    rows = [["Scheduler", PSNR.title, FROZEN.title, RATE.title, "dB, from `adaptive`"]]
    for name in results.schedulers:
        lead = cells(results, name, [PSNR], True) if name != "adaptive" else [""]
        rows.append([row_name(results, name), *cells(results, name, [PSNR, FROZEN, RATE]), *lead])
    put("adaptive-ideas", markdown(rows))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (reference, cost, contest, ideas)}
    for name in sys.argv[1:] or parts:
        parts[name]()
