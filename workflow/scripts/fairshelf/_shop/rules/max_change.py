"""A price moves by at most a share of today's. With a book it may follow a change in its cost besides."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import Bounds
from fairshelf._shop.rules.rule import Rule, has_book


class MaxChange(Rule):
    name = "max_change"
    rank = 50
    words = "the largest change"

    def constraints(self, rows: pd.DataFrame, settings: Rules) -> Iterator[Bounds]:
        if settings.max_change is not None:
            current = rows["current_price"].to_numpy()
            largest = current * settings.max_change
            cost_change = rows["cost_change"].to_numpy() if has_book(rows) else np.zeros(len(rows))
            yield Bounds(
                self.name, current - largest + cost_change.clip(max=0), current + largest + cost_change.clip(0)
            )
