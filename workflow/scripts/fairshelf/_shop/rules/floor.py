"""With a book, no price goes far below its target, or down to its cost. The model is trusted only so far."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import Bounds
from fairshelf._shop.endings import PriceGrid
from fairshelf._shop.prices.tax import with_tax
from fairshelf._shop.rules.rule import Rule, has_book

LEAST_OF_TARGET = 0.9
"""As a share of the target. It keeps weekly cuts, each within `max_change`, from adding up to a large one."""


class Floor(Rule):
    name = "floor"
    rank = 55
    words = "the floor under its target"

    def constraints(self, rows: pd.DataFrame, settings: Rules) -> Iterator[Bounds]:
        if has_book(rows):
            floor = floor_of(rows)
            # A price that must climb back to the floor should do so from one ending to another.
            grid = PriceGrid(settings.endings or [], rows["price_step"].to_numpy())
            floor = floor.mask(rows["current_price"] < floor, grid.price(grid.first_from(floor.to_numpy())))
            yield self.at_least(np.minimum(floor, rows["plain_price"]))


def floor_of(rows: pd.DataFrame) -> pd.Series:
    """A cost is known only to the nearest step. One that the target itself does not cover sets no floor."""
    above_cost = with_tax(rows["cost"], rows) + rows["price_step"] / 2
    return np.fmax(LEAST_OF_TARGET * rows["target"], above_cost.where(above_cost <= rows["target"]))
