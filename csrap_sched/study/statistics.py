"""Means over seeds, with 95% confidence intervals and paired differences."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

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
)


def interval(values: "pd.Series[float]") -> tuple[float, float]:
    """The mean, and the half-width of its 95% Student's t interval: NaN for a single value."""
    values = values.dropna()
    count = len(values)
    if count < 2:
        return values.mean(), np.nan
    return values.mean(), stdtrit(count - 1, 0.975) * values.std() / np.sqrt(count)


def summarise(runs: pd.DataFrame, grid_keys: list[str]) -> pd.DataFrame:
    """A row per point, scheduler and metric. Differences are from the first scheduler."""
    rows = []
    for point, at_point in runs.groupby("point", sort=False):
        at_point = _with_full_cover(at_point)
        settings = at_point.iloc[0][grid_keys].to_dict()
        first = None
        for scheduler, own in at_point.groupby("scheduler", sort=False):
            own = own.set_index("seed")
            first = own if first is None else first
            for metric in (name for name in METRICS if name in own):
                values = own[metric].astype(float)
                paired = values - first[metric].astype(float)
                figures = values.count(), *interval(values), paired.count(), *interval(paired)
                rows.append([point, *settings.values(), scheduler, metric, *figures])
    names = "runs", "mean", "ci95", "pairs", "difference", "difference_ci95"
    return pd.DataFrame(rows, columns=["point", *grid_keys, "scheduler", "metric", *names])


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
