"""What each product's own sales say of its elasticities, before any shrinkage.

See "Long-run elasticities" and "Standard errors" in docs/demand.md.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairshelf._numerics.gaps import fill_gaps, forward_fill, nanmean, ratio
from fairshelf._shop.demand.averages import first_of_each_group
from fairshelf._shop.demand.estimator import Fit
from fairshelf._shop.demand.model import Model, has_lagged_dependent_variable
from fairshelf._shop.demand.regression import Posterior
from fairshelf._shop.demand.sample import NO_RIVAL, Sample
from fairshelf._shop.demand.terms import DEAL, LAG, MAX_PERSISTENCE, PRICE, Coefficients

MAX_VARIANCE = 10_000
"""An elasticity with a standard error of over 100 is not identified: its term does not vary apart from the others."""
MIN_PRICE_CHANGE = 0.001
"""A smaller move in a log price is rounding, and is not counted as a change."""
_MIN_VARIANCE = 1e-12


@dataclass(frozen=True)
class Estimate:
    """By product."""

    value: np.ndarray
    variance: np.ndarray
    """Infinite where the sales say nothing."""


def own_estimates(model: Model, fit: Fit, products: pd.Index) -> pd.DataFrame:
    """Return the columns of `ESTIMATES` that come from one fit."""
    sample = model.sample
    count = len(products)
    price = long_run_estimate(model, fit, PRICE)
    deal = impact_estimate(model, fit, DEAL) if DEAL in fit.terms else Estimate(np.zeros(count), np.full(count, np.inf))

    # A group has one estimate of diversion, which must count once.
    diversion = fit.generated.diversion
    is_first_of_group = np.isin(np.arange(count), first_of_each_group(sample.group))
    return pd.DataFrame(
        {
            "product": products,
            "price": price.value,
            "price_variance": price.variance,
            "deal": deal.value,
            "deal_variance": deal.variance,
            "diversion": diversion.estimate,
            "diversion_variance": np.where(is_first_of_group, diversion.variance, np.inf),
            "persistence": persistence(model, fit.regression.posterior(fit.prior, flat_for=PRICE).mean),
            "first_stage_f": fit.regression.first_stage_f() if sample.instruments else np.nan,
            "price_departure": _price_departure(model),
            "periods_with_sales": (model.is_observed & (sample.units > 0)).any(axis=1).sum(axis=1),
            "observations": model.is_observed.sum(axis=(1, 2)),
            "degrees_of_freedom": fit.regression.degrees_of_freedom,
            "relative_size": sample.relative_size,
            "group_size": np.bincount(sample.group)[sample.group],
        }
    )


def rival_estimates(model: Model, fit: Fit, products: pd.Index) -> pd.DataFrame:
    """Return `RIVAL_ESTIMATES`, which has rows only under `cross: full`."""
    rivals = model.sample.rivals
    values = np.empty(rivals.shape)
    variances = np.empty(rivals.shape)
    for rank, name in enumerate(model.rival_terms.names):
        estimate = long_run_estimate(model, fit, name)
        values[:, rank] = estimate.value
        variances[:, rank] = estimate.variance
    product, column = np.nonzero((rivals != NO_RIVAL) & np.isfinite(variances))
    return pd.DataFrame(
        {
            "product": products[product],
            "price_of": products[rivals[product, column]],
            "elasticity": values[product, column],
            "variance": variances[product, column],
        }
    )


def impact_estimate(model: Model, fit: Fit, term: str) -> Estimate:
    """Return a term's effect within the period: its coefficient, with no prior of its own."""
    posterior = fit.regression.posterior(fit.prior, flat_for=term)
    coefficient = posterior.mean[term]
    return Estimate(coefficient, _variance(model, fit, posterior, {term: np.ones_like(coefficient)}))


def long_run_estimate(model: Model, fit: Fit, term: str) -> Estimate:
    """Return the effect of a lasting change in a term, once it has worked through last period's units."""
    if not has_lagged_dependent_variable(model.settings):
        return impact_estimate(model, fit, term)
    posterior = fit.regression.posterior(fit.prior, flat_for=term)
    carried_over = persistence(model, posterior.mean)
    is_stable = np.abs(carried_over) < MAX_PERSISTENCE
    multiplier = 1 / (1 - np.where(is_stable, carried_over, 0))
    impact = posterior.mean[term]
    gradient = {term: multiplier, LAG: impact * multiplier**2 * _share_with_sales(model)}
    return Estimate(impact * multiplier, np.where(is_stable, _variance(model, fit, posterior, gradient), np.inf))


def persistence(model: Model, coefficients: Coefficients) -> np.ndarray:
    """Return, by product, the share of a price's effect on log units that is carried into the next period."""
    if not has_lagged_dependent_variable(model.settings):
        return np.zeros(len(model.sample.group))
    return coefficients[LAG] * _share_with_sales(model)


def _share_with_sales(model: Model) -> np.ndarray:
    """This is about how far the log of a count follows the log of its mean: a zero cannot fall further."""
    has_sale = model.is_observed & (model.sample.units > 0)
    return ratio(has_sale.sum(axis=(1, 2)), model.is_observed.sum(axis=(1, 2)))


def _variance(model: Model, fit: Fit, posterior: Posterior, gradient: Coefficients) -> np.ndarray:
    model_based, robust = fit.regression.variances(posterior, gradient)
    # A robust variance that rests on a few price changes is often far too small. The model's own is a floor, if the
    # model has estimated its errors' variances.
    has_variances = model.settings.drift or model.settings.counts
    variance = np.maximum(model_based, robust) if has_variances else robust
    return np.where(model_based < MAX_VARIANCE, variance.clip(_MIN_VARIANCE), np.inf)


def _price_departure(model: Model) -> np.ndarray:
    """Return how far each product's last log price lies from its mean, as an average over its stores."""
    last = forward_fill(np.where(model.is_observed, model.own_terms[PRICE], np.nan))[..., -1]
    return np.nan_to_num(nanmean(last))


def price_changes(sample: Sample) -> np.ndarray:
    """Count each product's changes of price, in the store that had the most."""
    prices = fill_gaps(np.where(sample.is_usable, sample.nominal_price, np.nan))
    changed = np.abs(np.diff(np.log(prices))) > MIN_PRICE_CHANGE
    return changed.sum(axis=2).max(axis=1)
