"""Tests the model on the last months, which it was fitted without.

See "The test on the shop's own past" in docs/demand.md.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fairshelf._numerics.gaps import ratio, shifted
from fairshelf._shop.demand.baseline import baseline_units, lifts
from fairshelf._shop.demand.sample import Sample
from fairshelf._shop.demand.stages import StagedFit
from fairshelf._shop.periods import periods_in

TEST_WEEKS = 26
"""Regular prices move a few times a year, so it takes half a year for most products to have a change to test."""
MAX_TEST_PART = 3
"""The test takes at most one period in this many, which leaves most of a short export to fit."""
MAX_HOLDOUT_PART = 5
"""The forecasts take at most one period in this many, for the same reason."""
MIN_TESTED_PRODUCTS = 3
"""With fewer, the slope's error has hardly a degree of freedom."""
PREDICTION_SD = 0.5
"""How far a true elasticity may lie from its prediction. It keeps one best seller from deciding the slope."""
_UPPER_QUANTILE = 0.975


@dataclass(frozen=True)
class Split:
    first_test_period: int
    """The training sample is the periods before it."""
    holdout_periods: int
    """The last periods, on which forecasts are scored. All of them are in the test sample."""


def split_of(calendar: pd.DataFrame, holdout_weeks: int) -> Split:
    periods = len(calendar) - 1
    holdout_periods = min(periods_in(calendar, holdout_weeks), periods // MAX_HOLDOUT_PART)
    test_periods = min(periods_in(calendar, TEST_WEEKS), periods // MAX_TEST_PART)
    return Split(periods - max(test_periods, holdout_periods), holdout_periods)


def forecast_errors(sample: Sample, trained: StagedFit, holdout_periods: int, products: pd.Index) -> pd.DataFrame:
    """Return `FORECAST_ERRORS`. The baseline is brought up to date each week, as a weekly run would have it."""
    periods = len(sample.dates)
    lift = lifts(sample, trained.coefficients, trained.persistence, sample.nominal_price[..., -1])
    forecast = np.zeros(sample.units.shape)
    for start in range(periods - holdout_periods, periods, sample.week):
        past = np.s_[..., :start]
        ahead = np.s_[..., start : start + sample.week]
        baseline = baseline_units(sample.units[past], sample.is_usable[past], lift[past], sample.periods_per_week)
        forecast[ahead] = baseline[..., None] * lift[ahead]

    is_scored = sample.is_usable & shifted(sample.is_usable, 1, False) & (forecast > 0)
    units_sold = (sample.units * is_scored).sum(axis=(1, 2))

    def wape(predicted: np.ndarray) -> np.ndarray:
        absolute_error = (np.abs(predicted - sample.units) * is_scored).sum(axis=(1, 2))
        return 100 * ratio(absolute_error, units_sold, np.nan)

    return pd.DataFrame(
        {
            "product": products,
            "holdout_rows": is_scored.sum(axis=(1, 2)),
            "model_wape": wape(forecast),
            "naive_wape": wape(shifted(sample.units, 1, 0)),
        }
    )


def calibration(predicted: pd.Series, test_estimates: pd.DataFrame, first_period: str) -> pd.DataFrame:
    """Return `BACKTEST`: the regression, through the origin, of the test sample's elasticities on those predicted.

    Both are indexed by line. Each line weighs by what its price changes in the test sample could show.
    """
    is_tested = predicted.notna() & np.isfinite(test_estimates["price_variance"])
    tested = test_estimates[is_tested]
    prediction = predicted[is_tested]
    count = len(tested)

    slope = np.nan
    half_width = np.nan
    if count >= MIN_TESTED_PRODUCTS:
        weight = 1 / (tested["price_variance"] + PREDICTION_SD**2)
        information = (weight * prediction**2).sum()
        slope = (weight * prediction * tested["price"]).sum() / information
        scores = weight * prediction * (tested["price"] - slope * prediction)
        score_variance = np.square(scores).sum() * count / (count - 1)
        # This is the larger of the model-based standard error and HC1.
        standard_error = np.sqrt(max(information, score_variance)) / information
        half_width = stdtrit(count - 1, _UPPER_QUANTILE) * standard_error

    row = {
        "first_period": first_period,
        "products": tested["line_products"].sum(),
        "price_changes": tested["line_price_changes"].sum(),
        "slope": slope,
        "low": slope - half_width,
        "high": slope + half_width,
    }
    return pd.DataFrame([row])
