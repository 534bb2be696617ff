"""The large-scale calibration of TR 38.901, 7.8.1, through the code that runs use.

python analysis/benchmarks/calibration.py
"""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from pages import FIGURES, data_folder, markdown, put

from csrap_sched import load_scenario
from csrap_sched.support.arrays import Array
from csrap_sched.support.seeds import stream
from csrap_sched.world.radio.masts import built_in_layout, lines_to
from csrap_sched.world.radio.propagation import Ues, losses_db
from csrap_sched.world.site.hexagons import in_hexagons

# model: the distance between sites, and the least distance of a UE, in metres
LAYOUTS = {"uma": (500, 35), "umi": (200, 10)}
UES_PER_DROP = 570
TITLES = {"loss": "coupling loss (dB)", "sir": "downlink SIR (dB)"}


def calibration_drops(model: str, drops: int) -> dict[str, Array]:
    """Each UE's coupling loss to its strongest sector, and its SIR there, in dB."""
    spacing_m, least_m = LAYOUTS[model]
    settings = {"channel.model": model, "channel.carrier_ghz": 6, "channel.indoor_share": 0.8}
    grid = {"network.sites": 19, "network.spacing_m": spacing_m, "network.wrap_around": True}
    scenario = load_scenario("paper", settings | grid)
    masts = built_in_layout(scenario).live
    by_drop = []
    for seed in range(drops):
        xy_m = in_hexagons(stream(seed, "cameras"), UES_PER_DROP, masts.site_xy_m, spacing_m)
        kept = np.linalg.norm(lines_to(scenario, masts, xy_m), axis=2).min(axis=1) >= least_m
        ues = Ues(xy_m[kept], 1.5, partial(stream, seed, "shadowing"))
        by_drop.append(losses_db(scenario, masts, ues))
    power = 10 ** (-np.vstack(by_drop) / 10)
    best = power.max(axis=1)
    return {"loss": -10 * np.log10(best), "sir": 10 * np.log10(best / (power.sum(axis=1) - best))}


def main() -> None:
    reference = pd.read_csv(data_folder() / "lte/tr38901_calibration.csv")
    figure = Figure((9.6, 3.9), layout="constrained")
    axes = dict(zip(TITLES, figure.subplots(1, 2), strict=True))
    rows = [["Model", "Quantity", "Largest gap from the companies' mean", "Outside their range by"]]
    for model, name, colour in (("uma", "UMa", "#0072B2"), ("umi", "UMi", "#D55E00")):
        theirs = reference[reference["model"] == model]
        for what, ours in calibration_drops(model, 100).items():
            mean, low, high = (theirs[f"{what}{end}_db"] for end in ("", "_low", "_high"))
            every = np.arange(1, 100)
            axes[what].plot(np.percentile(ours, every), every, color=colour, label=f"{name}, ours")
            axes[what].errorbar(
                mean, theirs["percentile"], xerr=[mean - low, high - mean], fmt="o", ms=3,
                color=colour, capsize=3, label=f"{name}, 21 companies",
            )  # fmt: skip
            at = np.percentile(ours, theirs["percentile"].to_numpy())
            outside = max((low - at).max(), (at - high).max(), 0)
            rows.append([name, TITLES[what], f"{(at - mean).abs().max():.2f}", f"{outside:.2f}"])
    for what, ax in axes.items():
        ax.set(xlabel=TITLES[what], ylabel="UEs at or below (%)", ylim=(0, 100))
        ax.grid(alpha=0.25)
        ax.legend(fontsize=8)
    figure.savefig(FIGURES / "calibration.png", dpi=95)
    put("calibration", markdown(rows))


if __name__ == "__main__":
    main()
