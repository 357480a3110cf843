"""Tests the model on the shop's own past, fitted without its last months."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fairshelf._numerics.gaps import ratio, shifted
from fairshelf._shop.demand import baseline
from fairshelf._shop.demand.terms import Terms

LAST_WEEKS = 26
LEAST_PRODUCTS = 3
OWN_SPREAD = 0.5
"""How far an elasticity may lie from what was predicted, which keeps one best seller from deciding the slope."""
_KINDS = {"holdout_rows": int, "model_wape": float, "naive_wape": float, "product": "str"}
UNTESTED = pd.DataFrame(columns=list(_KINDS)).astype(_KINDS)


def accuracy(terms: Terms, coefficients: np.ndarray, held_out: int) -> pd.DataFrame:
    """Compare errors in the last steps, as a share of units sold, with those of repeating the period before.

    The level is brought up to date each week, as a weekly run would have it.
    """
    steps, week = terms.units.shape[2], max(1, round(terms.steps_a_week))
    lift, forecast = baseline.lifts(terms, coefficients, terms.nominal[..., -1]), np.zeros(terms.units.shape)
    for start in range(steps - held_out, steps, week):
        units, usable, known = (values[..., :start] for values in (terms.units, terms.usable, lift))
        ahead = slice(start, start + week)
        forecast[..., ahead] = baseline.level(units, usable, known, terms.steps_a_week)[..., None] * lift[..., ahead]
    tested = terms.usable & shifted(terms.usable, 1, False) & (forecast > 0)
    sold = (terms.units * tested).sum(axis=(1, 2))
    table = pd.DataFrame({"holdout_rows": tested.sum(axis=(1, 2))})
    for name, made in (("model_wape", forecast), ("naive_wape", shifted(terms.units, 1, 0))):
        table[name] = 100 * ratio((np.abs(made - terms.units) * tested).sum(axis=(1, 2)), sold, np.nan)
    return table


def found_on_predicted(predicted: pd.Series, later: pd.DataFrame, first_period: str | None) -> pd.DataFrame:
    """Regress what the last months' price changes did to units on what the earlier elasticities said they would.

    `later` has the evidence of those months alone, so each product weighs by what its changes could show.
    """
    tested = predicted.notna() & np.isfinite(later["price_variance"])
    x, y, weight = predicted[tested], later["price"][tested], 1 / (later["price_variance"][tested] + OWN_SPREAD**2)
    row = {
        "first_period": first_period,
        "products": tested.sum(),
        "price_changes": later["price_changes"][tested].sum(),
    }
    slope = reach = np.nan
    if tested.sum() >= LEAST_PRODUCTS:
        information = (weight * x**2).sum()
        slope = (weight * x * y).sum() / information
        scatter = np.square(weight * x * (y - slope * x)).sum() * len(x) / (len(x) - 1)
        reach = stdtrit(len(x) - 1, 0.975) * np.sqrt(max(information, scatter)) / information
    return pd.DataFrame([row | {"slope": slope, "low": slope - reach, "high": slope + reach}]).astype(
        {"first_period": "str"}
    )
