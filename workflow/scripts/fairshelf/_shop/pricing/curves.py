"""The exact demand model of a shop's shelves, and the objective that it gives.

units[i] = units_now[i] * product over j in the same store of (price[j] / current[j]) ** elasticity[i, j]
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse


@dataclass(frozen=True)
class Curves:
    """Each row is a product in a store. A unit sold is worth `per_price * price + per_unit` to the objective."""

    current: np.ndarray
    units_now: np.ndarray
    elasticity: sparse.csc_array
    per_price: float
    per_unit: np.ndarray

    def take(self, rows: np.ndarray) -> "Curves":
        among = sparse.csc_array(self.elasticity[:, rows][rows])
        return Curves(self.current[rows], self.units_now[rows], among, self.per_price, self.per_unit[rows])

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


def effects_of(standing: pd.DataFrame, elasticities: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each elasticity in each store, with the `row` that it moves and the row that it is `of`.

    A product that is held neither responds to a price nor moves a rival, so the list claims no gain from it.
    """
    places = standing[["store", "product"]].assign(row=np.arange(len(standing)))[standing["held"].isna().to_numpy()]
    effects = places.merge(elasticities.dropna(subset="elasticity"), on="product")
    return effects.merge(places.rename(columns={"product": "price_of", "row": "of"}), on=["store", "price_of"])


def curves_of(standing: pd.DataFrame, elasticities: pd.DataFrame, objective: str) -> Curves:
    effects = effects_of(standing, elasticities)
    values = effects["elasticity"]
    matrix = sparse.csc_array((values, (effects["row"], effects["of"])), shape=(len(standing), len(standing)))
    # A product with no cost is held, and is taken to earn nothing at its current price.
    cost = standing["cost"].fillna(standing["current_price"]).to_numpy()
    per_unit = {"profit": -cost, "revenue": 0 * cost, "units": np.ones_like(cost)}[objective]
    return Curves(
        standing["current_price"].to_numpy(),
        standing["units"].to_numpy(),
        matrix,
        float(objective != "units"),
        per_unit,
    )
