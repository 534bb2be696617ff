"""How far a mean over seeds can be trusted."""

import numpy as np
import pandas as pd
from scipy.special import betaincinv, stdtrit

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
