"""What the model adds to the plain rule. See docs/book.md, "The plain rule"."""

from collections import defaultdict

import numpy as np
import pandas as pd

from fairshelf._shop.prices.tax import before_tax
from fairshelf._shop.pricing.frames import TOTALS
from fairshelf._shop.pricing.intervals import Intervals, TotalChange


class ModelGain:
    """Adds it up over the stores, for each measure. Any doubt about today's prices is common to both lists."""

    def __init__(self, elasticities: pd.DataFrame) -> None:
        self._elasticities = elasticities
        self._gains: dict[str, float] = defaultdict(float)
        self._changes: dict[str, TotalChange] = {}

    def see(self, rows: pd.DataFrame) -> None:
        """`rows` are some whole stores, `PRICED`."""
        from_plain = rows.assign(current_price=rows["plain_price"])
        intervals = Intervals(from_plain, self._elasticities, rows["price"].to_numpy())
        at_plain = _measures(rows, rows["plain_price"], rows["units_at_plain"])
        at_list = _measures(rows, rows["price"], rows["units_at_price"])
        for measure in at_list:
            self._gains[measure] += (at_list[measure] - at_plain[measure]).sum()
            if measure != "bill":
                values = (at_plain[measure].to_numpy(), at_list[measure].to_numpy())
                change = intervals.of_total_change(*values, price_slope=np.zeros(len(rows)))
                self._changes[measure] = self._changes[measure] + change if measure in self._changes else change

    def totals(self) -> pd.DataFrame:
        gains = []
        for measure, gain in self._gains.items():
            low, high = self._changes[measure].ends(self._elasticities) if measure in self._changes else (gain, gain)
            gains.append((measure, gain, low, high))
        names = [name for name in TOTALS.names if name.startswith("gain_over")]
        return pd.DataFrame(gains, columns=["measure", *names])


def _measures(rows: pd.DataFrame, prices: pd.Series, units: pd.Series) -> pd.DataFrame:
    net_prices = before_tax(prices, rows)
    profit = units * (net_prices - rows["cost"].mask(rows["cost_doubt"].notna()))
    return pd.DataFrame(
        {"units": units, "revenue": units * net_prices, "profit": profit, "bill": prices * rows["year_units"]}
    )
