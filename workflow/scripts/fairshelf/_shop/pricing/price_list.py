"""Makes the price list: each price, its reason, and what it is expected to do."""

import numpy as np
import pandas as pd

from fairshelf._settings.shelf import Rules
from fairshelf._shop import holds
from fairshelf._shop.pricing.curves import curves_of
from fairshelf._shop.pricing.optimiser import optimise
from fairshelf._shop.pricing.ranges import Ranges
from fairshelf._shop.pricing.reasons import explain
from fairshelf._shop.pricing.rules import rulebook, zone_of

MEASURES = ("units", "revenue", "profit")


def price_list(
    standing: pd.DataFrame, elasticities: pd.DataFrame, objective: str, rules: Rules, glpsol: str | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the list, and its totals."""
    standing = standing.assign(held=holds.in_each_store(standing, objective))
    curves = curves_of(standing, elasticities, objective)
    zones, book = zone_of(standing, rules), rulebook(standing, rules)
    prices = optimise(curves, book, zones, glpsol)
    unfair = optimise(curves, rulebook(standing, rules, with_ceiling=False), zones, glpsol)
    # Taking the ceiling away forbids no list, not even one that only the ceiling's cuts could reach.
    better = pd.Series(curves.values(unfair) - curves.values(prices)).groupby(zones).transform("sum") > 0
    unfair = np.where(better, unfair, prices)

    table = standing[["store", "product", "current_price", "ceiling"]].assign(price=prices)
    table = table.join(explain(curves, book, prices, standing["held"], objective))
    table = table.assign(change_pct=100 * (prices / curves.current - 1)).join(standing[["cost", "base_price"]])
    ranges = Ranges(standing, elasticities, prices)
    totals = []
    for measure in MEASURES:
        lists = curves.current, prices, unfair
        now, new, free = (_worth(measure, each, standing) * curves.units(each) for each in lists)
        table[f"{measure}_now"], table[f"{measure}_change"] = now, new - now
        table[f"{measure}_change_low"], table[f"{measure}_change_high"] = ranges.of_rows(new) - now
        if np.isfinite(now).any():
            ceiling_cost = free - new  # in profit if there are costs, and otherwise in revenue
            low, high = ranges.of_total(new) - np.nansum(now)
            totals.append((measure, np.nansum(now), np.nansum(new - now), low, high, np.nansum(ceiling_cost)))
    saving = (unfair - prices) * curves.units(prices)
    table = table.assign(ceiling_cost=ceiling_cost, shopper_saving=saving, price_without_ceiling=unfair)
    table = table.join(standing.reindex(columns=["name", "category"]).astype("str"))
    table["store"] = table["store"].where(table["store"] != "")
    columns = ["measure", "now", "change", "change_low", "change_high", "ceiling_cost"]
    return table, pd.DataFrame(totals, columns=columns)


def _worth(measure: str, prices: np.ndarray, standing: pd.DataFrame) -> np.ndarray:
    return {"units": np.ones_like(prices), "revenue": prices, "profit": prices - standing["cost"].to_numpy()}[measure]
