"""Each regular price and cost, today and in the base period. See "Current and base prices" in docs/demand.md."""

import numpy as np
import pandas as pd

from fairshelf._errors import InputError
from fairshelf._numerics.gaps import count_marked, forward_fill, nanmean, nanmedian
from fairshelf._settings.shelf_fitting import BasePeriod
from fairshelf._shop.endings import rounded
from fairshelf._shop.panel import Panel
from fairshelf._shop.periods import periods_in, periods_per_week
from fairshelf._shop.prices.costs import regular_costs
from fairshelf._shop.prices.dips import UNCHANGED_WITHIN, is_promoted
from fairshelf._shop.prices.frames import CURRENT_PRICES
from fairshelf._shop.prices.recent import recent_prices
from fairshelf._shop.prices.regular import RegularPrices
from fairshelf._shop.prices.tax import before_tax
from fairshelf._shop.prices.usual import usual_figures

LAUNCH_WEEKS = 13
"""A product that missed the base period takes its own first weeks as its base. A quarter outlasts an opening offer."""
MIN_BASE_COVERAGE = 0.5
"""A late product missed the base period if it has under this share of a launch's weeks in it: all could be a deal's."""
UNSOLD_WEEKS = 13
"""A product that no store has sold for this long is discontinued. A quarter spares most slow sellers."""
OFF_THE_SHELF_WEEKS = 4
"""A product that a store has not had on sale for this long is discontinued there. Most gaps in supply are shorter."""
MISSING_UNITS = 20
"""A product in a price book that has stopped selling stays listed until it has missed so many sales, or for a year."""
_WEEKS_IN_A_YEAR = 52


