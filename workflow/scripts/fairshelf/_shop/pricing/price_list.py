"""Makes the price list: each price, its reason, and what it is expected to do."""

import numpy as np
import pandas as pd

from fairshelf._settings.shelf import Rules
from fairshelf._shop import holds
from fairshelf._shop.pricing.curves import Curves, curves_of, effects_of
from fairshelf._shop.pricing.optimiser import optimise
from fairshelf._shop.pricing.reasons import explain
from fairshelf._shop.pricing.rules import rulebook, zone_of

DRAWS = 1000
RANGE = (0.025, 0.975)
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

    table = standing[["store", "product", "current_price", "ceiling"]].assign(price=prices)
    table = table.join(explain(curves, book, prices, standing["held"], objective))
    table = table.assign(change_pct=100 * (prices / curves.current - 1)).join(standing[["cost", "base_price"]])
    drawn = _drawn_units(standing, curves, elasticities, prices)
    totals = []
    for measure in MEASURES:
        lists = curves.current, prices, unfair
        now, new, free = (_worth(measure, each, standing) * curves.units(each) for each in lists)
        changes = _worth(measure, prices, standing)[:, None] * drawn - now[:, None]
        table[f"{measure}_now"], table[f"{measure}_change"] = now, new - now
        table[f"{measure}_change_low"], table[f"{measure}_change_high"] = np.quantile(changes, RANGE, axis=1)
        if np.isfinite(now).any():
            ceiling_cost = free - new  # in profit if there are costs, and otherwise in revenue
            low, high = np.quantile(np.nansum(changes, axis=0), RANGE)
            totals.append((measure, np.nansum(now), np.nansum(new - now), low, high, np.nansum(ceiling_cost)))
    saving = (unfair - prices) * curves.units(prices)
    table = table.assign(ceiling_cost=ceiling_cost, shopper_saving=saving, price_without_ceiling=unfair)
    table = table.join(standing.reindex(columns=["name", "category"]).astype("str"))
    table["store"] = table["store"].where(table["store"] != "")
    columns = ["measure", "now", "change", "change_low", "change_high", "ceiling_cost"]
    return table, pd.DataFrame(totals, columns=columns)


def _worth(measure: str, prices: np.ndarray, standing: pd.DataFrame) -> np.ndarray:
    return {"units": np.ones_like(prices), "revenue": prices, "profit": prices - standing["cost"].to_numpy()}[measure]


def _drawn_units(standing: pd.DataFrame, curves: Curves, elasticities: pd.DataFrame, prices: np.ndarray) -> np.ndarray:
    """Return the units at the new prices under draws of the elasticities. A product's draws serve all its stores."""
    random, shifts = np.random.default_rng(0), np.zeros((len(standing), DRAWS))
    numbered = elasticities.assign(place=elasticities.groupby("product").cumcount())
    covariances = {product: np.stack(rows.to_list()) for product, rows in elasticities.groupby("product")["covariance"]}
    for product, effects in effects_of(standing, numbered).groupby("product"):
        rows, row = np.unique(effects["row"], return_inverse=True)
        changes = np.zeros((len(rows), len(covariances[product])))
        changes[row, effects["place"]] = np.log(prices / curves.current)[effects["of"]]
        errors = random.multivariate_normal(
            np.zeros(changes.shape[1]), covariances[product], DRAWS, check_valid="ignore"
        )
        shifts[rows] = changes @ errors.T
    return curves.units(prices)[:, None] * np.exp(shifts)
