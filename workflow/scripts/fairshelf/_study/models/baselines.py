"""The paper's four baselines. Each takes log sales up to an origin, and returns log forecasts."""

import warnings
from collections.abc import Callable

import numpy as np
from statsmodels.tsa.statespace.sarimax import SARIMAX

Forecaster = Callable[[np.ndarray, int], np.ndarray]


def naive(history: np.ndarray, horizon: int) -> np.ndarray:
    return np.full(horizon, history[-1])


def seasonal_naive(history: np.ndarray, horizon: int) -> np.ndarray:
    return np.resize(history[-12:], horizon)


def arima(history: np.ndarray, horizon: int) -> np.ndarray:
    return _sarimax(history, horizon, (2, 1, 0), (0, 0, 0, 0))


def sarima(history: np.ndarray, horizon: int) -> np.ndarray:
    return _sarimax(history, horizon, (1, 1, 1), (1, 0, 0, 12))


def _sarimax(history: np.ndarray, horizon: int, order: tuple[int, ...], seasonal: tuple[int, ...]) -> np.ndarray:
    # Differencing first and concentrating out the variance give the same likelihood from a smaller problem.
    model = SARIMAX(np.diff(history), order=(order[0], 0, order[2]), seasonal_order=seasonal, concentrate_scale=True)
    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Non-(stationary|invertible) starting|Too few observations to estimate starting"
        )
        try:
            return history[-1] + model.fit(disp=False, cov_type="none").forecast(horizon).cumsum()
        except np.linalg.LinAlgError:
            return np.full(horizon, np.nan)


BASELINES: dict[str, Forecaster] = {"naive": naive, "seasonal_naive": seasonal_naive, "arima": arima, "sarima": sarima}
