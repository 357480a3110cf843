"""Adds lines up to one row for each store, product and period, and nets the returns."""

import numpy as np
import pandas as pd

from fairshelf._shop.names import SERIES
from fairshelf._shop.read.frames import SALES
from fairshelf._shop.read.ledger import Ledger
from fairshelf._shop.read.sales.sequence import series_numbers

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

    keys = series_numbers(lines) * (lines["step"].max() + 1) + lines["step"].to_numpy()
    if (np.diff(keys) < 0).any():
        order = keys.argsort(kind="stable")
        lines = lines.take(order)
        keys = keys[order]
    starts_a_row = np.diff(keys, prepend=-1) != 0
    first_lines = np.flatnonzero(starts_a_row)
    row_of_line = starts_a_row.cumsum() - 1
    line_counts = np.bincount(row_of_line)
    action = "Units are added, and price and cost are weighted by them."
    ledger.note("several rows in a period", lines.loc[line_counts[row_of_line] > 1, ["table", "line"]], action)

    units = lines["units"].to_numpy()
    sales = lines.loc[starts_a_row, [*SERIES, "step", "table", "line"]].reset_index(drop=True)
    sales["rows"] = line_counts
    sales["units"] = np.bincount(row_of_line, units).round(_UNIT_DIGITS)
    sales["revenue"] = np.bincount(row_of_line, lines["revenue"])
    # A line of no units gives the price only where nothing sold, and a return never does.
    weights = np.where(units == 0, _LEAST_WEIGHT, units.clip(0))
    for name in lines.filter(regex="^(price|shelf_price|cost|instrument .*)$"):
        sales[name] = _weighted_means(lines[name], weights, row_of_line)
    if "discount" in lines:
        sales["discount"] = _general_discounts(lines["discount"], weights, row_of_line)
    for name in lines.filter(regex="^odd_"):
        sales[name] = np.bincount(row_of_line, lines[name])
    for name in lines.filter(regex="^promotion "):
        sales[name] = np.maximum.reduceat(lines[name].to_numpy(), first_lines)

    series = starts_a_series(sales).cumsum()
    sales = _netted(sales, series, ledger)
    sales["revenue"] = sales["revenue"].round(_MONEY_DIGITS)
    ledger.keep(sales)
    ever_has_a_price = np.bincount(series, sales["price"].notna())[series] > 0
    return SALES.select(sales)[ever_has_a_price]


def starts_a_series(sales: pd.DataFrame) -> np.ndarray:
    """Mark the first row of each product in each store, in rows that are sorted by those."""
    return np.diff(series_numbers(sales), prepend=-1) != 0


def _weighted_means(values: pd.Series, weights: np.ndarray, row_of_line: np.ndarray) -> np.ndarray:
    if row_of_line[-1] + 1 == len(row_of_line):  # An export of weeks mostly has one line for each.
        return np.where(weights > 0, values, np.nan).round(_MONEY_DIGITS)
    weights = weights * values.notna().to_numpy()
    total_weight = np.bincount(row_of_line, weights)
    means = np.bincount(row_of_line, weights * values.fillna(0)) / np.where(total_weight > 0, total_weight, np.nan)
    return means.round(_MONEY_DIGITS)


def _general_discounts(shares: pd.Series, weights: np.ndarray, row_of_line: np.ndarray) -> np.ndarray:
    """Return the mean share taken off, in the periods in which most shoppers got a discount, and otherwise 0."""
    discounted_units = np.bincount(row_of_line, weights * (shares > 0))
    is_general = (discounted_units >= MIN_DEAL_UNITS) & (2 * discounted_units > np.bincount(row_of_line, weights))
    return np.where(is_general, _weighted_means(shares, weights, row_of_line), 0)


def _netted(sales: pd.DataFrame, series: np.ndarray, ledger: Ledger) -> pd.DataFrame:
    """Take what a period's returns exceed its sales by from the periods before, the latest first."""
    if not (sales["units"] < 0).any():
        return sales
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
