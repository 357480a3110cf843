"""A price that the owner has kept or set stays, even above its ceiling. So does one whose cost awaits a decision."""

from collections.abc import Iterator

import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import Bounds
from fairshelf._shop.rules.rule import Outcome, Rule, has_book


class Decision(Rule):
    name = "decision"
    rank = 5
    words = "your decision"
    fixes_price = True

    def constraints(self, rows: pd.DataFrame, settings: Rules) -> Iterator[Bounds]:
        if has_book(rows):
            yield self.between(rows["decided_price"], rows["decided_price"])

    def reason(self, outcome: Outcome) -> str:
        return outcome.decided or super().reason(outcome)
