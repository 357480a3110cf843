"""The priors that steady a slow seller's fit. See "Step 4: the regression" in docs/demand.md.

An elasticity that is reported leaves out its own prior, and is shrunk afterwards by spreads that the data give.
"""

import numpy as np

from fairshelf._numerics.ols import times
from fairshelf._settings.shelf_fitting import Demand
from fairshelf._shop.demand.averages import group_totals
from fairshelf._shop.demand.regression import FLAT_PRECISION, Prior, Regression
from fairshelf._shop.demand.terms import kind_of

PRIOR_SD = {
    "price": 0.7,
    "deal": 1.0,
    "post_deal": 0.4,
    "promotion": 0.3,
    "rival": 100,
    "trend": 0.1,
    "season": 0.1,
    "lag": 0.15,
    "category": 0.3,
}
"""The standard deviation of a product's coefficient about its group's mean. The manual gives the reason for each."""
GROUP_SD_MULTIPLE = 4
"""A group's mean has a prior of 0 with this many times that deviation, which spans the usual sizes of coefficient."""


def prior_for(regression: Regression, group: np.ndarray, settings: Demand) -> Prior:
    standard_deviation = np.array([PRIOR_SD[kind_of(name)] for name in regression.names])
    precision = standard_deviation**-2.0
    if settings.borrow:
        return Prior(_group_means(regression, precision, group), precision)
    zero = np.zeros((len(group), len(precision)))
    if settings.counts:
        # With no prior at all, a coefficient runs off to infinity if its term is only ever on when nothing sells.
        return Prior(zero, precision / GROUP_SD_MULTIPLE**2)
    return Prior(zero, np.full(len(precision), FLAT_PRECISION))


def _group_means(regression: Regression, precision: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Return the posterior mean of each product's group's coefficients, with the products' own integrated out."""
    prior_precision = np.diag(precision)
    shrinkage = prior_precision @ np.linalg.inv(regression.gram + prior_precision)
    group_precision = group_totals(shrinkage @ regression.gram, group) + prior_precision / GROUP_SD_MULTIPLE**2
    group_moments = group_totals(times(shrinkage, regression.moments), group)
    return times(np.linalg.inv(group_precision), group_moments)[group]
