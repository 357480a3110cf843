"""Tells from a till's lines where its tax stands, and at what rate. See "Tax" in docs/shop-data.md."""

from itertools import product

import numpy as np
import pandas as pd

RATE_STEP = 0.005
"""Nearly every rate of tax is a multiple of half a percent."""
ROUND_ENDINGS = (0, 25, 49, 50, 75, 90, 95, 99)
"""The last two digits that shops like best. Any other that ends in 0, 5 or 9 counts half."""
MIN_LEAD = 0.25
"""A less usual reading must score this much more than a more usual one, where a perfect score is 2."""
RECENT_DAYS = 56
"""A product's rate is that of its last eight weeks of sales, since rates change."""
_HALF_A_CENT = 0.005


def judge_tax(amount: pd.Series, tax: pd.Series, included: bool | None, in_sales: bool | None) -> tuple[bool, bool]:
    """Say whether tax is within the shelf price, and whether it is within `amount`. Both figures are for one unit.

    What is not given is chosen so that shelf prices come out round, and rates too.
    """
    taxed = pd.DataFrame({"amount": amount, "tax": tax}).query("amount > tax > 0").round(4).drop_duplicates()
    options = [(False, True) if known is None else (known,) for known in (included, in_sales)]
    readings = sorted(product(*options), key=lambda reading: (reading[1], reading[0] != reading[1]))
    best, best_score = readings[0], -np.inf
    for is_included, is_in_sales in readings if len(taxed) else ():
        before_tax = taxed["amount"] - taxed["tax"] * is_in_sales
        shelf_price = before_tax + taxed["tax"] * is_included
        rate = taxed["tax"] / before_tax
        score = _roundness(shelf_price) + _is_a_step(rate, before_tax).mean()
        if score > best_score + MIN_LEAD:
            best, best_score = (is_included, is_in_sales), score
    return best[0], best[1]


def tax_rates(lines: pd.DataFrame) -> pd.Series:
    """Return, by store and product, the rate of those whose lines show one."""
    keys = [lines["store"], lines["product"]]
    sold = lines[lines["units"] > 0]
    days_before_last = (sold["date"].groupby(keys).transform("max") - sold["date"]).dt.days
    recent = sold[days_before_last < RECENT_DAYS]
    rates = pd.Series(np.nan, recent.index)
    if "before_tax" in recent:
        rates = recent["tax"] / recent["before_tax"]
        rates = rates.mask(_is_a_step(rates, recent["before_tax"]), _nearest_step(rates))
    if "tax_rate" in recent:
        rates = recent["tax_rate"].fillna(rates)
    return rates.groupby(keys).median().round(5)


def _roundness(prices: pd.Series) -> float:
    is_in_whole_units = np.allclose(prices, prices.round()) and prices.min() >= 100  # as yen are
    cents = prices * (1 if is_in_whole_units else 100)
    endings = cents.round() % 100
    return float((endings.isin(ROUND_ENDINGS) / 2 + (endings % 10).isin((0, 5, 9)) / 2).mean())


def _nearest_step(rates: pd.Series) -> pd.Series:
    return (rates / RATE_STEP).round() * RATE_STEP


def _is_a_step(rates: pd.Series, before_tax: pd.Series) -> pd.Series:
    """Say which rates are a usual one, but for the rounding of the tax to a cent."""
    return (rates - _nearest_step(rates)).abs() * before_tax <= _HALF_A_CENT * (1 + rates) + 1e-9
