"""Means over seeds with their intervals, and paired differences."""

import numpy as np
import pandas as pd

from csrap_sched.metrics.causes import SHARE_KEYS
from csrap_sched.metrics.intervals import share_interval, t_interval

METRICS = (
    "delivered_coverage",
    "planned_coverage",
    "rbs_per_frame",
    "rbs_full_cover",
    "missed_share",
    "goodput_kbps",
    "throughput_kbps",
    "latency_p50_ms",
    "latency_p99_ms",
    "longest_blind_s",
    "views_planned",
    "views_delivered",
    "first_tx_bler",
    "camera_switches_per_s",
    "phone_throughput_kbps",
    "phone_rbs_per_frame",
    "phone_delay_p50_ms",
    "settled",
    "load",
    "interference_rise_db",
    "top_mcs_share",
    "fairness",
    "video_rate_kbps",
    "encoded_kbps",
    "psnr_db",
    "ssim",
    "vmaf",
    "frozen_share",
    "grade",
    "in_view_coverage",
    "tx_power_mw",
    "grants_per_subframe",
    "cameras_on_weaker_cell",
    *SHARE_KEYS.values(),
)
SHARES = (
    "delivered_coverage",
    "planned_coverage",
    "missed_share",
    "first_tx_bler",
    "settled",
    "load",
    "top_mcs_share",
    "fairness",
    "frozen_share",
    "in_view_coverage",
    *SHARE_KEYS.values(),
)
# With fewer seeds a share's 95% interval is over 11 points wide, even if all are at 100%.
SEEDS_FOR_SHARE_INTERVAL = 30


def summarise(runs: pd.DataFrame, grid_keys: list[str], reference: str) -> pd.DataFrame:
    """A row per point, scheduler and metric. Differences are from the scheduler `reference`."""
    rows = []
    for point, at_point in runs.groupby("point", sort=False):
        at_point = _with_full_cover(at_point)
        settings = at_point.iloc[0][grid_keys].to_dict()
        first = at_point[at_point["scheduler"] == reference].set_index("seed")
        for scheduler, own in at_point.groupby("scheduler", sort=False):
            own = own.set_index("seed")
            for metric in (name for name in METRICS if name in own):
                values = own[metric].astype(float)
                figures = _figures(values, values - first[metric].astype(float), metric in SHARES)
                rows.append([point, *settings.values(), scheduler, metric, *figures])
    return pd.DataFrame(rows, columns=["point", *grid_keys, "scheduler", "metric", *_FIGURES])


_FIGURES = (
    *("runs", "mean", "ci95"),
    *("pairs", "difference", "difference_ci95"),
    *("min", "max", "low95", "high95"),
    *("difference_min", "difference_max"),
)


def _figures(
    values: "pd.Series[float]", paired: "pd.Series[float]", is_share: bool
) -> tuple[float, ...]:
    return (
        *(values.count(), *t_interval(values)),
        *(paired.count(), *t_interval(paired)),
        *(values.min(), values.max(), *(share_interval(values) if is_share else (np.nan, np.nan))),
        *(paired.min(), paired.max()),
    )


def _with_full_cover(runs: pd.DataFrame) -> pd.DataFrame:
    """For drops: who missed a target that a camera sees, and the RBs where nobody did."""
    if "targets_covered" not in runs:
        return runs
    done = runs["targets_covered"].notna()
    missed = runs["targets_covered"] < runs["targets_in_view"]
    spoilt = missed.groupby(runs["seed"]).transform("any")
    return runs.assign(
        missed_share=missed.astype(float).where(done),
        rbs_full_cover=runs["rbs_per_frame"].where(done & ~spoilt),
    )
