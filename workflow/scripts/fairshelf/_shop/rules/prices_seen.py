"""A price stays near those that the product has sold at, since demand was measured only there."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import Bounds
from fairshelf._shop.rules.rule import Rule, has_book


class PricesSeen(Rule):
    name = "prices_seen"
    rank = 60
    words = "the range of prices seen"

    def constraints(self, rows: pd.DataFrame, settings: Rules) -> Iterator[Bounds]:
        lower = rows["lowest_seen"].to_numpy() * (1 - settings.beyond_seen)
        upper = rows["highest_seen"].to_numpy() * (1 + settings.beyond_seen)
        if has_book(rows):  # A move to the target needs no model.
            lower = np.minimum(lower, rows["plain_price"].to_numpy())
            upper = np.maximum(upper, rows["target"].to_numpy())
        yield Bounds(self.name, lower, upper)
