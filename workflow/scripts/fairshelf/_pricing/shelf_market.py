"""The exact demand model of a shop's shelves, and the objective that it gives.

units[i] = units_now[i] * product over j in the same store of (price[j] / current[j]) ** elasticity[i, j]
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse


@dataclass(frozen=True)
class ShelfMarket:
    """Each row is a product in a store. A unit sold is worth `per_price * price + per_unit` to the objective."""

    current: np.ndarray
    units_now: np.ndarray
    elasticity: sparse.csc_array
    per_price: float
    per_unit: np.ndarray

    def take(self, rows: np.ndarray) -> "ShelfMarket":
        among = sparse.csc_array(self.elasticity[:, rows][rows])
        return ShelfMarket(self.current[rows], self.units_now[rows], among, self.per_price, self.per_unit[rows])

    def units(self, prices: np.ndarray) -> np.ndarray:
        return self.units_now * np.exp(self.elasticity @ np.log(prices / self.current))

    def values(self, prices: np.ndarray) -> np.ndarray:
        return self.units(prices) * (self.per_price * prices + self.per_unit)

    def gains(self, prices: np.ndarray, moved: np.ndarray) -> np.ndarray:
        """Return, for each row, what the objective gains if that row alone moves."""
        effects, change = self.elasticity.tocoo(), np.log(moved / prices)
        through_units = self.values(prices)[effects.row] * np.expm1(effects.data * change[effects.col])
        on_the_price = (
            self.units(prices) * np.exp(self.elasticity.diagonal() * change) * self.per_price * (moved - prices)
        )
        return np.bincount(effects.col, through_units, len(prices)) + on_the_price


def effects_of(shelf: pd.DataFrame, elasticities: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each elasticity in each store, with the `row` that it moves and the row that it is `of`."""
    places = shelf[["store", "product"]].assign(row=np.arange(len(shelf)))
    effects = places.merge(elasticities.dropna(subset="elasticity"), on="product")
    return effects.merge(places.rename(columns={"product": "price_of", "row": "of"}), on=["store", "price_of"])


def shelf_market(shelf: pd.DataFrame, elasticities: pd.DataFrame, objective: str) -> ShelfMarket:
    effects = effects_of(shelf, elasticities)
    # A positive own elasticity is not believed, even for a price that the ceiling forces down.
    values = effects["elasticity"].where((effects["row"] != effects["of"]) | (effects["elasticity"] < 0), 0)
    matrix = sparse.csc_array((values, (effects["row"], effects["of"])), shape=(len(shelf), len(shelf)))
    # A product with no cost is held, and is taken to earn nothing at its current price.
    cost = shelf["cost"].fillna(shelf["current_price"]).to_numpy()
    per_unit = {"profit": -cost, "revenue": 0 * cost, "units": np.ones_like(cost)}[objective]
    return ShelfMarket(
        shelf["current_price"].to_numpy(), shelf["units"].to_numpy(), matrix, float(objective != "units"), per_unit
    )
