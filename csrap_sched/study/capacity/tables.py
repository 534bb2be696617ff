"""capacity.csv and capacity_by_seed.csv. docs/reference/tables.md explains their columns."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from csrap_sched.study.capacity.intervals import RUNG_DEVIATION, geometric_mean, pooled_interval
from csrap_sched.study.capacity.searches import Searches
from csrap_sched.support.arrays import Array

POOLED = "scheduler", "outcome", "rate_kbps", "low_kbps", "high_kbps", "held_kbps", "broke_kbps"
TYPICAL = "typical_kbps", "typical_low_kbps", "typical_high_kbps"
RATIO = "ratio", "ratio_low", "ratio_high"
COLUMNS = (*POOLED, *TYPICAL, "worst_kbps", *RATIO)
SEED_COLUMNS = "scheduler", "seed", "outcome", "rate_kbps", "held_kbps", "broke_kbps"


def capacity_table(searches: Mapping[str, Searches]) -> pd.DataFrame:
    """A row per scheduler. Ratios are to the first."""
    first, *_ = searches.values()
    rows = []
    for label, own in searches.items():
        row = {"scheduler": label, **own.pooled.estimate()._asdict()}
        ladders, rates = list(own.by_seed.values()), _own_rates(own)
        row["low_kbps"], row["high_kbps"] = pooled_interval(own.pooled, ladders)
        row |= zip(TYPICAL, geometric_mean(rates, RUNG_DEVIATION), strict=True)
        # A seed that held every rate is not the worst, but one without any capacity may be.
        bounded = rates[[ladder.estimate().outcome != "above" for ladder in ladders]]
        row["worst_kbps"] = bounded.min() if len(bounded) else math.nan
        noise = 0 if own is first else math.sqrt(2) * RUNG_DEVIATION
        row |= zip(RATIO, geometric_mean(rates / _own_rates(first), noise), strict=True)
        rows.append(row)
    digits = {name: 3 if name in RATIO else 1 for name in COLUMNS}
    return pd.DataFrame(rows, columns=COLUMNS).round(digits)


def seed_table(searches: Mapping[str, Searches]) -> pd.DataFrame:
    rows = [
        (label, seed, *ladder.estimate())
        for label, own in searches.items()
        for seed, ladder in own.by_seed.items()
    ]
    return pd.DataFrame(rows, columns=SEED_COLUMNS).round(1)


def _own_rates(searches: Searches) -> Array:
    return np.array([ladder.estimate().rate_kbps for ladder in searches.by_seed.values()])
