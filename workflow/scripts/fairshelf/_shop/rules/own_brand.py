"""In each store, the grocer's own brand stays below its national brand."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import Pair
from fairshelf._shop.names import Names
from fairshelf._shop.rules.rule import Rule, rows_by_product


class OwnBrand(Rule):
    name = "own_brand"
    rank = 100
    words = "the own-brand rule"

    def constraints(self, rows: pd.DataFrame, settings: Rules) -> Iterator[Pair]:
        if not settings.own_brands:
            return
        steps = rows["price_step"].to_numpy()
        for row in rows_by_product(rows):
            for brands in settings.own_brands:
                if brands.own in row and brands.national in row and brands.own != brands.national:
                    own = row[brands.own]
                    national = row[brands.national]
                    yield Pair.of(self.name, own, national, ratio=1.0, offset=-min(steps[own], steps[national]))
                    if brands.gap:
                        yield Pair.of(self.name, own, national, ratio=1 - brands.gap, offset=0.0)

    def tied_products(self, settings: Rules) -> Iterator[list[str]]:
        return ([brands.own, brands.national] for brands in settings.own_brands)

    def resolved(self, products: pd.DataFrame, settings: Rules) -> dict[str, Any]:
        spelled = Names(products["product"])
        pairs = [
            {
                "own": spelled(brands.own, "rules.own_brands"),
                "national": spelled(brands.national, "rules.own_brands"),
                "gap": brands.gap,
            }
            for brands in settings.own_brands
        ]
        return {"own_brands": pairs}
