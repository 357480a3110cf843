"""In each store, the flavours of one size have one price. `pricing/families.py` finds the groups."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import Inseparable
from fairshelf._shop.rules.rule import Outcome, Rule, has_book


class Family(Rule):
    name = "family"
    rank = 25
    words = "the family's one price"

    def constraints(self, rows: pd.DataFrame, settings: Rules) -> Iterator[Inseparable]:
        if has_book(rows):
            _, group = np.unique(rows["family_group"], return_inverse=True)
            yield Inseparable(self.name, group)

    def reason(self, outcome: Outcome) -> str:
        return f"{outcome.verb}: it has one price with its family, or with other stores at the till."
