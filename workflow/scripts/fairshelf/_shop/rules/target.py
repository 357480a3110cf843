"""With a book, a product that the model cannot or should not price follows the plain rule."""

from collections.abc import Iterator

import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import Bounds
from fairshelf._shop.rules.rule import Outcome, Rule, has_book


class Target(Rule):
    name = "target"
    rank = 35
    words = "the target"
    fixes_price = True

    def constraints(self, rows: pd.DataFrame, settings: Rules) -> Iterator[Bounds]:
        if has_book(rows):
            price = rows["plain_price"].where(rows["follows"].notna())
            yield self.between(price, price)

    def reason(self, outcome: Outcome) -> str:
        return f"{outcome.verb}: it follows its target, since {outcome.held}."
