"""Scores the demand model in the simulated town, where products are close substitutes."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize

import fairshelf
from town import YEAR, Town, Traits

LOWEST, HIGHEST = 0.90, 1.05
"""The bounds of each price in the scored list, as multiples of today's."""


def fitted_town(seed: int, has_catalogue: bool = True, **traits: Any) -> tuple[Town, dict[str, pd.DataFrame]]:
    """Trade two years under the manager, and return the town with the tables of its first list."""
    town = Town(Traits(**traits), seed)
    sales = town.trade(2 * YEAR)
    products = town.catalogue() if has_catalogue else None
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return town, fairshelf.price_list(sales, town.cpi(), promotions=["flyer"], products=products)


def matrix_of(town: Town, elasticities: pd.DataFrame) -> np.ndarray:
    """Lay `shelf_elasticities` out by the product whose units move, and the product whose price does."""
    wide = elasticities.pivot(index="product", columns="price_of", values="elasticity")
    return wide.reindex(index=town.products, columns=town.products).fillna(0).to_numpy()


def family_scores(town: Town, elasticities: pd.DataFrame) -> dict[str, float]:
    """A family's elasticity is that of a product's units when all of its family's prices move together."""
    is_kin = town.tag[:, None] == town.tag
    truth = (town.elasticities(town.regular) * is_kin).sum(axis=1)
    error = (matrix_of(town, elasticities) * is_kin).sum(axis=1) - truth
    own = elasticities.query("product == price_of").set_index("product").reindex(town.products)
    half_width = ((own["high"] - own["low"]) / 2).to_numpy()
    return {"bias": error.mean(), "error": np.abs(error).mean(), "cover": 100 * (np.abs(error) <= half_width).mean()}


def true_gain(town: Town, elasticities: np.ndarray, basket: np.ndarray) -> float:
    """Return the true change in profit, in percent, from the family prices that are best by these elasticities.

    The `basket`, by store and product, costs no more. Today's units are the true ones, so only elasticities are scored.
    """
    units = town.units(town.regular)
    revenue = (units * town.regular).sum(axis=0)
    cost = (units * town.cost).sum(axis=0)
    profit = (revenue - cost).sum()
    membership = np.eye(town.tag.max() + 1)[town.tag]
    by_family = elasticities @ membership
    spent = (basket * town.regular).sum(axis=0)
    bill_shares = spent @ membership / spent.sum()

    def loss_and_gradient(multiples: np.ndarray) -> tuple[float, np.ndarray]:
        response = np.exp(by_family @ np.log(multiples))
        new_revenue = response * revenue * multiples[town.tag]
        new_profit = new_revenue - response * cost
        gradient = (new_revenue @ membership + new_profit @ by_family) / multiples
        return -100 * new_profit.sum() / profit, -100 * gradient / profit

    today = np.ones(len(bill_shares))
    bill = {"type": "ineq", "fun": lambda multiples: 1 - bill_shares @ multiples, "jac": lambda _: -bill_shares}
    best = minimize(loss_and_gradient, today, jac=True, bounds=[(LOWEST, HIGHEST)] * len(today), constraints=bill)
    prices = town.regular * best.x[town.tag]
    return 100 * ((town.units(prices) * (prices - town.cost)).sum() / profit - 1)


def scores(seed: int, has_catalogue: bool) -> dict[str, float]:
    town, tables = fitted_town(seed, has_catalogue)
    elasticities = tables["shelf_elasticities"]
    sales = tables["shelf_sales"]
    last_year = sales[sales["period"].isin(np.sort(sales["period"].unique())[-YEAR:])]
    sold = last_year.pivot_table(index="store", columns="product", values="units", aggfunc="sum", fill_value=0)
    baskets = {
        "last year's basket": sold.reindex(index=town.stores, columns=town.products, fill_value=0).to_numpy(),
        "today's basket": town.units(town.regular),
    }
    found = family_scores(town, elasticities)
    for name, basket in baskets.items():
        found[f"gain, {name}"] = true_gain(town, matrix_of(town, elasticities), basket)
        found[f"if known, {name}"] = true_gain(town, town.elasticities(town.regular), basket)
    return found
