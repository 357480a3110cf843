"""Sorts the changes of a list by their cause. See docs/price-list.md, "Why a tag changes"."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from fairshelf._shop.prices.ceiling import is_above
from fairshelf._shop.pricing.trial import CONTROL
from fairshelf._shop.rules.rule import has_book

COST = "cost"
CEILING = "ceiling"
TARGET = "target"
RULE = "rule"
BETTER_PRICE = "better price"


def change_causes(rows: pd.DataFrame, over_their_caps: Collection[str]) -> pd.Series:
    """Return `change_cause` for a section's prices. The stores `over_their_caps` are so at today's prices."""
    direction = np.sign(rows["price"] - rows["current_price"])
    is_too_dear = is_above(rows["current_price"], rows["ceiling"])
    applies = {CEILING: is_too_dear & (direction < 0), RULE: rows["must_move"]}
    if has_book(rows):
        is_over = rows["store"].isin(over_their_caps)
        is_decided = rows["decided_price"].notna()
        applies = {
            COST: (direction * rows["cost_change"] > 0) & ~is_decided,
            CEILING: (is_too_dear | is_over) & (direction < 0) & ~is_decided,
            TARGET: (rows["follows"].notna() | (rows.get("arm") == CONTROL)) & ~is_decided,
            RULE: is_decided | rows["must_move"],
        }
    # A family or a zone moves as one, so what moves one of its prices moves them all.
    together = [rows["price_group"], direction]
    shared = [is_true.groupby(together).transform("any") for is_true in applies.values()]
    causes = pd.Series(np.select(shared, list(applies), BETTER_PRICE), rows.index, dtype="str")
    return causes.where(direction != 0)
