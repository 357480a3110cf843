"""Takes out of a line's price the error that the till's rounding of its amounts has put in.

A till that sells 0.316 kg at 11.75 charges 3.71, from which the price comes back as 11.7405. Any price from 11.73 to
11.75 would have charged the same, so the line takes the one of those that most of the product's lines allow.
"""

import numpy as np
import pandas as pd

from fairshelf._shop.read.sales.line_kind import LineKind

MOST_STEPS = 5
"""The furthest that a price is moved, in cents."""
_SLACK = 1e-6


def without_rounding(plain: pd.DataFrame, kind: LineKind) -> pd.Series:
    """`plain` are lines with their `series` and `shelf_price`, and perhaps the count of `rounding`s in a unit's."""
    price, units = plain["shelf_price"], plain["units"]
    is_weighed = (units != units.round()) & (kind.has_revenue or "rounding" in plain)
    roundings = plain.get("rounding", 0) + is_weighed / units.where(is_weighed, 1)
    if not (roundings > 0).any():
        return price
    steps_in_a_unit = 100 if kind.has_cents else 1

    is_in_doubt = (roundings > 0).groupby(plain["series"]).transform("any")
    in_steps = price[is_in_doubt] * steps_in_a_unit
    reach = (roundings[is_in_doubt] / 2).clip(upper=MOST_STEPS) + _SLACK
    chosen = _best_supported(in_steps, reach, plain["series"]).reindex(price.index) / steps_in_a_unit
    # A price that no whole cent explains may be in tenths of one.
    in_tenths = price.round(3)
    return chosen.fillna(in_tenths.where((price - in_tenths).abs() * 200 <= roundings, price))


def _best_supported(prices: pd.Series, reach: pd.Series, series: pd.Series) -> pd.Series:
    """Return the whole number within `reach` of each price that most others reach, then the roundest and nearest."""
    lowest = np.ceil(prices - reach)
    counts = (np.floor(prices + reach) - lowest + 1).astype(int)
    options = pd.DataFrame({"line": prices.index.repeat(counts)})
    options["price"] = lowest[options["line"]].to_numpy() + options.groupby("line").cumcount()
    options["series"] = series[options["line"]].to_numpy()
    options["support"] = options.groupby(["series", "price"]).transform("size")
    options["is_round"] = (options["price"] % 10).isin((0, 5, 9))
    options["nearness"] = -(options["price"] - prices[options["line"]].to_numpy()).abs()
    best = options.sort_values(["support", "is_round", "nearness"], kind="stable").drop_duplicates("line", keep="last")
    return best.set_index("line")["price"]
