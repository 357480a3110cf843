"""What a list is expected to do, by row and in all."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from fairshelf._shop.prices.tax import before_tax
from fairshelf._shop.pricing.intervals import Intervals, TotalChange


class _Scenarios(NamedTuple):
    """A figure for each row, under each of the four sets of prices that the list compares."""

    now: np.ndarray
    new: np.ndarray
    without_ceiling: np.ndarray
    cut: np.ndarray
    """Today's prices, cut to the ceiling."""


def usable_costs(rows: pd.DataFrame) -> pd.Series:
    return rows["cost"].mask(rows["cost_doubt"].notna())


class Effects:
    """Takes some whole stores at a time. `has_profit` says whether any row of the shop has a usable cost."""

    def __init__(self, elasticities: pd.DataFrame, has_profit: bool) -> None:
        self._elasticities = elasticities
        self._has_profit = has_profit
        self._sums: dict[str, Counter[str]] = defaultdict(Counter)
        self._changes: dict[str, TotalChange] = {}

    def of(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Return the list's columns for rows that are `PRICED`, and count them into the totals."""
        tags = rows[["current_price", "price", "price_without_ceiling", "cut_price"]]
        prices = tags.to_numpy().T
        net_prices = tags.apply(before_tax, rows=rows).to_numpy().T
        units = rows[["units", "units_at_price", "units_without_ceiling", "units_at_cut"]].to_numpy().T
        revenue = _Scenarios(*(units * net_prices))
        profit = _Scenarios(*(units * (net_prices - usable_costs(rows).to_numpy())))
        bill = _Scenarios(*(prices * rows["year_units"].to_numpy()))
        intervals = Intervals(rows, self._elasticities, rows["price"].to_numpy())

        columns = {}
        for measure, values in {"units": _Scenarios(*units), "revenue": revenue, "profit": profit}.items():
            low, high = intervals.of_rows(values.new)
            columns[f"{measure}_now"] = values.now
            columns[f"{measure}_change"] = values.new - values.now
            columns[f"{measure}_change_low"] = low - values.now
            columns[f"{measure}_change_high"] = high - values.now
            if measure != "profit" or self._has_profit:
                # A higher price moves the units, and brings in more for each.
                slope = values.now * rows["own_elasticity"].to_numpy() + (0 if measure == "units" else revenue.now)
                change = intervals.of_total_change(values.now, values.new, slope)
                self._changes[measure] = self._changes[measure] + change if measure in self._changes else change
                self._count(measure, values)

        earnings = profit if self._has_profit else revenue
        columns["ceiling_cost"] = earnings.without_ceiling - earnings.new
        columns["bill_now"] = bill.now
        columns["bill_change"] = bill.new - bill.now
        self._count("bill", bill)
        return pd.DataFrame(columns)

    def totals(self) -> pd.DataFrame:
        totals = []
        for measure, sums in self._sums.items():
            # The bill is of past purchases, so its change has no error.
            low, high = [sums["change"]] * 2 if measure == "bill" else self._changes[measure].ends(self._elasticities)
            totals.append({"measure": measure, **sums, "change_low": low, "change_high": high})
        return pd.DataFrame(totals)

    def _count(self, measure: str, values: _Scenarios) -> None:
        self._sums[measure].update(
            now=np.nansum(values.now),
            change=np.nansum(values.new - values.now),
            ceiling_cost=np.nansum(values.without_ceiling - values.new),
            change_from_cuts=np.nansum(values.cut - values.now),
        )
