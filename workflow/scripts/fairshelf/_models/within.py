"""Least squares and two-stage least squares with store effects, robust to shocks common to all stores."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairshelf._models.ols import long_run_outer, ols

MEAN_ERROR = 0.25
"""Before the data, the mean cross elasticity is taken to be zero, give or take this."""


@dataclass(frozen=True)
class WithinFit:
    coefficients: pd.Series
    covariance: pd.DataFrame
    freedom: int
    first_stage_f: float
    """The instruments' strength for the first endogenous regressor, given the others. NaN without instruments."""


def demeaned(columns: pd.DataFrame, stores: np.ndarray) -> pd.DataFrame:
    values = columns.to_numpy(float)
    means = np.stack([np.bincount(stores, column) for column in values.T], axis=1) / np.bincount(stores)[:, None]
    return pd.DataFrame(values - means[stores], columns=columns.columns)


def independent(columns: pd.DataFrame) -> list[str]:
    """Return the columns that add something to those before them."""
    cross, kept = columns.to_numpy().T @ columns.to_numpy(), []
    sizes = np.diag(cross).copy()
    for place, name in enumerate(columns):
        if cross[place, place] > 1e-8 * sizes[place] + 1e-16 * len(columns):
            cross -= np.outer(cross[place], cross[place]) / cross[place, place]
            kept.append(name)
    return kept


def fit_within(
    y: pd.Series, x: pd.DataFrame, instruments: pd.DataFrame | None, steps: np.ndarray, lags: int
) -> WithinFit:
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
    return WithinFit(
        pd.Series(coefficients, x.columns), pd.DataFrame(covariance, x.columns, x.columns), freedom, strength
    )


@dataclass(frozen=True)
class Prior:
    """What a shop's cross elasticities have in common."""

    mean: float
    mean_variance: float
    spread: float


def common_prior(estimates: np.ndarray, variances: np.ndarray) -> Prior:
    """Return the mean and spread under which these estimates are likeliest. On thin data the mean stays near zero."""
    spreads = np.geomspace(0.05, 3, 60)[:, None]
    weights = 1 / (spreads**2 + variances)
    precision = weights.sum(axis=1) + 1 / MEAN_ERROR**2
    means = weights @ estimates / precision
    deviance = weights @ estimates**2 - precision * means**2 - np.log(weights).sum(axis=1) + np.log(precision)
    best = deviance.argmin()
    return Prior(means[best], 1 / precision[best], spreads[best, 0])


def shrunk(fit: WithinFit, names: list[str], prior: Prior) -> WithinFit:
    """Pull the named coefficients towards the prior, as far as their errors allow, and adjust the rest to match."""
    linked = fit.covariance[names].to_numpy()
    gain = linked @ np.linalg.inv(fit.covariance.loc[names, names].to_numpy() + prior.spread**2 * np.eye(len(names)))
    coefficients = fit.coefficients - gain @ (fit.coefficients[names].to_numpy() - prior.mean)
    covariance = fit.covariance - gain @ linked.T + prior.mean_variance * np.outer(gain.sum(axis=1), gain.sum(axis=1))
    return WithinFit(coefficients, covariance, fit.freedom, fit.first_stage_f)
