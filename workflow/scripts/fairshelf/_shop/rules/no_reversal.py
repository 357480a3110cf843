"""With a book, a price that moved lately does not move back, unless its cost has moved."""

from collections.abc import Iterator

import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import Bounds
from fairshelf._shop.rules.rule import Outcome, Rule, has_book


class NoReversal(Rule):
    name = "no_reversal"
    rank = 65
    words = "the wait after a change"

    def constraints(self, rows: pd.DataFrame, settings: Rules) -> Iterator[Bounds]:
        if has_book(rows):
            current = rows["current_price"].where(rows["follows"].isna())  # A target moves only with a cost or the CPI.
            yield self.between(current.where(rows["may_not_move"] < 0), current.where(rows["may_not_move"] > 0))

    def reason(self, outcome: Outcome) -> str:
        return f"{outcome.verb}: it moved the other way lately, and its cost has not moved since."
