"""WINNER+'s urban micro case for LTE's uplink, through the full stack.

python analysis/benchmarks/winner.py

The channel is that of ITU-R M.2135-1, and enters as a file of losses. Nothing is fitted.
"""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from pages import FIGURES, data_folder, markdown, put

from csrap_sched import Frame, Grant, Plan, load_scenario, simulate
from csrap_sched.support.arrays import Array
from csrap_sched.world.radio.masts import built_in_layout, lines_to
from csrap_sched.world.site.hexagons import in_hexagons
from csrap_sched.world.site.views import bearing_deg

UES, DROPS, CARRIER_GHZ, BAND_HZ = 570, 4, 2.5, 10e6
MAST_M, UE_M = 10, 1.5
SETTINGS = {
    "warmup_s": 0.3,
    "duration_s": 1.5,
    "traces": ["blocks"],
    # Phones have full buffers of their own accord, and a scenario needs one camera.
    "site": {"cameras": 1, "targets": 1},
    "phones": {"count": UES - 1},
    "video": {"rate_kbps": 10_000, "gop": 1, "deadline_ms": 50},
    "network": {"sites": 19, "spacing_m": 200, "wrap_around": True},
    "channel": {"fading": "eva", "doppler_hz": 7, "noise_figure_db": 5},
    "radio": {"pucch_rbs": 2, "power_control": True, "p0_dbm": -106, "path_loss_compensation": 1},
    "receiver": {"antennas": 2},
}
SCENARIO = load_scenario("paper", SETTINGS)
PARTNERS = {
    "radio.srs_period_ms": 5,
    "radio.srs_per_subframe": 16,
    "radio.adaptation": "per-subframe",
}
ADAPTATIONS: dict[str, dict[str, Any]] = {
    "per subframe, sounding every 5 ms": PARTNERS | {"radio.outer_loop": False},
    "the same with the outer loop": PARTNERS,
    "the default: every 20 or 40 ms, with the outer loop": {},
}


def losses_db(seed: int) -> Array:
    """[ue, cell], antennas included."""
    rng, masts = np.random.default_rng(seed), built_in_layout(SCENARIO).live
    lines = lines_to(SCENARIO, masts, in_hexagons(rng, 2 * UES, masts.site_xy_m, 200))
    lines = lines[np.linalg.norm(lines, axis=2).min(axis=1) >= 10][:UES]
    ground_m = np.linalg.norm(lines, axis=2)  # [ue, site]
    is_indoors = rng.random((UES, 1)) < 0.5
    inside_m = is_indoors * rng.uniform(0, 25, (UES, 1))
    outside_m = np.maximum(ground_m - inside_m, 1)
    near = np.exp(-outside_m / 36)
    is_los = rng.random(ground_m.shape) < np.minimum(18 / outside_m, 1) * (1 - near) + near

    log_d, log_f = np.log10(ground_m), np.log10(CARRIER_GHZ)
    mast_m, ue_m = MAST_M - 1, UE_M - 1  # above the street's clutter
    clear = np.where(
        ground_m < 4 * mast_m * ue_m * CARRIER_GHZ / 0.3,
        22 * log_d + 28 + 20 * log_f,
        40 * log_d + 7.8 - 18 * np.log10(mast_m * ue_m) + 2 * log_f,
    )
    loss_db = np.where(is_los, clear, 36.7 * log_d + 22.7 + 26 * log_f)
    loss_db += is_indoors * (20 + 0.5 * inside_m)
    loss_db += np.where(is_indoors, 7, np.where(is_los, 3, 4)) * rng.standard_normal(is_los.shape)

    sideways = (bearing_deg(lines)[:, masts.site] - masts.bearing_deg + 180) % 360 - 180
    below = np.degrees(np.arctan2(MAST_M - UE_M, ground_m))[:, masts.site]
    attenuation = np.minimum(12 * (sideways / 70) ** 2 + 12 * ((below - 12) / 15) ** 2, 20)
    return loss_db[:, masts.site] - 17 + attenuation


def equal_shares(frame: Frame) -> Plan:
    """Every UE in every subframe. The RBs that are left over go round from frame to frame."""
    cell_of, usable, grants = np.append(frame.cell_of, frame.phone_cell_of), frame.usable_rbs, []
    for cell in np.unique(cell_of):
        ues = np.flatnonzero(cell_of == cell).tolist()
        share, left = divmod(len(usable), len(ues))
        start = usable.start
        for place, ue in enumerate(ues):
            length = share + ((place + frame.index) % len(ues) < left)
            grants += [Grant(ue, slot, start, length) for slot in range(frame.slots)]
            start += length
    return Plan(grants)


def drop(changes: dict[str, Any], seed: int) -> Array:
    """[ue]: the bit/s/Hz of its decoded blocks."""
    loss_db = losses_db(seed)
    ue, cell = np.indices(loss_db.shape).reshape(2, -1)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "losses.parquet")
        pd.DataFrame({"camera": ue, "cell": cell, "loss_db": loss_db.ravel()}).to_parquet(file)
        run = simulate(
            load_scenario(SCENARIO, changes | {"channel.losses": file}), equal_shares, seed
        )
    good = run.blocks[run.blocks["outcome"] == "ok"]
    return np.bincount(good["camera"], 8 * good["block_bytes"], UES) / SCENARIO.duration_s / BAND_HZ


def main() -> None:
    reference = pd.read_csv(data_folder() / "lte/winner_uplink_cdf.csv").query(
        "environment == 'UMi'"
    )
    figure = Figure((6, 3.9), layout="constrained")
    ax, figures = figure.add_subplot(), {}
    for (name, own), style in zip(reference.groupby("organisation"), ("--", ":"), strict=True):
        users, shares = own["user_bit_per_s_per_hz"].to_numpy(), own["percentile"].to_numpy()
        ax.plot(users, shares, style, color="black", label=f"WINNER+, {name}")
        figures[f"WINNER+, {name}"] = np.trapezoid(users, shares) / 10, np.interp(5, shares, users)
    partners = np.mean([*figures.values()], axis=0)
    rows = [[name, f"{cell:.3f}", f"{edge:.4f}"] for name, (cell, edge) in figures.items()]
    for (name, changes), colour in zip(
        ADAPTATIONS.items(), ("#0072B2", "#56B4E9", "#BBBBBB"), strict=True
    ):
        with ThreadPoolExecutor(2) as pool:
            ours = np.concatenate([*pool.map(partial(drop, changes), range(1, DROPS + 1))])
        cell, edge = 10 * ours.mean(), np.percentile(ours, 5)
        gaps = (cell, edge) / partners - 1
        rows.append(
            [f"Ours, {name}", f"{cell:.3f} ({gaps[0]:+.1%})", f"{edge:.4f} ({gaps[1]:+.1%})"]
        )
        print(rows[-1], flush=True)
        ax.plot(np.sort(ours), np.linspace(0, 100, len(ours)), color=colour, label=f"ours, {name}")
    ax.set(
        xlabel="a user's throughput (bit/s/Hz of 10 MHz)",
        ylabel="users at or below (%)",
        xlim=(0, 0.25),
        ylim=(0, 100),
    )
    ax.grid(alpha=0.25)
    ax.legend(fontsize=8)
    figure.savefig(FIGURES / "winner.png", dpi=95)
    put("winner", markdown([["bit/s/Hz", "A cell", "The 5% user"], *rows]))


if __name__ == "__main__":
    main()
