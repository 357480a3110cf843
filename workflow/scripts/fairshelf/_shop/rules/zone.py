"""The stores of a zone charge one price for a product. `pricing/zones.py` finds the zones."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import Constraints, EqualPrices
from fairshelf._shop.rules.rule import Rule


class Zone(Rule):
    name = "zone"
    rank = 80
    words = "the zone's one price"
    split_by_trial = "The stores of a zone differ in {prices}."
    """What the page and the workbook say where a trial's arms make it give way."""

    def constraints(self, rows: pd.DataFrame, settings: Rules) -> Iterator[EqualPrices]:
        _, group = np.unique(rows["price_group"], return_inverse=True)
        yield EqualPrices(self.name, group)


def is_tied(rows: pd.DataFrame) -> pd.Series:
    """Mark the rows whose group cannot give way, because the till has one price for some of them."""
    return rows["price_group"].isin(rows.loc[rows["shared_price"].notna(), "price_group"])


def with_bounds_in_common(constraints: Constraints, rows: pd.DataFrame) -> Constraints:
    """Bind each tied row by the bounds of its whole group. Each then holds in all its stores, or in none."""
    tied = is_tied(rows).to_numpy()
    if not tied.any() or constraints.inseparable:  # With a book, tied rows are inseparable already.
        return constraints
    group = np.where(tied, constraints.equal_prices.group, len(rows) + np.arange(len(rows)))
    return replace(constraints, bounds=[bounds.in_common(group) for bounds in constraints.bounds])
