"""The entry to the stage, for one batch: what some categories' own sales say. pool.py then joins the batches."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
import pandas as pd

from fairshelf._numerics.gaps import expected_in_empty_runs, nearest_fill
from fairshelf._settings.shelf_fitting import BasePeriod, Demand, FitSettings, RegularPriceSettings
from fairshelf._shop.demand import backtest
from fairshelf._shop.demand.estimator import fit_model
from fairshelf._shop.demand.frames import FORECAST_ERRORS
from fairshelf._shop.demand.model import specify
from fairshelf._shop.demand.nests import nests_of
from fairshelf._shop.demand.sample import Sample, sample_of
from fairshelf._shop.demand.stages import fit_lines, fit_stages
from fairshelf._shop.demand.terms import PRICE, Terms
from fairshelf._shop.demand.today import COEFFICIENT, Today, today_of
from fairshelf._shop.names import SERIES
from fairshelf._shop.panel import Batch, Panel, panels
from fairshelf._shop.prices.find import Prices, find_prices
from fairshelf._shop.prices.patterns import PricingPatterns

MIN_TAGS_SEEN = 0.75
"""A deal that sold nothing leaves no trace, so deals seem to sell far more where fewer of a product's tags are seen."""


@dataclass(frozen=True)
class BatchFit:
    """Each field is the frame that frames.py declares under that name."""

    estimates: pd.DataFrame
    rival_estimates: pd.DataFrame
    forecast_errors: pd.DataFrame
    coefficients: pd.DataFrame

    @classmethod
    def concat(cls, fits: Sequence[Self]) -> Self:
        names = [field.name for field in fields(cls)]
        return cls(**{name: pd.concat([getattr(fit, name) for fit in fits], ignore_index=True) for name in names})


def fit_batch(
    batch: Batch,
    patterns: PricingPatterns,
    price_settings: RegularPriceSettings,
    settings: FitSettings,
    approved: pd.DataFrame | None = None,
) -> tuple[BatchFit, Today]:
    """A panel's prices are found just before its fit, which bounds memory."""

    def of_panel(panel: Panel) -> tuple[BatchFit, Today]:
        prices = find_prices(panel, patterns, price_settings, approved)
        sample = sample_of(panel, prices.regular, settings.demand)
        fit = _fit_panel(panel, prices, sample, settings.demand)
        return fit, today_of(panel, prices, sample, fit.coefficients.set_index("product"))

    fits, todays = zip(*map(of_panel, panels(batch)), strict=True)
    return BatchFit.concat(fits), Today.concat(todays)


def fit_whole_months(
    batch: Batch, patterns: PricingPatterns, settings: FitSettings, approved: pd.DataFrame | None
) -> BatchFit:
    """`batch` is of a shop's `months`, and `approved` are the book's prices `in_whole_months`."""
    sold_by_then = None if approved is None else approved.merge(batch.catalogue[SERIES])
    any_base = RegularPriceSettings(base_period=BasePeriod())  # The user's may lie beyond these months.

    def of_panel(panel: Panel) -> BatchFit:
        prices = find_prices(panel, patterns, any_base, sold_by_then)
        return _fit_panel(panel, prices, sample_of(panel, prices.regular, settings.demand), settings.demand)

    return BatchFit.concat(list(map(of_panel, panels(batch))))


def compile_loops() -> None:
    """Fit a made-up panel, and fill its gaps, so that Numba stores what a real fit will need."""
    shape = (2, 2, 8)
    sample = Sample(
        group=np.zeros(2, int),
        units=np.ones(shape),
        exposure=np.ones(shape),
        is_usable=np.ones(shape, bool),
        nominal_price=np.ones(shape),
        own_terms=Terms.of({PRICE: np.arange(8)}, shape),
        instruments=Terms.of({}, shape),
        rivals=np.zeros((2, 0), int),
        dates=pd.Series(pd.date_range("2000-01-01", periods=8)),
        periods_per_week=1,
    )
    fit_model(specify(sample, Demand()))
    nearest_fill(sample.units)
    expected_in_empty_runs(sample.is_usable, sample.units, sample.is_usable)


def _fit_panel(panel: Panel, prices: Prices, sample: Sample, settings: Demand) -> BatchFit:
    nests = nests_of(panel, prices, settings)
    fit = fit_stages(sample, nests, panel.products, settings)

    tags_seen = (prices.regular.tag_was_seen & sample.is_usable).sum(axis=(1, 2))
    observations = sample.is_usable.sum(axis=(1, 2))
    has_hidden_deals = np.bincount(nests.line, tags_seen) < MIN_TAGS_SEEN * np.bincount(nests.line, observations)
    by_sample = [fit.estimates.assign(sample="full")]
    forecast_errors = FORECAST_ERRORS.empty()

    if panel.is_backtested:
        split = backtest.split_of(panel.calendar, settings.holdout)
        trained = fit_stages(sample.between(0, split.first_test_period), nests, panel.products, settings)
        forecast_errors = backtest.forecast_errors(sample, trained, split.holdout_periods, panel.products)
        # An export of one or two periods has none to spare. Its last then stands in, and identifies nothing.
        test_sample = sample.between(min(split.first_test_period, panel.periods - 1), panel.periods)
        tested = fit_lines(test_sample, nests, panel.products, settings)
        by_sample += [trained.estimates.assign(sample="training"), tested.estimates.assign(sample="test")]

    estimates = pd.concat(by_sample, ignore_index=True)
    is_hidden = np.tile(has_hidden_deals[nests.line], len(by_sample))
    estimates.loc[is_hidden, ["deal_variance", "within_deal_variance"]] = np.inf
    coefficients = pd.DataFrame(
        {
            "product": panel.products,
            "category": panel.catalogue.groupby("product")["category"].first()[panel.products].array,
            "persistence": fit.persistence,
            **{f"{COEFFICIENT}{term}": values for term, values in fit.coefficients.items()},
        }
    )
    return BatchFit(estimates, fit.rival_estimates, forecast_errors, coefficients)
