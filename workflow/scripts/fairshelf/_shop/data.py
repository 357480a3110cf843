"""A shop's sales once they are read: what every later stage starts from."""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class ShopData:
    """The sales of some whole categories. A `step` counts periods from 0."""

    sales: pd.DataFrame
    """store, product, step, units, revenue, price, and any cost, `promotion NAME` and `instrument NAME`."""
    calendar: pd.DataFrame
    """step, date, part, sold and cpi. The last row is the period to be priced."""
    items: pd.DataFrame
    """store, product, name, category, group, cube, tested, and any cost and current_price from the file of products."""
    spells: pd.DataFrame
    """When each store was shut and each product on sale."""
    stores: list[str]
    """All of the shop's."""

    def steps_in(self, weeks: float) -> int:
        return steps_in(self.calendar, weeks)


def labels_of(calendar: pd.DataFrame, unit: str) -> pd.Series:
    return calendar["date"].dt.strftime("%Y-%m" if unit == "month" else "%Y-%m-%d")


def steps_a_week(calendar: pd.DataFrame) -> float:
    dates = calendar["date"].to_numpy()
    return float(7 * (len(dates) - 1) / ((dates[-1] - dates[0]) / np.timedelta64(1, "D")))


def steps_in(calendar: pd.DataFrame, weeks: float) -> int:
    return max(1, round(weeks * steps_a_week(calendar)))
