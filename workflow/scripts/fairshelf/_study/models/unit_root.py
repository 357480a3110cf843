"""The augmented Dickey-Fuller test with a constant and lags chosen by AIC, for many series at once."""

import math

import numpy as np
from scipy.special import ndtr

from fairshelf._numerics.ols import Ols, errors, ols


def adf(series: np.ndarray) -> dict[str, np.ndarray]:
    """Test each row. This is statsmodels' `adfuller` at its defaults, at a small part of the cost."""
    length = series.shape[1]
    longest = min(math.ceil(12 * (length / 100) ** 0.25), length // 2 - 2)
    rows = length - 1 - longest
    with np.errstate(divide="ignore", invalid="ignore"):
        aic = [rows * np.log(_regression(series, lags, longest).rss) + 2 * lags for lags in range(longest + 1)]
        chosen = np.nan_to_num(aic, nan=np.inf).argmin(axis=0)
        statistic = np.empty(len(series))
        for lags in np.unique(chosen):
            statistic[chosen == lags] = _statistic(series[chosen == lags], lags)
        one_lag = _p_value(_statistic(series, 1))
    return {"statistic": statistic, "p_value": _p_value(statistic), "lags": chosen, "p_value_one_lag": one_lag}


def _statistic(series: np.ndarray, lags: int) -> np.ndarray:
    fit = _regression(series, lags, lags)
    return fit.coefficients[:, 1] / errors(fit.covariance)[:, 1]


def _regression(series: np.ndarray, lags: int, start: int) -> Ols:
    changes = np.diff(series)
    end = changes.shape[1]
    earlier = [changes[:, start - lag : end - lag] for lag in range(1, lags + 1)]
    return ols(np.dstack([np.ones_like(changes[:, start:]), series[:, start:-1], *earlier]), changes[:, start:])


def _p_value(statistic: np.ndarray) -> np.ndarray:
    """MacKinnon's (1994) approximation, for one series with a constant."""
    t = np.clip(statistic, -18.83, 2.74)
    left, right = [2.1659, 1.4412, 0.038269], [1.7339, 0.93202, -0.12745, -0.010368]
    return ndtr(np.where(t <= -1.61, np.polyval(left[::-1], t), np.polyval(right[::-1], t)))
