"""The recommended forecast: a smoothed level that grows at half its past rate.

It is a close relative of the Theta method. It uses no prices, which add nothing to a forecast of total sales, and its
constants are the same for every series.
"""

import numpy as np
from scipy.special import ndtri

SMOOTHING = 0.7
"""The weight of the newest month in the level."""
GROWTH_SHARE = 0.5
SEASONAL = 0.4
"""Monthly changes that correlate this much with those of a year before show a seasonal series."""
COVERAGES = (80, 95)


def recommended(history: np.ndarray, horizon: int) -> dict[str, np.ndarray]:
    """Forecast log sales from at least 24 months. Return the `forecast`, and `low_80` to `high_95`."""
    months = len(history)
    seasons = np.resize(_seasons(history), months + horizon)
    y = history - seasons[:months]
    growth = (y[-1] - y[0]) / (months - 1)
    level = y[0]
    for value in y[1:]:
        level = SMOOTHING * value + (1 - SMOOTHING) * (level + growth)
    ahead = np.arange(1, horizon + 1)
    forecast = level + GROWTH_SHARE * growth * ahead + seasons[months:]

    # The variance runs through its past values at 1 and 12 months. Medians keep a shock like 2020's from setting it.
    month, year = (np.median(np.abs(y[h:] - y[:-h] - GROWTH_SHARE * growth * h)) / ndtri(0.75) for h in (1, 12))
    spread = np.sqrt(month**2 + (ahead - 1) * max(year**2 - month**2, month**2) / 11)
    bounds = {
        f"{end}_{coverage}": forecast + sign * ndtri(0.5 + coverage / 200) * spread
        for coverage in COVERAGES
        for end, sign in (("low", -1), ("high", 1))
    }
    return {"forecast": forecast, **bounds}


def _seasons(history: np.ndarray) -> np.ndarray:
    """Return twelve seasonal effects from the first month on, all zero for a series with no seasons."""
    changes = np.diff(history)
    ranks = changes.argsort().argsort()
    least = max(SEASONAL, 2.5 / np.sqrt(len(ranks) - 12))
    if changes.std() < 1e-12 or np.corrcoef(ranks[12:], ranks[:-12])[0, 1] < least:
        return np.zeros(12)
    trend = np.convolve(history, np.r_[0.5, np.ones(11), 0.5] / 12, mode="valid")
    departures = history[6:-6] - trend
    return np.roll([np.median(departures[month::12]) for month in range(12)], 6)
