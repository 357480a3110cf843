"""Shrinks each product's estimate towards its category's, and that towards the shop's.

    estimate ~ N(product, variance)    product ~ N(category, within²)    category ~ N(shop, between²)

The two spreads are estimated from the data, and the answer is averaged over those that the data leave possible.
"""

import numpy as np
import pandas as pd

SHOP_ERROR = 5
"""Before the data, the shop's elasticity is 0, give or take this."""
USUAL_SPREAD = 0.6
"""Before the data, each spread is this, give or take a factor of 2."""
_WITHIN, _BETWEEN = (grid.reshape(-1, 1) for grid in np.meshgrid(*[np.geomspace(0.1, 4, 20)] * 2))


def borrowed(estimates: pd.Series, variances: pd.Series, categories: pd.Series) -> pd.DataFrame:
    """Return each product's `mean`, its `own_weight`, and its category's mean and error.

    Its error comes in three independent parts: its own, one that its category shares, and one that all share.
    """
    category = pd.factorize(categories, use_na_sentinel=False)[0]
    variance = variances.to_numpy(float)
    value = np.where(np.isfinite(variance), estimates, 0)

    # Rows are pairs of spreads. First what each category's products say of it, then what the categories say of all.
    weight = 1 / (variance + _WITHIN**2)
    precision, total = (np.stack([np.bincount(category, row) for row in each]) for each in (weight, weight * value))
    trust = 1 / (1 + precision * _BETWEEN**2)
    shop_variance = 1 / ((trust * precision).sum(axis=1, keepdims=True) + SHOP_ERROR**-2)
    shop = shop_variance * (trust * total).sum(axis=1, keepdims=True)

    deviance = (weight * value**2 - np.log(np.where(weight > 0, weight, 1))).sum(axis=1, keepdims=True)
    deviance -= (np.log(trust) + trust * (_BETWEEN * total) ** 2).sum(axis=1, keepdims=True)
    deviance -= shop**2 / shop_variance + np.log(shop_variance)
    deviance += (np.log2(_WITHIN / USUAL_SPREAD)) ** 2 + (np.log2(_BETWEEN / USUAL_SPREAD)) ** 2
    chance = np.exp((deviance.min() - deviance) / 2)[:, 0]
    chance /= chance.sum()

    centre = (trust * (shop + _BETWEEN**2 * total))[:, category]
    in_category, in_shop = (trust * _BETWEEN**2)[:, category], (trust**2 * shop_variance)[:, category]
    own = weight * _WITHIN**2
    means = own * value + (1 - own) * centre
    mean, category_mean = chance @ means, chance @ centre
    columns = {
        "mean": mean,
        "own_weight": chance @ own,
        "own_error": np.sqrt(chance @ ((1 - own) * _WITHIN**2 + (means - mean) ** 2)),
        "category_error": np.sqrt(chance @ ((1 - own) ** 2 * in_category)),
        "shop_error": np.sqrt(chance @ ((1 - own) ** 2 * in_shop)),
        "category_mean": category_mean,
        "category_mean_error": np.sqrt(chance @ (in_category + in_shop + (centre - category_mean) ** 2)),
    }
    return pd.DataFrame(columns, estimates.index).where(np.full((len(value), 7), np.isfinite(variance).any()))


def alone(estimates: pd.Series, variances: pd.Series) -> pd.DataFrame:
    """Return the same columns with nothing borrowed."""
    table = pd.DataFrame({"mean": estimates, "own_weight": 1.0, "own_error": np.sqrt(variances)})
    table = table.assign(category_error=0.0, shop_error=0.0).where(np.isfinite(variances), axis=0)
    return table.assign(category_mean=np.nan, category_mean_error=np.nan)


def common_mean(estimates: pd.Series, variances: pd.Series, prior_error: float) -> tuple[float, float]:
    """Return the mean of estimates that may truly differ a little, and its error. On thin data it stays near 0."""
    known = np.isfinite(variances)
    values, spreads = estimates[known].to_numpy(), np.geomspace(0.03, 1, 30)[:, None]
    weights = 1 / (spreads**2 + variances[known].to_numpy())
    precision = weights.sum(axis=1) + prior_error**-2
    means = weights @ values / precision
    best = (weights @ values**2 - precision * means**2 - np.log(weights).sum(axis=1) + np.log(precision)).argmin()
    return means[best], precision[best] ** -0.5
