"""The receiver against the reference points of TS 36.104, clause 8.2, through the full stack.

python analysis/benchmarks/link_reference.py
"""

import tempfile
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from pages import FIGURES, data_folder, markdown, put

from csrap_sched import Frame, Grant, load_scenario, simulate
from csrap_sched.support.arrays import Array

LOSS_DB = 3.1  # the one value that fits the points with two antennas
MCS_RANGES = {"QPSK": range(11), "16QAM": range(11, 21), "64QAM": range(21, 29)}
BANDWIDTHS = 6, 15, 25, 50, 75, 100
POWER_DBM = 23
NOISE_DBM = -174 + 10 * np.log10(180e3) + 5  # per RB
Point = Mapping[Any, Any]  # a row of either table


def mcs_of(point: Point) -> int:
    sizes = {Frame.block_bits(mcs, point["rbs"]): mcs for mcs in MCS_RANGES[point["modulation"]]}
    return sizes[point["payload_bits"]]


def throughput_shares(
    point: Point, offsets_db: Array, seconds: float, receiver: dict[str, Any]
) -> Array:
    """Delivered blocks over subframes, at each of these offsets from the standard's SNR or SINR.

    Each offset has a cell of its own, and so has each of its interferers. No other signal
    crosses between cells.
    """
    dips = 10 ** (np.array([point.get(f"dip{n}_db", np.nan) for n in (1, 2)]) / 10)
    dips = dips[~np.isnan(dips)]
    total_db = -10 * np.log10(1 - dips.sum())  # interference plus noise, over the noise
    wanted_db = point.get("snr_db", point.get("sinr_db")) + total_db
    group, rbs, mcs = 1 + len(dips), point["rbs"], mcs_of(point)
    links = []  # each with what arrives per antenna, over the noise
    for own, offset_db in zip(range(0, group * len(offsets_db), group), offsets_db, strict=True):
        links.append((own, own, wanted_db + offset_db))
        for other, dip in enumerate(dips, own + 1):
            links += [(other, own, 10 * np.log10(dip) + total_db), (other, other, 60)]
    ue, cell, snr_db = zip(*links, strict=True)
    loss_db = POWER_DBM - 10 * np.log10(rbs) - NOISE_DBM - np.array(snr_db)
    # A band that leaves just the run's RBs, so that a retransmission cannot move to better ones.
    band = next(band for band in BANDWIDTHS if band >= rbs and (band - rbs) % 2 == 0)
    seed = round(10 * abs(wanted_db))  # so that the points do not all share one sample of fades
    cells, edge = group * len(offsets_db), (band - rbs) // 2

    def every_subframe(frame: Frame) -> list[Grant]:
        mcss = [0 if camera % group else mcs for camera in range(cells)]
        return [Grant(c, slot, edge, rbs, mcss[c]) for c in range(cells) for slot in range(10)]

    with tempfile.TemporaryDirectory() as folder:
        masts, losses = Path(folder, "masts.csv"), Path(folder, "losses.csv")
        pd.DataFrame({"x_m": 50 * np.arange(cells), "y_m": 0}).to_csv(masts, index=False)
        pd.DataFrame({"camera": ue, "cell": cell, "loss_db": loss_db}).to_csv(losses, index=False)
        settings = {
            "duration_s": seconds,
            "warmup_s": 0.2,
            "traces": ["blocks"],
            "site": {"cameras": cells, "targets": 1},
            "network": {"sites": masts, "sectors": 1},
            "channel": {"losses": losses, "fading": point["profile"], "doppler_hz": point["doppler_hz"]},
            "radio": {"rbs": band, "pucch_rbs": edge, "max_mcs": 28, "tx_power_dbm": POWER_DBM},
            "receiver": {"antennas": point["rx_antennas"], **receiver},
            "video": {"rate_kbps": 1.2 * point["payload_bits"], "gop": 1, "size_variation": 0, "deadline_ms": 300},
        }  # fmt: skip
        blocks = simulate(load_scenario("paper", settings), every_subframe, seed).blocks
    assert len(blocks) >= 0.999 * cells * 1000 * seconds, "every UE must send in every subframe"
    delivered = np.bincount(blocks["camera"], blocks["outcome"] == "ok", cells)
    return delivered[::group] / (1000 * seconds)


