"""A product whose data cannot support a price keeps today's. With a book it follows its target instead."""

from collections.abc import Iterator

import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import Bounds
from fairshelf._shop.rules.rule import Outcome, Rule, has_book


class Held(Rule):
    name = "held"
    rank = 30
    words = "the hold"
    fixes_price = True

    def constraints(self, rows: pd.DataFrame, settings: Rules) -> Iterator[Bounds]:
        if not has_book(rows):
            yield self.unchanged(rows, where=rows["held"].notna())

    def reason(self, outcome: Outcome) -> str:
        return f"Held: {outcome.held}."
