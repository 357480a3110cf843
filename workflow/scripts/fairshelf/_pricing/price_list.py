"""Makes the price list: each price, its reason, and what it is expected to do."""

import numpy as np
import pandas as pd

from fairshelf._pricing.shelf_market import ShelfMarket, effects_of, shelf_market
from fairshelf._pricing.shelf_optimiser import optimise
from fairshelf._pricing.shelf_reasons import explain
from fairshelf._pricing.shelf_rules import rulebook, zone_of
from fairshelf._settings.shelf import Rules

DRAWS = 1000
MEASURES = ("units", "revenue", "profit")


def price_list(
    shelf: pd.DataFrame, elasticities: pd.DataFrame, objective: str, rules: Rules, glpsol: str | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the list, and its totals."""
    shelf = shelf.assign(
        held=shelf["held"].mask(shelf["held"].isna() & shelf["cost"].isna() & (objective == "profit"), "it has no cost")
    )
    market, zones, book = shelf_market(shelf, elasticities, objective), zone_of(shelf, rules), rulebook(shelf, rules)
    prices = optimise(market, book, zones, glpsol)
    unfair = optimise(market, rulebook(shelf, rules, with_ceiling=False), zones, glpsol)

    table = shelf[["store", "product", "current_price", "ceiling"]].assign(price=prices)
    table = table.join(explain(market, book, prices, shelf["held"], objective))
    table = table.assign(
        change_pct=100 * (prices / market.current - 1), cost=shelf["cost"], base_price=shelf["base_price"]
    )
    drawn = _drawn_units(shelf, market, elasticities, prices)
    totals = []
    for measure in MEASURES:
        now, new, free = (
            _worth(measure, each, shelf) * market.units(each) for each in (market.current, prices, unfair)
        )
        changes = _worth(measure, prices, shelf)[:, None] * drawn - now[:, None]
        low, high = np.quantile(changes, [0.025, 0.975], axis=1)
        table = table.assign(
            **{
                f"{measure}_now": now,
                f"{measure}_change": new - now,
                f"{measure}_change_low": low,
                f"{measure}_change_high": high,
            }
        )
        if np.isfinite(now).any():
            table["ceiling_cost"] = free - new  # in profit if there are costs, and otherwise in revenue
            totals.append(
                (
                    measure,
                    np.nansum(now),
                    np.nansum(new - now),
                    *np.quantile(np.nansum(changes, axis=0), [0.025, 0.975]),
                    np.nansum(free - new),
                )
            )
    table = table.assign(
        ceiling_cost=table.pop("ceiling_cost"),
        shopper_saving=(unfair - prices) * market.units(prices),
        price_without_ceiling=unfair,
    )
    table["store"] = table["store"].where(table["store"] != "")
    return table, pd.DataFrame(
        totals, columns=["measure", "now", "change", "change_low", "change_high", "ceiling_cost"]
    )


def _worth(measure: str, prices: np.ndarray, shelf: pd.DataFrame) -> np.ndarray:
    return {"units": np.ones_like(prices), "revenue": prices, "profit": prices - shelf["cost"].to_numpy()}[measure]


def _drawn_units(
    shelf: pd.DataFrame, market: ShelfMarket, elasticities: pd.DataFrame, prices: np.ndarray
) -> np.ndarray:
    """Return the units at the new prices under draws of the elasticities. A product's draws serve all its stores."""
    random, shifts = np.random.default_rng(0), np.zeros((len(shelf), DRAWS))
    numbered = elasticities.assign(place=elasticities.groupby("product").cumcount())
    covariances = {product: np.stack(rows.to_list()) for product, rows in elasticities.groupby("product")["covariance"]}
    for product, effects in effects_of(shelf, numbered).groupby("product"):
        rows, row = np.unique(effects["row"], return_inverse=True)
        changes = np.zeros((len(rows), len(covariances[product])))
        changes[row, effects["place"]] = np.log(prices / market.current)[effects["of"]]
        errors = random.multivariate_normal(
            np.zeros(changes.shape[1]), covariances[product], DRAWS, check_valid="ignore"
        )
        shifts[rows] = changes @ errors.T
    return market.units(prices)[:, None] * np.exp(shifts)
