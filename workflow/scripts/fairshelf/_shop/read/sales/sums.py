"""Adds lines up to one row for each store, product and period, and nets the returns."""

import numpy as np
import pandas as pd

from fairshelf._numerics.runs import starts_a_run
from fairshelf._shop.names import SERIES
from fairshelf._shop.read.frames import SALES
from fairshelf._shop.read.ledger import Ledger
from fairshelf._shop.read.sales.sequence import series_numbers, starts_a_series

MIN_DEAL_UNITS = 3
"""A discount on fewer units in a period may be one shopper's own, and is no deal."""
# Sums are rounded, so that the order of the lines changes no digit.
_UNIT_DIGITS = 9
_MONEY_DIGITS = 8
_LEAST_WEIGHT = 1e-12


def summed(lines: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """Return `SALES`, by product, store and step. Price, cost and instruments are weighted by the units sold."""
    action = "Netted against the period's sales, and then against the latest before. They do not affect the price."
    ledger.note("returns", lines[lines["units"] < 0], action)

    keys = series_numbers(lines)
    keys *= lines["step"].max() + 1
    keys += lines["step"].to_numpy()
    if (keys[1:] < keys[:-1]).any():
        order = keys.argsort(kind="stable")
        lines = lines.take(order)
        keys = keys[order]
    periods = _LinesByPeriod(starts_a_run(keys))
    action = "Units are added, and price and cost are weighted by them."
    ledger.note("several rows in a period", lines.loc[periods.is_shared(), ["table", "line"]], action)

    units = lines["units"].to_numpy()
    columns = {
        "rows": periods.line_counts,
        "units": periods.sums(units).round(_UNIT_DIGITS),
        "revenue": periods.sums(lines["revenue"].to_numpy()),
    }
    # A line of no units gives the price only where nothing sold, and a return never does.
    weights = units if units.min() > 0 else np.where(units == 0, _LEAST_WEIGHT, units.clip(0))
    for name, values in lines.filter(regex="^(price|shelf_price|cost|instrument .*)$").items():
        columns[name] = periods.means(values.to_numpy(), weights)
    if "discount" in lines:
        columns["discount"] = _general_discounts(lines["discount"].to_numpy(), weights, periods)
    for name, values in lines.filter(regex="^odd_").items():
        columns[name] = periods.sums(values.to_numpy(float))
    for name, values in lines.filter(regex="^promotion ").items():
        columns[name] = periods.largest(values.to_numpy())
    firsts = lines.loc[periods.is_first, [*SERIES, "step", "table", "line"]].reset_index(drop=True)
    sales = pd.DataFrame(dict(firsts.items()) | columns, copy=False)

    sales = _netted(sales, ledger)
    sales["revenue"] = sales["revenue"].round(_MONEY_DIGITS)
    ledger.keep(sales)
    return SALES.select(_of_series_with_a_price(sales))


class _LinesByPeriod:
    """Lines that are sorted so that those of one series and period adjoin. Each result has a value for each period.

    An export of weeks mostly has one line for each, and then there is nothing to add up.
    """

    def __init__(self, is_first: np.ndarray) -> None:
        self.is_first = is_first
        self._period = None if is_first.all() else is_first.cumsum() - 1
        self.line_counts = np.ones(len(is_first), int) if self._period is None else np.bincount(self._period)

    def is_shared(self) -> np.ndarray:
        """Mark the lines whose period has others."""
        return ~self.is_first | ~np.roll(self.is_first, -1)

    def sums(self, values: np.ndarray) -> np.ndarray:
        return values + 0.0 if self._period is None else np.bincount(self._period, values)

    def largest(self, values: np.ndarray) -> np.ndarray:
        return values if self._period is None else np.maximum.reduceat(values, np.flatnonzero(self.is_first))

    def means(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        if self._period is None:
            means = values.round(_MONEY_DIGITS)
            means[weights == 0] = np.nan
            return means
        is_known = ~np.isnan(values)
        weights = weights * is_known
        total_weight = self.sums(weights)
        means = self.sums(weights * np.where(is_known, values, 0)) / np.where(total_weight > 0, total_weight, np.nan)
        return means.round(_MONEY_DIGITS)


def _general_discounts(shares: np.ndarray, weights: np.ndarray, periods: _LinesByPeriod) -> np.ndarray:
    """Return the mean share taken off, in the periods in which most shoppers got a discount, and otherwise 0."""
    discounted_units = periods.sums(weights * (shares > 0))
    is_general = (discounted_units >= MIN_DEAL_UNITS) & (2 * discounted_units > periods.sums(weights))
    return np.where(is_general, periods.means(shares, weights), 0)


def _of_series_with_a_price(sales: pd.DataFrame) -> pd.DataFrame:
    has_a_price = sales["price"].notna().to_numpy()
    if has_a_price.all():
        return sales
    series = starts_a_series(sales).cumsum()
    return sales[np.bincount(series, has_a_price)[series] > 0]


def _netted(sales: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """Take what a period's returns exceed its sales by from the periods before, the latest first."""
    if not (sales["units"] < 0).any():
        return sales
    series = starts_a_series(sales).cumsum()
    units = sales["units"].to_numpy(copy=True)
    revenue = sales["revenue"].to_numpy(copy=True)
    for row in np.flatnonzero(units < 0):
        refund_per_unit = revenue[row] / units[row]
        first_of_series = np.searchsorted(series, series[row])
        for earlier in range(row - 1, first_of_series - 1, -1):
            moved = min(max(units[earlier], 0), -units[row])
            units[earlier] = np.round(units[earlier] - moved, _UNIT_DIGITS)
            units[row] = np.round(units[row] + moved, _UNIT_DIGITS)
            revenue[earlier] -= moved * refund_per_unit
            revenue[row] += moved * refund_per_unit
            if units[earlier] == 0 and earlier > first_of_series:
                # The refund was at another price than this period's, so the rest of it is of an earlier one.
                revenue[earlier - 1] += revenue[earlier]
                revenue[earlier] = 0
            if units[row] >= 0:
                break

    sales = sales.assign(units=units, revenue=revenue)
    is_unmatched = units < 0
    if is_unmatched.any():
        action = "Returns of more than the export shows to have been sold are left out."
        ledger.subtract(sales[is_unmatched].assign(rows=0), "returns of earlier sales", action)
        sales.loc[is_unmatched, ["units", "revenue"]] = 0.0
    return sales