def current_prices(
    panel: Panel, regular: RegularPrices, steps: np.ndarray, base_period: BasePeriod, booked: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Return `CURRENT_PRICES`. The catalogue wins over the sales, and `booked_prices` over both."""
    catalogue = panel.catalogue
    in_deal = is_in_deal(regular)
    costs = regular_costs(panel.cost, in_deal, steps)
    last_price = forward_fill(np.where(regular.is_known, regular.price, np.nan))[..., -1]
    in_base = _base_periods(panel, regular, base_period)
    cpi = panel.calendar["cpi"].to_numpy()[: panel.periods]
    year = periods_in(panel.calendar, _WEEKS_IN_A_YEAR)
    from_sales = {
        "current_price": rounded(last_price, steps[:, None]),
        "price_step": steps,
        "recent_price": recent_prices(panel, in_deal, steps),
        "current_price_error": regular.last_price_error,
        "cost": costs[..., -1],
        "base_price": rounded(nanmedian(np.where(in_base, regular.price, np.nan)), steps[:, None]),
        "base_cost": nanmedian(np.where(in_base, costs, np.nan)),
        "base_cpi": nanmean(np.where(in_base, cpi, np.nan)),
        "lowest_seen": np.fmin.reduce(panel.price_paid, axis=(1, 2)),
        "highest_seen": np.fmax.reduce(panel.price_paid, axis=(1, 2)),
        "year_units": panel.units[..., -year:].sum(axis=2),
        "always_promoted": regular.always_promoted,
        "weeks_unsold": _weeks_since(panel.units.sum(axis=1) > 0, panel.calendar),
        "weeks_off_the_shelf": _weeks_since(panel.on_sale, panel.calendar),
    }
    from_sales |= usual_figures(panel, regular, costs)
    columns = {name: panel.by_catalogue_row(values) for name, values in from_sales.items()}

    for name, source in {"current_price": "price_source", "cost": "cost_source"}.items():
        is_from_sales = catalogue[name].isna() & ~np.isnan(columns[name])
        columns[source] = catalogue[source].astype("str").mask(is_from_sales, "sales")
        columns[name] = np.where(is_from_sales, columns[name], catalogue[name])
    columns["current_price_error"] = np.where(catalogue["current_price"].isna(), columns["current_price_error"], 0)
    columns["refused_family"] = pd.Series(index=catalogue.index, dtype="str")
    columns["file_price"] = catalogue["current_price"].where(catalogue["price_source"] == "products")
    if booked is not None:
        columns["current_price"] = booked["price"].fillna(pd.Series(columns["current_price"]))
        columns["price_source"] = booked["source"].fillna(columns["price_source"])
        columns["recent_price"] = np.where(booked["price"].isna(), columns["recent_price"], np.nan)
    columns["lowest_seen"] = np.fmin(columns["lowest_seen"], columns["current_price"])
    columns["highest_seen"] = np.fmax(columns["highest_seen"], columns["current_price"])
    is_unsold = columns["weeks_unsold"] >= UNSOLD_WEEKS
    columns["discontinued"] = is_unsold | (columns["weeks_off_the_shelf"] >= OFF_THE_SHELF_WEEKS)
    if booked is not None:
        is_gone = _is_surely_gone(panel, columns["weeks_unsold"], columns["weeks_off_the_shelf"])
        columns["discontinued"] &= is_gone | booked["price"].isna().to_numpy()
    rows = _with_costs_from_margins(pd.DataFrame(dict(catalogue.items()) | columns), catalogue)
    return CURRENT_PRICES.select(_where_no_sale_shows_a_price(rows, panel.calendar["cpi"].iloc[-1]))


def _is_surely_gone(panel: Panel, weeks_unsold: np.ndarray, weeks_off_the_shelf: np.ndarray) -> np.ndarray:
    """A slow seller that left a book's list would miss its cost's moves, so its silence must be more than chance."""
    weeks_on_sale = panel.on_sale.any(axis=1).sum(axis=1) / periods_per_week(panel.calendar)
    weekly_units = panel.by_catalogue_row(panel.units.sum(axis=(1, 2)) / weeks_on_sale.clip(1))
    is_improbable = weekly_units * weeks_unsold >= MISSING_UNITS
    return is_improbable | (weeks_unsold >= _WEEKS_IN_A_YEAR) | (weeks_off_the_shelf >= OFF_THE_SHELF_WEEKS)


def is_in_deal(regular: RegularPrices) -> np.ndarray:
    is_flagged = is_promoted(regular.promotions, regular.price.shape) & ~regular.always_promoted[..., None]
    return is_flagged | (regular.deal_depth < -UNCHANGED_WITHIN)


def _with_costs_from_margins(rows: pd.DataFrame, catalogue: pd.DataFrame) -> pd.DataFrame:
    """A margin that a file gives wins over the sales, as its cost would. It is a share of the file's price, if any."""
    cost = before_tax(catalogue["current_price"].fillna(rows["current_price"]), rows) * (1 - rows["margin"])
    source = rows["cost_source"].mask(cost.notna(), catalogue["cost_source"])
    return rows.assign(cost=cost.fillna(rows["cost"]), cost_source=source)


def _where_no_sale_shows_a_price(rows: pd.DataFrame, cpi_now: float) -> pd.DataFrame:
    """Such a product's ceiling starts today from the price that a file gives. With none, it cannot be priced."""
    has_no_base = rows["base_price"].isna()
    has_no_price = rows["current_price"].isna() & rows["unpriced"].isna()
    return rows.assign(
        base_price=rows["base_price"].fillna(rows["current_price"]),
        base_cost=rows["base_cost"].mask(has_no_base, rows["cost"]),
        base_cpi=rows["base_cpi"].mask(has_no_base, cpi_now),
        unpriced=rows["unpriced"].astype("str").mask(has_no_price, "no sale shows its price"),
    )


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

    covered = count_marked(in_base)[..., None]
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


def _weeks_since(happened: np.ndarray, calendar: pd.DataFrame) -> np.ndarray:
    """Count back from the export's last period. What never happened is infinitely long ago."""
    dates = calendar["date"].to_numpy()[:-1]
    weeks_ago = (dates[-1] - dates[::-1]) / np.timedelta64(7, "D")
    return np.where(happened.any(axis=-1), weeks_ago[happened[..., ::-1].argmax(axis=-1)], np.inf)
