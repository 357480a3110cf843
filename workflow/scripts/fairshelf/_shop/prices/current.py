"""Each regular price and cost, today and in the base period. See "Current and base prices" in docs/demand.md."""

import numpy as np
import pandas as pd

from fairshelf._errors import InputError
from fairshelf._numerics.gaps import forward_fill, nanmean, nanmedian
from fairshelf._settings.shelf_fitting import BasePeriod
from fairshelf._shop.endings import HALF_A_CENT
from fairshelf._shop.panel import Panel
from fairshelf._shop.periods import periods_in
from fairshelf._shop.prices.frames import CURRENT_PRICES
from fairshelf._shop.prices.regular import RegularPrices

LAUNCH_WEEKS = 13
"""A product that missed the base period takes its own first weeks as its base. A quarter outlasts an opening offer."""
MIN_BASE_COVERAGE = 0.5
"""A late product missed the base period if it has under this share of a launch's weeks in it: all could be a deal's."""
UNSOLD_WEEKS = 13
"""A product that no store has sold for this long is discontinued. A quarter spares most slow sellers."""
OFF_THE_SHELF_WEEKS = 4
"""A product that a store has not had on sale for this long is discontinued there. Most gaps in supply are shorter."""
MIN_ROUNDED_PRICE = 0.1
"""A price below this, as one for each gram may be, would lose too much by being rounded to cents."""
_WEEKS_IN_A_YEAR = 52


def current_prices(panel: Panel, regular: RegularPrices, base_period: BasePeriod) -> pd.DataFrame:
    """Return `CURRENT_PRICES`. What the catalogue gives for today wins over the sales."""
    catalogue = panel.catalogue
    costs = forward_fill(np.where(np.isnan(panel.cost), _common_cost(panel.cost), panel.cost))
    last_price = forward_fill(np.where(regular.is_known, regular.price, np.nan))[..., -1]
    in_base = _base_periods(panel, regular, base_period)
    cpi = panel.calendar["cpi"].to_numpy()[: panel.periods]
    year = periods_in(panel.calendar, _WEEKS_IN_A_YEAR)
    from_sales = {
        "current_price": _rounded_to_cents(last_price),
        "current_price_error": regular.last_price_error,
        "cost": costs[..., -1],
        "base_price": _rounded_to_cents(nanmedian(np.where(in_base, regular.price, np.nan))),
        "base_cost": nanmedian(np.where(in_base, costs, np.nan)),
        "base_cpi": nanmean(np.where(in_base, cpi, np.nan)),
        "lowest_seen": np.nanmin(panel.price_paid, axis=(1, 2)),
        "highest_seen": np.nanmax(panel.price_paid, axis=(1, 2)),
        "year_units": panel.units[..., -year:].sum(axis=2),
        "always_promoted": regular.always_promoted,
        "weeks_unsold": _weeks_since(panel.units.sum(axis=1) > 0, panel.calendar),
        "weeks_off_the_shelf": _weeks_since(panel.on_sale, panel.calendar),
    }
    columns = {name: panel.by_catalogue_row(values) for name, values in from_sales.items()}

    for name, source in {"current_price": "price_source", "cost": "cost_source"}.items():
        is_from_sales = catalogue[name].isna() & ~np.isnan(columns[name])
        columns[source] = catalogue[source].mask(is_from_sales, "sales")
        columns[name] = np.where(is_from_sales, columns[name], catalogue[name])
    columns["current_price_error"] = np.where(catalogue["current_price"].isna(), columns["current_price_error"], 0)
    columns["lowest_seen"] = np.fmin(columns["lowest_seen"], columns["current_price"])
    columns["highest_seen"] = np.fmax(columns["highest_seen"], columns["current_price"])
    is_unsold = columns["weeks_unsold"] >= UNSOLD_WEEKS
    columns["discontinued"] = is_unsold | (columns["weeks_off_the_shelf"] >= OFF_THE_SHELF_WEEKS)
    return CURRENT_PRICES.select(pd.DataFrame(dict(catalogue.items()) | columns))


def _base_periods(panel: Panel, regular: RegularPrices, base_period: BasePeriod) -> np.ndarray:
    """Mark the periods from which each product's base price in each store comes."""
    period = np.arange(panel.periods)
    is_base = _is_in_base_period(panel.calendar, base_period)
    is_priced = regular.is_known & panel.on_sale
    is_priced = np.where(is_priced.any(axis=2, keepdims=True), is_priced, regular.is_known)
    in_base = is_priced & is_base

    launch_periods = periods_in(panel.calendar, LAUNCH_WEEKS)
    first_priced = is_priced.argmax(axis=2, keepdims=True)
    in_launch = is_priced & (period < first_priced + launch_periods)

    covered = in_base.sum(axis=2, keepdims=True)
    has_too_few = covered < MIN_BASE_COVERAGE * min(launch_periods, is_base.sum())
    was_priced_before = (is_priced & (period < is_base.argmax())).any(axis=2, keepdims=True)
    missed_the_base = (covered == 0) | (has_too_few & ~was_priced_before)
    return np.where(missed_the_base, in_launch, in_base)


def _is_in_base_period(calendar: pd.DataFrame, base_period: BasePeriod) -> np.ndarray:
    past = calendar.iloc[:-1]
    dates = past["date"]
    start = pd.Timestamp(base_period.start) if base_period.start else dates.iloc[0]
    end = pd.Period(base_period.end).end_time if base_period.end else start + pd.DateOffset(years=1, days=-1)
    is_base = dates.between(start, end).to_numpy()
    if not (is_base & past["sold"].to_numpy()).any():
        raise InputError(
            f"shelf.base_period: no sales fall in {start:%Y-%m-%d} to {end:%Y-%m-%d}. "
            f"The data run from {dates.iloc[0]:%Y-%m-%d} to {dates.iloc[-1]:%Y-%m-%d}."
        )
    return is_base


def _common_cost(costs: np.ndarray) -> np.ndarray:
    """Return each period's cost for the products that always cost the same in every store, and NaN for the rest."""
    lowest = np.fmin.reduce(costs, axis=1, keepdims=True)
    highest = np.fmax.reduce(costs, axis=1, keepdims=True)
    ever_differs = (highest - lowest > HALF_A_CENT).any(axis=2, keepdims=True)
    return np.where(ever_differs, np.nan, highest)


def _weeks_since(happened: np.ndarray, calendar: pd.DataFrame) -> np.ndarray:
    """Count back from the export's last period. What never happened is infinitely long ago."""
    dates = calendar["date"].iloc[:-1]
    days_ago = (dates.iloc[-1] - dates).dt.days.to_numpy()
    return np.where(happened, days_ago, np.inf).min(axis=-1) / 7


def _rounded_to_cents(prices: np.ndarray) -> np.ndarray:
    return np.where(prices < MIN_ROUNDED_PRICE, prices, prices.round(2))
