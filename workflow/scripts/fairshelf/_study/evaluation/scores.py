"""Scores forecasts from many origins. Axes are model, origin and horizon, and values are in dollars."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from scipy.special import stdtr

from fairshelf._settings.study import Backtest
from fairshelf._study.models.recommended import COVERAGES

LEAST_KNOWN = 24
COLUMNS = ["origins", "mape", "mase", "mape_vs_naive", "dm_statistic", "dm_p_value", "coverage_80", "coverage_95"]
Forecasts = dict[str, dict[str, np.ndarray]]
"""By forecaster, the `forecast` from one origin and any intervals."""


def rolling_scores(
    sales: np.ndarray, periods: list[str], settings: Backtest, forecast: Callable[[int, int], Forecasts]
) -> Iterator[tuple[str, dict[str, np.ndarray]]]:
    """Yield each forecaster's scores, over the origins that have a whole horizon after them.

    `forecast` takes the number of months known, and the horizon.
    """
    possible = range(LEAST_KNOWN, len(periods) - settings.horizon + 1)
    known = [months for months in possible if periods[months - 1] >= settings.first_origin]
    made = [forecast(months, settings.horizon) for months in known]
    for name, parts in (made[0] if made else {}).items():
        stacked = {part: np.stack([np.atleast_2d(each[name][part]) for each in made], axis=1) for part in parts}
        yield name, score(sales, known, stacked)


def score(sales: np.ndarray, known: list[int], made: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Return each measure by model and horizon. Horizon 0 stands for all of them.

    `made` has the forecast and any intervals. An origin at which a model could not be fitted is NaN, and is left out.
    """
    forecast = made["forecast"]
    horizon = forecast.shape[2]
    actual = np.stack([sales[:, months : months + horizon] for months in known], axis=1)
    made_one = np.isfinite(forecast).all(axis=2, keepdims=True)
    count = made_one.sum(axis=1)

    def with_overall(values: np.ndarray) -> np.ndarray:
        return np.where(made_one, np.concatenate([values.mean(axis=2, keepdims=True), values], axis=2), 0)

    def mean(values: np.ndarray) -> np.ndarray:
        return _ratio(with_overall(values).sum(axis=1), count)

    error = np.abs(forecast - actual)
    loss, naive_loss = 100 * error / actual, 100 * np.abs(sales[:, np.array(known) - 1, None] - actual) / actual
    scale = np.stack([np.abs(np.diff(sales[:, :months])).mean(axis=1) for months in known], axis=1)
    gain = mean(loss - naive_loss)
    centred = np.where(made_one, with_overall(loss - naive_loss) - gain[:, None], 0)
    statistic, p_value = diebold_mariano(gain, centred, count, np.r_[horizon, 1 : horizon + 1])
    scores = {
        "origins": count,
        "mape": mean(loss),
        "mase": mean(_ratio(error, scale[..., None])),
        "mape_vs_naive": _ratio(mean(loss), mean(naive_loss)),
        "dm_statistic": statistic,
        "dm_p_value": p_value,
    }
    for level in COVERAGES:
        scores[f"coverage_{level}"] = np.full_like(gain, np.nan)
        if f"low_{level}" in made:
            inside = (made[f"low_{level}"] <= actual) & (actual <= made[f"high_{level}"])
            scores[f"coverage_{level}"] = 100 * mean(inside)
    return scores


def diebold_mariano(
    mean: np.ndarray, centred: np.ndarray, count: np.ndarray, horizons: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Test a mean difference in loss, with Harvey, Leybourne and Newbold's correction. Below zero beats naive.

    Errors h months ahead overlap, so h - 1 autocovariances count. Their plain sum can be negative and Bartlett's is
    biased low, so the larger of the two is used.
    """
    plain = np.square(centred).sum(axis=1)
    tapered = plain.copy()
    for lag in range(1, min(horizons.max(), centred.shape[1])):
        both_sides = 2 * (centred[:, lag:] * centred[:, :-lag]).sum(axis=1)
        plain += both_sides * (lag < horizons)
        tapered += both_sides * np.maximum(1 - lag / horizons, 0)
    variance = np.maximum(plain, tapered)
    correction = np.where(count > horizons, (count - horizons) * (count - horizons + 1), np.nan)
    statistic = mean * np.sqrt(_ratio(correction, np.where(variance > 1e-18, variance, 0)))
    return statistic, 2 * stdtr(np.maximum(count - 1, 1), -np.abs(statistic))


def no_scores() -> pd.DataFrame:
    """The table of a backtest that has no origin."""
    text = dict.fromkeys(["region", "model", "scope", "basis", "basket", "product"], "str")
    kinds = text | {"horizon": int, "given_future_prices": bool} | dict.fromkeys(COLUMNS, float) | {"origins": int}
    return pd.DataFrame(columns=list(kinds)).astype(kinds)


def _ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return top / np.where(bottom > 0, bottom, np.nan)
