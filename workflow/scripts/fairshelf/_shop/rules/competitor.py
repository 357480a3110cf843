"""A price is at most a share above the competitor's. A product with no competitor's price is not bounded."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from fairshelf._errors import InputError
from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import Bounds
from fairshelf._shop.rules.rule import Rule


class Competitor(Rule):
    name = "competitor"
    rank = 45
    words = "the gap to the competitor"

    def constraints(self, rows: pd.DataFrame, settings: Rules) -> Iterator[Bounds]:
        if settings.competitor is not None:
            yield self.at_most(rows["competitor_price"] * (1 + settings.competitor.max_gap))

    def resolved(self, products: pd.DataFrame, settings: Rules) -> dict[str, Any]:
        if settings.competitor is not None and products["competitor_price"].isna().all():
            raise InputError(
                "shelf.rules.competitor: no product that the shop sells has a competitor's price. Give the file "
                "`shelf.products` a column `competitor_price`, or name its own heading under `shelf.products.columns`, "
                "or set `shelf.rules.competitor: null`."
            )
        return {}
