"""Where each product stands at the end of its sales: its prices, and the units to expect at them."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_fitting import FitSettings, RegularPriceSettings
from fairshelf._shop.demand import baseline
from fairshelf._shop.demand.sample import Sample, sample_of
from fairshelf._shop.panel import Batch, Panel, panels
from fairshelf._shop.periods import periods_in
from fairshelf._shop.prices.find import Prices, find_prices, price_history
from fairshelf._shop.prices.patterns import PricingPatterns

COEFFICIENT = "coefficient "
"""What a term's name follows, as a column of `COEFFICIENTS`."""


class Today(NamedTuple):
    """Where a batch stands at the end of its sales."""

    baselines: pd.DataFrame
    price_history: pd.DataFrame

    @classmethod
    def concat(cls, parts: Sequence[Self]) -> Self:
        return cls(*(pd.concat(frames, ignore_index=True) for frames in zip(*parts, strict=True)))


def bring_up_to_date(
    batch: Batch,
    patterns: PricingPatterns,
    price_settings: RegularPriceSettings,
    settings: FitSettings,
    approved: pd.DataFrame,
    coefficients: pd.DataFrame,
) -> Today:
    """Go by all of a batch's sales, and by the whole shop's `COEFFICIENTS` from its whole months."""
    coefficients = _with_new_products(coefficients, batch.catalogue)
    approved = approved.astype({"product": "category"})  # Each panel then finds its own rows with no search for names.

    def of_panel(panel: Panel) -> Today:
        prices = find_prices(panel, patterns, price_settings, approved)
        return today_of(panel, prices, sample_of(panel, prices.regular, settings.demand), coefficients)

    return Today.concat(list(map(of_panel, panels(batch))))


def _with_new_products(coefficients: pd.DataFrame, catalogue: pd.DataFrame) -> pd.DataFrame:
    """Return those of the catalogue's products. One that was not fitted takes its category's means, or the shop's."""
    category = catalogue.groupby("product")["category"].first()
    fitted = coefficients.set_index("product").drop(columns="category")
    of_categories = fitted.groupby(coefficients["category"].array).mean()
    stand_ins = of_categories.reindex(category).set_axis(category.index).fillna(fitted.mean())
    return fitted.reindex(category.index).fillna(stand_ins)


def today_of(panel: Panel, prices: Prices, sample: Sample, fitted: pd.DataFrame) -> Today:
    """`fitted` is `COEFFICIENTS`, indexed by product."""
    own = fitted.loc[panel.products]
    coefficients = {term: own[f"{COEFFICIENT}{term}"].to_numpy() for term in sample.own_terms.names}
    is_part_period = panel.calendar["part"].to_numpy()[: panel.periods]
    in_whole_periods = panel.on_sale & ~is_part_period
    on_sale = np.where(in_whole_periods.any(axis=2, keepdims=True), in_whole_periods, panel.on_sale)

    current_price = panel.by_product_and_store(prices.current["current_price"])
    lift = baseline.lifts(sample, coefficients, own["persistence"].to_numpy(), current_price)
    units = baseline.baseline_units(panel.units, on_sale, lift, sample.periods_per_week)
    error_periods = periods_in(panel.calendar, baseline.ERROR_WEEKS)
    error = baseline.relative_error(panel.units, on_sale, units[..., None] * lift, error_periods)

    columns = {"units": units, "units_error": error} | {name: coefficients[name] for name in panel.promotions}
    baselines = prices.current.assign(**{name: panel.by_catalogue_row(values) for name, values in columns.items()})
    return Today(baselines, price_history(panel, prices.regular))
