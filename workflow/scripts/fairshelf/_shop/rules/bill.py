"""A cap on a Laspeyres price index in each store.

With a book, a fixed basket costs no more than at its targets. With none, what the store sold in its last 52 weeks costs
no more than today.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import Cap
from fairshelf._shop.prices.tax import before_tax
from fairshelf._shop.prices.weights import bills
from fairshelf._shop.rules.rule import CapRule, has_book

SAFETY_ERRORS = 2
"""A regular price may have moved since it was last seen. The safety margin is this many standard errors of the bill."""
MOST_SAFETY_MARGIN = 0.0025
"""As a share of the bill. It keeps a shop of slow sellers from paying for that doubt with a general cut."""


class Bill(CapRule):
    name = "bill"
    rank = 110
    words = "the shoppers' bill"
    columns = ("current_price", "current_price_error", "year_units", "tax_rate", "weight", "link", "target")
    gave_way = "Higher rules leave no way to keep the limit on the bill in every store."
    """What the page and the workbook say where it gives way."""

    def constraints(self, rows: pd.DataFrame, settings: Rules) -> Iterator[Cap]:
        if settings.max_bill_rise is not None:
            caps = self._against_targets if has_book(rows) else self._against_today
            yield from caps(rows, settings.max_bill_rise)

    def _against_targets(self, rows: pd.DataFrame, max_rise: float) -> Iterator[Cap]:
        weights = before_tax(rows["weight"], rows).fillna(0).to_numpy()
        caps = bills(rows, rows["target"], max_rise)["cap"]
        for store, places in rows.groupby("store").indices.items():
            places = places[weights[places] > 0]
            if len(places):
                total = weights[places].sum()
                yield Cap(self.name, places, weights[places] / total, caps[store] / total)

    def _against_today(self, rows: pd.DataFrame, max_rise: float) -> Iterator[Cap]:
        for places in rows.groupby("store").indices.values():
            units = rows["year_units"].to_numpy()[places]
            current = rows["current_price"].to_numpy()[places]
            bill = units @ current
            if bill > 0:
                error = np.linalg.norm(units * current * rows["current_price_error"].to_numpy()[places])
                safety_margin = min(SAFETY_ERRORS * error, MOST_SAFETY_MARGIN * bill)
                # Dividing by all units puts the cap on the scale of one price, which the tolerance is meant for.
                total = units.sum()
                limit = bill / total * (1 + max_rise)
                yield Cap(self.name, places, units / total, limit, safety_margin / total)
