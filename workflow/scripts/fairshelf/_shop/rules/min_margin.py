"""The margin is at least a share of the price before tax. A product with no cost is not bounded."""

from collections.abc import Iterator

import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import Bounds
from fairshelf._shop.prices.tax import with_tax
from fairshelf._shop.rules.rule import Rule


class MinMargin(Rule):
    name = "min_margin"
    rank = 40
    words = "the least margin"

    def constraints(self, rows: pd.DataFrame, settings: Rules) -> Iterator[Bounds]:
        if settings.min_margin is not None:
            yield self.at_least(with_tax(rows["cost"] / (1 - settings.min_margin), rows))
