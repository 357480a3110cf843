"""Pulls cross elasticities towards what they have in common."""

from dataclasses import dataclass

import numpy as np

from fairshelf._numerics.fixed_effects import RobustFit

MEAN_ERROR = 0.25
"""Before the data, the mean cross elasticity is taken to be zero, give or take this."""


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


def shrunk(fit: RobustFit, names: list[str], prior: Prior) -> RobustFit:
    """Pull the named coefficients towards the prior, as far as their errors allow, and adjust the rest to match."""
    linked = fit.covariance[names].to_numpy()
    gain = linked @ np.linalg.inv(fit.covariance.loc[names, names].to_numpy() + prior.spread**2 * np.eye(len(names)))
    coefficients = fit.coefficients - gain @ (fit.coefficients[names].to_numpy() - prior.mean)
    covariance = fit.covariance - gain @ linked.T + prior.mean_variance * np.outer(gain.sum(axis=1), gain.sum(axis=1))
    return RobustFit(coefficients, covariance, fit.freedom, fit.first_stage_f)
