"""Means over seeds, how far they can be trusted, and paired differences."""

import numpy as np
import pandas as pd
from scipy.special import betaincinv, stdtrit

from csrap_sched.metrics.causes import SHARE_KEYS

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
TAIL = 0.025


def t_interval(values: "pd.Series[float]", least_deviation: float = 0) -> tuple[float, float]:
    """The mean, and the half-width of Student's t interval: NaN for a single value.

    Its level is 95% for normal values only, and far less where a few seeds lie far out.
    """
    values = values.dropna()
    count = len(values)
    if count < 2:
        return values.mean(), np.nan
    deviation = max(values.std(), least_deviation)
    return values.mean(), stdtrit(count - 1, 1 - TAIL) * deviation / np.sqrt(count)


def share_interval(values: "pd.Series[float]") -> tuple[float, float]:
    """A 95% interval for the mean of values from 0 to 1, however they are skewed.

    A seed that was not drawn may be as bad as can be. So each end takes one more value, 0 or 1,
    and is a quantile of the mean under flat Dirichlet weights. For values that are all 0 or 1,
    this is Clopper and Pearson's interval.
    """
    shares = values.dropna().to_numpy().clip(0, 1)
    if not len(shares):
        return np.nan, np.nan
    return _lower_end(shares), 1 - _lower_end(1 - shares)


def _lower_end(shares: np.ndarray) -> float:
    top = shares.max()
    if top == 0:
        return 0.0
    scaled = np.append(shares / top, 0)
    # The weighted mean is close to the beta distribution with its mean and variance.
    mean, variance = scaled.mean(), scaled.var() / (len(scaled) + 1)
    size = mean * (1 - mean) / variance - 1
    return float(top * betaincinv(mean * size, (1 - mean) * size, TAIL))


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
