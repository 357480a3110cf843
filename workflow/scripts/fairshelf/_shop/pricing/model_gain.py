"""What the model adds to the plain rule. See docs/book.md, "The plain rule"."""

import numpy as np
import pandas as pd

from fairshelf._shop.prices.tax import before_tax
from fairshelf._shop.pricing.frames import TOTALS
from fairshelf._shop.pricing.intervals import Intervals


def gains_over_plain_rule(rows: pd.DataFrame, elasticities: pd.DataFrame) -> pd.DataFrame:
    """Return what the model adds to each measure. Any doubt about today's prices is common to both lists."""
    intervals = Intervals(rows.assign(current_price=rows["plain_price"]), elasticities, rows["price"].to_numpy())
    at_plain = _measures(rows, rows["plain_price"], rows["units_at_plain"])
    at_list = _measures(rows, rows["price"], rows["units_at_price"])
    gains = []
    for measure in at_list:
        gain = (at_list[measure] - at_plain[measure]).sum()
        low = high = gain
        if measure != "bill":
            values = (at_plain[measure].to_numpy(), at_list[measure].to_numpy())
            low, high = intervals.of_total_change(*values, price_slope=np.zeros(len(rows)))
        gains.append((measure, gain, low, high))
    return pd.DataFrame(gains, columns=["measure", *(name for name in TOTALS.names if name.startswith("gain_over"))])


def _measures(rows: pd.DataFrame, prices: pd.Series, units: pd.Series) -> pd.DataFrame:
    net_prices = before_tax(prices, rows)
    profit = units * (net_prices - rows["cost"].mask(rows["cost_doubt"].notna()))
    return pd.DataFrame(
        {"units": units, "revenue": units * net_prices, "profit": profit, "bill": prices * rows["year_units"]}
    )
