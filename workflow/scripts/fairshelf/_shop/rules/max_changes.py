"""Only so many tags change. Each store's tag counts."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import TOLERANCE, ChangeLimit
from fairshelf._shop.rules.rule import Outcome, Rule


class MaxChanges(Rule):
    name = "max_changes"
    rank = 130
    words = "the limit on changes"

    def constraints(self, rows: pd.DataFrame, settings: Rules) -> Iterator[ChangeLimit]:
        yield ChangeLimit(self.name, np.inf if settings.max_changes is None else settings.max_changes)

    def resolved(self, products: pd.DataFrame, settings: Rules) -> dict[str, Any]:
        """Turn a share of the prices into a count."""
        if not isinstance(settings.max_changes, float):
            return {}
        on_sale = products["on_sale"].sum()
        return {"max_changes": int(settings.max_changes * on_sale + TOLERANCE)}

    def reason(self, outcome: Outcome) -> str:
        return "Unchanged: the limit on changes went to others that are worth more."
