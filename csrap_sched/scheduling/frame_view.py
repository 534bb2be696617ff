"""What a Frame shows of itself, at a prompt and in a notebook."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from csrap_sched.scheduling.frame import Frame

MOST_ROWS = 20


def described(frame: Frame) -> str:
    cells = f"{frame.cells} cells" if frame.cells > 1 else "one cell"
    return (
        f"Frame {frame.index} at {frame.time_s:.2f} s: {frame.cameras} cameras, of which "
        f"{len(frame.previous)} were selected before, {frame.targets} targets, and {cells} of "
        f"{frame.slots} subframes by {frame.rbs} RBs"
    )


def as_html(frame: Frame) -> str:
    import pandas as pd

    quality = "mean SINR (dB)" if frame._links.lte else "mean rate per RB"
    columns = {
        "id": frame.camera_ids,
        "cell": frame.cell_of,
        "selected before": np.isin(np.arange(frame.cameras), frame.previous),
        "targets seen": frame.covers.sum(axis=1),
        quality: frame.sinr_db.mean(axis=1, dtype=float).round(1),
        "demand (bits)": frame.demand_bits,
        "queue (bytes)": frame.buffer_bytes,
        "video age (ms)": frame.video_age_ms,
    }
    return f"<p>{escape(described(frame))}.</p>{pd.DataFrame(columns).to_html(max_rows=MOST_ROWS)}"
