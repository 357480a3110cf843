"""Least squares and two-stage least squares with store effects, robust to shocks common to all stores."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairshelf._numerics.ols import long_run_outer, ols


@dataclass(frozen=True)
class RobustFit:
    coefficients: pd.Series
    covariance: pd.DataFrame
    freedom: int
    first_stage_f: float
    """The instruments' strength for the first endogenous regressor, given the others. NaN without instruments."""


def demeaned(columns: pd.DataFrame, stores: np.ndarray) -> pd.DataFrame:
    return (columns - columns.groupby(stores).transform("mean")).reset_index(drop=True)


def independent(columns: pd.DataFrame) -> list[str]:
    """Return the columns that add something to those before them."""
    cross, kept = columns.to_numpy().T @ columns.to_numpy(), []
    sizes = np.diag(cross).copy()
    for place, name in enumerate(columns):
        if cross[place, place] > 1e-8 * sizes[place] + 1e-16 * len(columns):
            cross -= np.outer(cross[place], cross[place]) / cross[place, place]
            kept.append(name)
    return kept


def fit_demeaned(
    y: pd.Series, x: pd.DataFrame, instruments: pd.DataFrame | None, steps: np.ndarray, lags: int
) -> RobustFit:
    """Fit demeaned data. `instruments` has the exogenous columns of `x` too, under the same names.

    The errors are Driscoll and Kraay's: scores are summed over the stores of each period, and may be correlated up to
    `lags` periods apart. For one store and no lags they are HC1.
    """
    regressors = fitted = x.to_numpy()
    if instruments is not None:
        z = instruments.to_numpy()
        fitted = z @ np.linalg.lstsq(z, regressors)[0]
    regression = ols(fitted[None], y.to_numpy()[None])
    coefficients, bread = regression.coefficients[0], regression.bread[0]
    periods = len(np.unique(steps))
    freedom = periods - x.shape[1] - 1

    def variance(scores: np.ndarray) -> np.ndarray:
        by_period = np.stack([np.bincount(steps, column) for column in scores.T], axis=1)
        return long_run_outer(by_period, lags) * periods / freedom

    influence = fitted @ bread
    covariance = variance(influence * (y.to_numpy() - regressors @ coefficients)[:, None])
    strength = np.nan
    if instruments is not None:
        # The robust F of what the instruments explain of this regressor alone, after Sanderson and Windmeijer.
        first = next(place for place, name in enumerate(x) if name not in instruments)
        unexplained = (regressors - fitted) @ bread[first]
        noise = variance((influence[:, first] * unexplained)[:, None])[0, 0]
        strength = (
            bread[first, first] ** 2 / max(noise, 1e-30 * bread[first, first] ** 2) / (z.shape[1] - x.shape[1] + 1)
        )
    return RobustFit(
        pd.Series(coefficients, x.columns), pd.DataFrame(covariance, x.columns, x.columns), freedom, strength
    )
