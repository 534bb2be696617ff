"""Each link adaptation over the Doppler shift, for docs/models/radio.md. It resumes if stopped.

python analysis/benchmarks/doppler.py [curves] [own_mcs] [cost]
"""

import sys
from statistics import median
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from pages import FIGURES, RUNS, hardware, markdown, put

from csrap_sched import compare, load_scenario, simulate

SHIFTS_HZ, SEEDS, ROUNDS = (1, 3, 7, 15, 30, 70, 200), 2, 9
SHORT = {"warmup_s": 1.5, "duration_s": 1, "traces": []}
SATURATED = {"video.rate_kbps": 4000, "video.gop": 1, "video.deadline_ms": 100}
OFTEN: dict[str, Any] = {"radio.srs_period_ms": 5, "radio.srs_per_subframe": 16}
PER_SUBFRAME = OFTEN | {"radio.adaptation": "per-subframe"}
ADAPTATIONS = {
    "per-subframe, every 5 ms": (PER_SUBFRAME, "#0072B2"),
    "sounding, every 5 ms": (OFTEN, "#E69F00"),
    "last-block, every 5 ms": (OFTEN | {"radio.adaptation": "last-block"}, "#009E73"),
    "sounding, every 40 or 80 ms (the default)": ({}, "#777777"),
}


def means(scheduler: str, shift_hz: float, changes: dict[str, Any]) -> "pd.Series[float]":
    scenario = load_scenario("macro-3", SHORT | changes | {"channel.doppler_hz": shift_hz})
    results = compare(scenario, [scheduler], SEEDS, out=RUNS / "doppler")
    assert results.failures.empty, results
    return results.runs.mean(numeric_only=True)


def curves() -> None:
    figure = Figure((8, 3.4), layout="constrained")
    carried, failed = figure.subplots(1, 2)
    found = {}
    for name, (changes, colour) in ADAPTATIONS.items():
        runs = pd.DataFrame([means("proportional-fair", f, SATURATED | changes) for f in SHIFTS_HZ])
        found[name] = runs["throughput_kbps"] / runs["cells"] / 1000, 100 * runs["first_tx_bler"]
        for ax, values in zip((carried, failed), found[name], strict=True):
            ax.semilogx(SHIFTS_HZ, values, "o-", color=colour, label=name, markersize=3)
        print(name, *(values.round(2).tolist() for values in found[name]), flush=True)
    for ax, label in (carried, "a cell's throughput (Mbit/s)"), (failed, "failed at first (%)"):
        ax.set(xlabel="Doppler shift (Hz)", ylabel=label, ylim=(0, None))
        ax.set_xticks(SHIFTS_HZ, list(map(str, SHIFTS_HZ)))
        ax.grid(alpha=0.25)
    carried.legend(fontsize=8)
    figure.savefig(FIGURES / "doppler.png", dpi=95)
    (ours, errors), (often, _), _, (default, _) = found.values()
    leads = [
        f"{(ours / o - 1).min():+.0%} to {(ours / o - 1).max():+.0%}" for o in (often, default)
    ]
    put(
        "doppler",
        f"Against `sounding`, `per-subframe` carries {leads[0]} at the same period, and {leads[1]} "
        f"at the default one. Of its first transmissions, {errors.min():.1f}% to "
        f"{errors.max():.1f}% fail, where the target is 10%.",
    )


def own_mcs() -> None:
    shifts_hz, load = (1, 15, 70), {"video.rate_kbps": 1000}
    rows = [["In view %: the default, then `per-subframe`", *(f"{f} Hz" for f in shifts_hz)]]
    for name in "coordinated", "rme(fixed_cover=true)":
        both = ([means(name, f, load | each) for each in ({}, PER_SUBFRAME)] for f in shifts_hz)
        shares = (", ".join(f"{100 * run['in_view_coverage']:.1f}" for run in two) for two in both)
        rows.append([f"`{name}`", *shares])
    put("own-mcs", markdown(rows))


def cost() -> None:
    def wall_s(changes: dict[str, Any]) -> float:
        scenario = load_scenario("macro-3", {"duration_s": 2} | changes)
        return float(simulate(scenario, "fixed-cover").summary["wall_s"])

    rounds = [[wall_s(each) for each in ({}, OFTEN, PER_SUBFRAME)] for _ in range(ROUNDS)]
    often, both = (median(row[i] / row[0] for row in rounds) for i in (1, 2))
    put(
        "sounding-cost",
        f"With sounding every 5 ms, a run of `fixed-cover` on `macro-3` takes {often:.2f} times as "
        f"long, and with `per-subframe` as well {both:.2f} times. Those are the medians of "
        f"{ROUNDS} interleaved rounds on {hardware()}.",
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (curves, own_mcs, cost)}
    for name in sys.argv[1:] or parts:
        parts[name]()
