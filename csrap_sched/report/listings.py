"""A run's cells, cameras and targets as tables to read: with units, and the worst rows first."""

import math
from collections.abc import Iterator

import pandas as pd

from csrap_sched.results.run import Run
from csrap_sched.study.text import Block, Column

_CELLS = (
    Column("cell", "Cell", 1, 0),
    Column("bearing_deg", "Bearing (°)", 1, 0),
    Column("ues", "UEs", 1, 0),
    Column("load", "Load (%)", 100, 1),
    Column("rbs_per_frame", "RBs per frame", 1, 1),
    Column("interference_rise_db", "Rise over noise (dB)", 1, 1),
)
_QUALITY = (
    Column("psnr_db", "PSNR (dB)", 1, 1),
    Column("ssim", "SSIM", 1, 3),
    Column("vmaf", "VMAF", 1, 1),
    Column("frozen_share", "Frozen (%)", 100, 1),
    Column("grade", "Grade", 1, 1),
)
_CAMERAS = (
    Column("cell", "Cell", 1, 0),
    Column("targets_seen", "Targets seen", 1, 0),
    Column("selected_share", "Selected (%)", 100, 1),
    Column("good_share", "Good video (%)", 100, 1),
    Column("mean_rate_kbps", "Video rate (kbit/s)", 1, 0),
    Column("mean_sinr_db", "Sounded SNR (dB)", 1, 1),
    Column("rbs_per_frame", "RBs per frame", 1, 1),
    *_QUALITY,
)
_PLACE = Column("x_m", "East (m)", 1, 0), Column("y_m", "North (m)", 1, 0)
_TARGETS = (
    Column("seen_by", "Cameras that see it", 1, 0),
    Column("present_s", "Present (s)", 1, 1),
    Column("in_view_s", "In view (s)", 1, 1),
    Column("in_view_coverage", "Covered in view (%)", 100, 1),
    Column("planned_coverage", "Planned (%)", 100, 1),
    Column("delivered_coverage", "Delivered (%)", 100, 1),
    Column("longest_blind_s", "Longest blind spell (s)", 1, 2),
    *_QUALITY,
)


def coverage_column(run: Run) -> str:
    """The one of `targets` that best says how well each was served."""
    names = "in_view_coverage", "delivered_coverage", "planned_coverage"
    return next(name for name in names if name in run.targets)


def listings(run: Run) -> Iterator[Block]:
    cameras, targets = run.cameras, run.targets
    if run.summary.get("cells", 1) > 1:
        cells = run.cells.sort_values("load", ascending=False, kind="stable")
        yield _listing("Cells, the busiest first", "Site", cells, _CELLS)
    else:
        cameras = cameras.drop(columns="cell", errors="ignore")
    covered = coverage_column(run)
    seen = targets[targets["seen_by"] > 0].sort_values(covered, kind="stable")
    if len(seen):
        yield _listing("Targets in view, the least covered first", "Target", seen, _TARGETS)
    if len(unseen := targets[targets["seen_by"] == 0]):
        yield _listing("Targets in no camera's view", "Target", unseen, _PLACE)
    if "good_share" in cameras:
        shortfall = (cameras["selected_share"] - cameras["good_share"]).round(3)
        cameras = cameras.assign(kept=-shortfall).sort_values(["kept", "mean_sinr_db"])
        caption = "Cameras, first those that were longest selected without good video"
    else:
        cameras, caption = cameras.sort_values("mean_sinr_db"), "Cameras, the weakest first"
    yield _listing(caption, "Camera", cameras, _CAMERAS)


def _listing(caption: str, heading: str, table: pd.DataFrame, columns: tuple[Column, ...]) -> Block:
    shown = [column for column in columns if column.metric in table]
    rows = [
        [row["id"], *(_cell(row[column.metric], column) for column in shown)]
        for row in table.to_dict("records")
    ]
    return Block(caption, [[heading, *(column.title for column in shown)], *rows])


def _cell(value: float, column: Column) -> str:
    return "" if math.isnan(value) else f"{value * column.scale:z.{column.digits}f}"
