"""The exact demand model of a shop's shelves, and the objective that it gives.

units[i] = units_now[i] * product over j in the same store of (price[j] / current[j]) ** elasticity[i, j]
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from fairshelf._numerics.metropolis import compiled


@dataclass(frozen=True)
class Curves:
    """Each row is a product in a store. A unit sold is worth `per_price * price + per_unit` to the objective."""

    current: np.ndarray
    units_now: np.ndarray
    elasticity: sparse.csc_array
    per_price: float
    per_unit: np.ndarray

    def take(self, rows: np.ndarray) -> "Curves":
        if len(rows) == len(self.current):
            return self
        among = sparse.csc_array(self.elasticity[:, rows][rows])
        return Curves(self.current[rows], self.units_now[rows], among, self.per_price, self.per_unit[rows])

    def units(self, prices: np.ndarray) -> np.ndarray:
        return self.units_now * np.exp(self.elasticity @ np.log(prices / self.current))

    def values(self, prices: np.ndarray) -> np.ndarray:
        return self.units(prices) * (self.per_price * prices + self.per_unit)

    def gains(self, prices: np.ndarray, points: np.ndarray, decision: np.ndarray) -> np.ndarray:
        """Return, by decision and point, what the objective gains if that decision's rows alone move there."""
        columns = (
            self.elasticity.indptr.astype(np.int64),
            self.elasticity.indices.astype(np.int64),
            self.elasticity.data,
        )
        units, worth = self.units(prices), self.per_price * prices + self.per_unit
        return _gains(np.ascontiguousarray(points), decision, np.array([prices, units, worth]), self.per_price, columns)


@compiled
def _gains(points: np.ndarray, decision: np.ndarray, state: np.ndarray, per_price: float, columns: tuple) -> np.ndarray:
    prices, units, worth = state
    starts, rows, elasticities = columns
    gains = np.zeros(points.shape)
    for row, each in enumerate(decision):
        gain = 0.0
        for place, price in enumerate(points[each]):
            if place == 0 or price != points[each, place - 1]:
                gain, change = units[row] * per_price * (price - prices[row]), math.log(price / prices[row])
                for entry in range(starts[row], starts[row + 1]):
                    more = units[rows[entry]] * math.expm1(elasticities[entry] * change)
                    gain += more * (worth[rows[entry]] + (rows[entry] == row) * per_price * (price - prices[row]))
            gains[each, place] += gain
    return gains


def effects_among(products: pd.Index, elasticities: pd.DataFrame) -> pd.DataFrame:
    """Return the elasticities that are known, with the places of the product that is `moved` and of the `mover`."""
    places = {
        "moved": products.get_indexer(elasticities["product"]),
        "mover": products.get_indexer(elasticities["price_of"]),
    }
    effects = elasticities.assign(**places)
    return effects[(effects["moved"] >= 0) & (effects["mover"] >= 0) & effects["elasticity"].notna()]


def curves_of(standing: pd.DataFrame, elasticities: pd.DataFrame, objective: str) -> Curves:
    """A product that is held neither responds to a price nor moves a rival, so the list claims no gain from it."""
    product, products = pd.factorize(standing["product"])
    effects, trusted, entries = effects_among(products, elasticities), standing["held"].isna().to_numpy(), []
    for rows in standing.groupby("store").indices.values():
        row = np.full(len(products), -1, np.int32)
        row[product[rows]] = np.where(trusted[rows], rows, -1)
        moved, mover = row[effects["moved"]], row[effects["mover"]]
        both = (moved >= 0) & (mover >= 0)
        entries.append((effects["elasticity"].to_numpy()[both], moved[both], mover[both]))
    values, *places = map(np.concatenate, zip(*entries, strict=True))
    matrix = sparse.csc_array((values, tuple(places)), shape=(len(standing), len(standing)))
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
