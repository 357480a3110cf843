"""In each store, a basket that the grocer names costs no more than a cap."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import Cap
from fairshelf._shop.names import Names
from fairshelf._shop.rules.rule import CapRule, rows_by_product


class BasketCap(CapRule):
    name = "basket_cap"
    rank = 120
    words = "the basket cap"
    columns = ("product", "current_price")

    def constraints(self, rows: pd.DataFrame, settings: Rules) -> Iterator[Cap]:
        cap = settings.basket_cap
        if cap is None:
            return
        basket = _basket(cap.products or rows["product"].unique().tolist(), cap.weights)
        for row in rows_by_product(rows):
            if sold := [product for product in basket if product in row]:
                places = np.array([row[product] for product in sold])
                units = np.array([basket[product] for product in sold])
                cost_today = units @ rows["current_price"].to_numpy()[places]
                yield Cap(self.name, places, units, cap.max_cost or cost_today * (1 + cap.max_rise))

    def resolved(self, products: pd.DataFrame, settings: Rules) -> dict[str, Any]:
        cap = settings.basket_cap
        if cap is None or not cap.products:
            return {}
        spelled = Names(products["product"])
        basket = _basket([spelled(name, "rules.basket_cap") for name in cap.products], cap.weights)
        return {"basket_cap": cap.model_dump() | {"products": list(basket), "weights": list(basket.values())}}


def _basket(products: list[str], weights: list[float] | None) -> dict[str, float]:
    """Return the units of each product: one, where no weights are given."""
    return dict(zip(products, weights or [1.0] * len(products), strict=True))