def margin_db(point: Point, span_db: tuple[float, float], seconds: float, **receiver: Any) -> float:
    """The standard's SNR, less that at which a curve through our runs reaches its share."""
    offsets_db, fine_db = np.linspace(*span_db, 16), np.linspace(*span_db, 801)
    shares = throughput_shares(point, offsets_db, seconds, receiver)
    curve = np.maximum.accumulate(np.polyval(np.polyfit(offsets_db, shares, 3), fine_db))
    assert curve[0] < point["throughput_share"] < curve[-1], (point, shares)
    return -float(np.interp(point["throughput_share"], curve, fine_db))


def measured(name: str, jobs: dict[str, Any]) -> pd.DataFrame:
    """The points of that table, with a column of margins for each job."""
    points = pd.read_csv(data_folder() / "lte" / name)
    with ThreadPoolExecutor(2) as pool:
        return points.assign(
            **{n: [*pool.map(job, points.to_dict("records"))] for n, job in jobs.items()}
        )


def in_noise(point: Point) -> float:
    """Slow fading needs longer runs."""
    return margin_db(point, (-2.5, 2.5), 10 if point["doppler_hz"] < 20 else 4, loss_db=LOSS_DB)


def plot(noise: pd.DataFrame, interfered: pd.DataFrame) -> None:
    figure = Figure((9.6, 3.9), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    for (antennas, own), colour, marker in zip(
        noise.groupby("rx_antennas"), ("#0072B2", "#D55E00"), "os", strict=True
    ):
        left.plot(
            own["snr_db"], own["margin"], marker, ms=4, color=colour, label=f"{antennas} antennas"
        )
    left.axhspan(-1, 1, color="#DDDDDD", zorder=0)
    left.set(
        xlabel="SNR that the standard allows (dB)",
        title=f"In noise, with a loss of {LOSS_DB} dB",
        ylim=(-2, 2),
    )
    for name, label, marker in (
        ("irc", "IRC, no loss", "o"),
        ("mrc", f"MRC, {LOSS_DB} dB of loss", "x"),
    ):
        right.plot(interfered["sinr_db"], interfered[name], marker, color="black", label=label)
    right.set(xlabel="SINR that the standard allows (dB)", title="Under interference")
    for ax in (left, right):
        ax.axhline(0, color="black", lw=0.8)
        ax.set_ylabel("the standard's less ours (dB); above 0 passes")
        ax.legend(fontsize=8)
    figure.savefig(FIGURES / "ts36104.png", dpi=95)


def main() -> None:
    noise = measured("ts36104_pusch.csv", {"margin": in_noise})
    interfered = measured(
        "ts36104_irc.csv",
        {
            "irc": partial(margin_db, span_db=(-7, -1), seconds=3, combining="irc"),
            "mrc": partial(margin_db, span_db=(-1, 9), seconds=3, loss_db=LOSS_DB),
        },
    )
    print(noise.round(2).to_string(), interfered.round(2).to_string(), sep="\n")
    plot(noise, interfered)
    groups = [
        *(
            ("8.2.1, in noise", f"{n} antennas, MRC, {LOSS_DB} dB", own["margin"])
            for n, own in noise.groupby("rx_antennas")
        ),
        ("8.2.6, under interference", "IRC, no loss", interfered["irc"]),
        ("8.2.6, under interference", f"MRC, {LOSS_DB} dB", interfered["mrc"]),
    ]
    rows = [
        [*names, len(dB), *(f"{v:+.2f}" for v in (dB.min(), dB.mean(), dB.max()))]
        for *names, dB in groups
    ]
    header = ["Clause", "Our receiver", "Points", "Least margin (dB)", "Mean", "Greatest"]
    put("link", markdown([header, *rows]))


if __name__ == "__main__":
    main()
