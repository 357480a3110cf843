"""The regressors that depend on the coefficients. See "Step 2: generated regressors" in docs/demand.md."""

from dataclasses import dataclass

import numpy as np

from fairshelf._numerics.gaps import ratio, shifted
from fairshelf._shop.demand.averages import group_sums, mean_over_stores, mean_over_time
from fairshelf._shop.demand.diversion import Diversion, estimate_diversion, full_diversion_effect, unknown_diversion
from fairshelf._shop.demand.error_model import ErrorModel
from fairshelf._shop.demand.model import Model
from fairshelf._shop.demand.terms import CATEGORY, LAG, PRICE, Coefficients

PRODUCT_SHOCK_VARIANCE = 0.01
"""Even a product with no noise strays from its group by about 10%, so none speaks for the whole of it."""
CATEGORY_SHOCK_PRECISION = 10
"""The prior precision of a group's shock, about 30% either way. Where the others say little it stays near 0."""
MAX_PRICE_EFFECT = 5
"""A bound on what prices may do to log units, against overflow in an early iteration. It is a factor of 150."""


@dataclass(frozen=True)
class Generated:
    terms: dict[str, np.ndarray]
    """They take the place of the model's terms of the same names."""
    offset: np.ndarray
    """The part of log units that is taken as known in this iteration."""
    diversion: Diversion


def nothing_generated(model: Model) -> Generated:
    """Return what the first iteration uses, which has no coefficients yet."""
    return Generated({}, np.zeros(1), unknown_diversion(len(model.sample.group)))


def generate(
    model: Model, coefficients: Coefficients, errors: ErrorModel, response: np.ndarray, weights: np.ndarray
) -> Generated:
    """`response` and `weights` are this iteration's, and the rest are from the one before."""
    sample = model.sample
    settings = model.settings
    own_effect = model.own_terms.effect(coefficients)
    price_effect = own_effect + model.rival_terms.effect(coefficients) if model.rival_terms else own_effect

    # By product and period: what prices leave unexplained, and how well it is measured.
    residuals = _period_means(response - price_effect, weights)
    precision = errors.period_precision(weights)
    precision = precision / (1 + PRODUCT_SHOCK_VARIANCE * precision)

    diversion = unknown_diversion(len(sample.group))
    diverted = np.zeros(1)
    if settings.cross == "shrunk":
        exogenous_effect = model.exogenous_own_terms.effect(coefficients) if sample.instruments else own_effect
        full_effect = full_diversion_effect(exogenous_effect, sample)
        full_effect_by_period = mean_over_stores(full_effect, weights)
        diversion = estimate_diversion(residuals, full_effect_by_period, precision, sample)
        diverted = np.multiply(diversion.shrunk[:, None, None], full_effect, out=full_effect)
        residuals = residuals - diversion.shrunk[:, None] * full_effect_by_period

    terms = {}
    offset = diverted
    if settings.category_effect:
        terms[CATEGORY] = _leave_one_out_mean(residuals, precision, sample.group)[:, None]
    if settings.lagged_units and settings.drift:
        terms[LAG], lag_derivative = _lagged_residual(model, price_effect + diverted)
        # The elasticity also acts through the lagged residual. A Gauss-Newton step regresses on the whole derivative,
        # and offsets what that adds at the present elasticity. To leave this out would understate the standard error.
        indirect_derivative = coefficients[LAG][:, None, None] * lag_derivative
        terms[PRICE] = model.own_terms[PRICE] + indirect_derivative
        offset = diverted - coefficients[PRICE][:, None, None] * indirect_derivative
    return Generated(terms, offset, diversion)


def _period_means(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return the means over the stores, each about its own mean. The `values` are overwritten."""
    values -= mean_over_time(values, weights)
    return mean_over_stores(values, weights)


def _leave_one_out_mean(residuals: np.ndarray, precision: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Return, by product and period, the weighted mean residual of the other products in its group."""
    weighted = precision * residuals
    others_total = group_sums(weighted, group) - weighted
    others_precision = group_sums(precision, group) - precision
    return others_total / (others_precision + CATEGORY_SHOCK_PRECISION)


def _lagged_residual(model: Model, price_effect: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return last period's log units net of what prices did to them, and its derivative by the elasticity.

    Units as they are would take over part of the effect of a lasting price.
    """
    is_observed = model.is_observed.astype(float)
    expected = np.exp(price_effect.clip(-MAX_PRICE_EFFECT, MAX_PRICE_EFFECT))
    expected *= ratio(model.mean_units, mean_over_time(expected, is_observed))
    residual = shifted(is_observed * np.log((model.sample.units + 1) / (expected + 1)), 1, 0)
    return residual, shifted(-(is_observed * model.own_terms[PRICE] * expected / (expected + 1)), 1, 0)
