"""From exported traces to the plots of a paper, with pandas alone.

    csrap run paper --scheduler mramc --out runs/mramc && csrap export runs/mramc
    csrap run paper --scheduler steady --out runs/steady && csrap export runs/steady
    python analysis/plot_traces.py runs/mramc/export runs/steady/export

It writes four PDFs into the working folder, with a curve per run, and prints the medians.
docs/reference/tables.md lists every column.
"""

import sys
from pathlib import Path

import pandas as pd


def measures(export: Path) -> dict[str, "pd.Series[float]"]:
    """For each plot's axis, the values whose distribution it shows."""
    summary = pd.read_csv(export / "summary.csv").iloc[0]
    blocks = pd.read_csv(export / "blocks.csv")
    video = pd.read_csv(export / "video_frames.csv")
    frames = pd.read_csv(export / "frames.csv")
    # Phones are numbered after the cameras, and retransmissions would count a block twice.
    first = blocks[(blocks["camera"] < summary["cameras"]) & (blocks["attempt"] == 0)]
    good_kbit = video.groupby("camera")["good_bytes"].sum() * 8 / 1000
    return {
        "SINR of a block (dB)": first["sinr_db"],
        # A video frame that never arrived has no latency, and keeps its curve below 1.
        "latency (ms)": video["latency_ms"].fillna(float("inf")),
        "good video of a camera in use (kbit/s)": good_kbit / summary["duration_s"],
        "RBs per frame": frames["rbs"],
    }


def main(exports: list[Path]) -> None:
    names = [pd.read_csv(export / "summary.csv")["scheduler"][0] for export in exports]
    runs = [measures(export) for export in exports]
    for axis, file in zip(runs[0], ("sinr", "latency", "video", "rbs"), strict=True):
        ax = None
        for name, run in zip(names, runs, strict=True):
            shares = run[axis].value_counts(normalize=True).sort_index().cumsum()
            ax = shares.plot(ax=ax, label=name, drawstyle="steps-post", legend=True)
        assert ax
        ax.set(xlabel=axis, ylabel="share at or below", ylim=(0, 1.02))
        ax.figure.savefig(f"{file}.pdf")  # type: ignore[union-attr]
        ax.figure.clear()
    medians = [{axis: values.median() for axis, values in run.items()} for run in runs]
    print(pd.DataFrame(medians, names).T.round(1))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main([Path(argument) for argument in sys.argv[1:]])
