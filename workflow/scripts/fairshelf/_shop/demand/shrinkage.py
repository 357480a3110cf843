"""Shrinks each product's estimate towards its category's, and that towards the shop's.

    estimate ~ N(product, variance)    product ~ N(category, within²)    category ~ N(shop, between²)

Given the two standard deviations the posterior is normal. It is averaged over a grid of them, each pair weighted by its
posterior probability. See "Shrinkage" in docs/demand.md.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

SHOP_PRIOR_SD = 5
"""The shop's mean elasticity has a prior of 0 with this standard deviation, which presumes not even its sign."""
SPREAD_PRIOR_MEDIAN = 0.6
"""The standard deviations within and between categories have a log-normal prior: this, give or take a factor of 2."""
SPREAD_GRID = (0.1, 4, 20)
"""The values of each that are tried: the first, the last and how many, in equal ratios. They span 99% of the prior."""
DIVERSION_SPREAD_GRID = (0.03, 1, 30)
"""The values tried for the standard deviation of the groups' diversion ratios, which are shares and so under 1."""
_PRODUCTS_AT_ONCE = 500
_NEGLIGIBLE = 1e-20
"""A pair of the grid that is this much less likely than the likeliest changes no digit."""


@dataclass(frozen=True)
class _Conditional:
    """The posterior given the two standard deviations. Arrays are by pair of those, and then by product."""

    deviance: np.ndarray
    """By pair alone: -2 times the log of the marginal likelihood, up to a constant."""
    own_weight: np.ndarray
    category_mean: np.ndarray
    category_variance: np.ndarray
    """That of the category's mean, if the shop's were known."""
    shop_variance: np.ndarray
    """What the error in the shop's mean adds to that."""


def shrunk(
    estimates: pd.Series, variances: pd.Series, categories: pd.Series, shop_prior_sd: float = SHOP_PRIOR_SD
) -> pd.DataFrame:
    """Return each product's posterior `mean`, its `own_weight`, and its category's mean and error.

    Its error comes in three independent parts: its own, one that its category shares, and one that all share. If no
    product has an estimate, everything is NaN.
    """
    category, _ = pd.factorize(categories, use_na_sentinel=False)
    variance = variances.to_numpy(float)
    estimate = np.where(np.isfinite(variance), estimates, 0)
    within, between = _spread_grid()

    def conditional(pairs: np.ndarray) -> _Conditional:
        return _conditional_posterior(estimate, variance, category, within[pairs], between[pairs], shop_prior_sd)

    # The whole grid for each product would be most of a chain's memory, and its many products leave few pairs likely.
    by_turns = np.array_split(np.arange(len(within)), min(1 + len(estimate) // _PRODUCTS_AT_ONCE, len(within)))
    prior_deviance = np.log2(within / SPREAD_PRIOR_MEDIAN) ** 2 + np.log2(between / SPREAD_PRIOR_MEDIAN) ** 2
    deviance = np.concatenate([conditional(pairs).deviance for pairs in by_turns]) + prior_deviance[:, 0]
    probability = np.exp((deviance.min() - deviance) / 2)
    likely = np.flatnonzero(~(probability < _NEGLIGIBLE))
    probability = probability[likely] / probability[likely].sum()
    given = conditional(likely)

    shrinkage = 1 - given.own_weight
    conditional_mean = given.own_weight * estimate + shrinkage * given.category_mean
    mean = probability @ conditional_mean
    category_mean = probability @ given.category_mean
    # By the law of total variance, the spread of a mean over the grid adds to its variance.
    own_variance = shrinkage * within[likely] ** 2 + (conditional_mean - mean) ** 2
    category_mean_variance = given.category_variance + given.shop_variance + (given.category_mean - category_mean) ** 2
    posterior = pd.DataFrame(
        {
            "mean": mean,
            "own_weight": probability @ given.own_weight,
            "own_error": np.sqrt(probability @ own_variance),
            "category_error": np.sqrt(probability @ (shrinkage**2 * given.category_variance)),
            "shop_error": np.sqrt(probability @ (shrinkage**2 * given.shop_variance)),
            "category_mean": category_mean,
            "category_mean_error": np.sqrt(probability @ category_mean_variance),
        },
        estimates.index,
    )
    return posterior if np.isfinite(variance).any() else posterior * np.nan


def unshrunk(estimates: pd.Series, variances: pd.Series) -> pd.DataFrame:
    """Return the same columns for products that stand alone."""
    own = pd.DataFrame(
        {
            "mean": estimates,
            "own_weight": 1.0,
            "own_error": np.sqrt(variances),
            "category_error": 0.0,
            "shop_error": 0.0,
            "category_mean": np.nan,
            "category_mean_error": np.nan,
        }
    )
    return own.where(np.isfinite(variances), axis=0)


def random_effects_mean(estimates: pd.Series, variances: pd.Series, prior_sd: float) -> tuple[float, float]:
    """Return the mean of estimates whose true values differ, and its error. Its prior is 0, give or take `prior_sd`.

    How far they differ is chosen from a grid, by marginal likelihood.
    """
    is_known = np.isfinite(variances)
    estimate = estimates[is_known].to_numpy()
    spread = np.geomspace(*DIVERSION_SPREAD_GRID)[:, None]
    weights = 1 / (spread**2 + variances[is_known].to_numpy())
    precision = weights.sum(axis=1) + prior_sd**-2
    mean = weights @ estimate / precision
    deviance = weights @ estimate**2 - precision * mean**2 - np.log(weights).sum(axis=1) + np.log(precision)
    best = deviance.argmin()
    return mean[best], precision[best] ** -0.5


def _spread_grid() -> tuple[np.ndarray, np.ndarray]:
    """Return every pair of `within` and `between`, as two columns."""
    values = np.geomspace(*SPREAD_GRID)
    within, between = np.meshgrid(values, values)
    return within.reshape(-1, 1), between.reshape(-1, 1)


def _conditional_posterior(
    estimate: np.ndarray,
    variance: np.ndarray,
    category: np.ndarray,
    within: np.ndarray,
    between: np.ndarray,
    shop_prior_sd: float,
) -> _Conditional:
    # Upwards: what its products say of each category, and then what the categories say of the shop.
    weight = 1 / (variance + within**2)
    category_precision = _sums_by_category(weight, category)
    category_total = _sums_by_category(weight * estimate, category)
    category_shrinkage = 1 / (1 + category_precision * between**2)
    shop_variance = 1 / ((category_shrinkage * category_precision).sum(axis=1, keepdims=True) + shop_prior_sd**-2)
    shop_mean = shop_variance * (category_shrinkage * category_total).sum(axis=1, keepdims=True)

    product_deviance = weight * estimate**2 - np.log(np.where(weight > 0, weight, 1))
    category_deviance = -np.log(category_shrinkage) - category_shrinkage * (between * category_total) ** 2
    shop_deviance = -np.log(shop_variance) - shop_mean**2 / shop_variance

    # Downwards: each category's mean, given the shop's.
    category_mean = category_shrinkage * (shop_mean + between**2 * category_total)
    return _Conditional(
        deviance=product_deviance.sum(axis=1) + category_deviance.sum(axis=1) + shop_deviance[:, 0],
        own_weight=weight * within**2,
        category_mean=category_mean[:, category],
        category_variance=(category_shrinkage * between**2)[:, category],
        shop_variance=(category_shrinkage**2 * shop_variance)[:, category],
    )


def _sums_by_category(values: np.ndarray, category: np.ndarray) -> np.ndarray:
    membership = sparse.csr_array((np.ones(len(category)), (np.arange(len(category)), category)))
    return values @ membership
