"""A shop's sales once they are read: what every later stage starts from."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class ShopData:
    """A `step` counts periods from 0."""

    sales: pd.DataFrame
    """store, product, step, units, revenue, price, and any cost, `promotion NAME` and `instrument NAME`."""
    calendar: pd.DataFrame
    """step, date, part and cpi. The last row is the period to be priced."""
    items: pd.DataFrame
    """store, product, name, category, and the cost and current_price that the file of products gives."""
    spells: pd.DataFrame
    """When each store was shut and each product on sale."""

    def steps_in(self, weeks: float) -> int:
        days = self.calendar["date"].diff().dt.days.mean()
        return max(1, round(7 * weeks / days))
