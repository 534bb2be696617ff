"""capacity.csv and capacity_by_seed.csv. docs/reference/tables.md explains their columns."""

from collections.abc import Mapping

import pandas as pd

from csrap_sched.study.capacity.intervals import pooled_interval, ratio, typical
from csrap_sched.study.capacity.searches import Searches

POOLED = "scheduler", "outcome", "rate_kbps", "low_kbps", "high_kbps", "held_kbps", "broke_kbps"
TYPICAL = "typical_kbps", "typical_low_kbps", "typical_high_kbps"
RATIO = "ratio", "ratio_low", "ratio_high"
COLUMNS = (*POOLED, *TYPICAL, "worst_kbps", *RATIO)
SEED_COLUMNS = "scheduler", "seed", "outcome", "rate_kbps", "held_kbps", "broke_kbps"


def capacity_table(searches: Mapping[str, Searches]) -> pd.DataFrame:
    """A row per scheduler. Ratios are to the first."""
    estimates = [_estimates(own) for own in searches.values()]
    rows = []
    for (label, own), by_seed in zip(searches.items(), estimates, strict=True):
        row = {"scheduler": label, **own.pooled.estimate()._asdict()}
        row["low_kbps"], row["high_kbps"] = pooled_interval(own.pooled, [*own.by_seed.values()])
        row |= zip(TYPICAL, typical(by_seed), strict=True)
        # A seed that held every rate is not the worst, but one without any capacity may be.
        row["worst_kbps"] = by_seed["rate_kbps"][by_seed["outcome"] != "above"].min(skipna=False)
        row |= zip(RATIO, ratio(by_seed, estimates[0]), strict=True)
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


def _estimates(searches: Searches) -> pd.DataFrame:
    return pd.DataFrame(ladder.estimate() for ladder in searches.by_seed.values())
