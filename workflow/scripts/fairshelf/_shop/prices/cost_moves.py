"""Says whether a cost has moved, and whether to believe it. See docs/book.md, "Costs"."""

import numpy as np
import pandas as pd

from fairshelf._shop.prices.tax import with_tax

COST_MOVE = 0.01
"""A cost has moved if it differs by this share or more. A mean cost of stock wavers by less."""
SLIP_FACTOR = 3
"""A cost that grows or shrinks by this factor may be a slip of the pen, or a case's."""
GREATEST_COST = 3
"""A cost of over so many times the price is a slip or a case's, and would swamp the shop's profit."""


def has_moved(cost: pd.Series, before: pd.Series) -> pd.Series:
    """A cost that has only now become known has moved."""
    return ((cost / before - 1).abs() >= COST_MOVE) | (cost.notna() & before.isna())


def cost_doubts(rows: pd.DataFrame) -> pd.Series:
    """Return `cost_doubt`, with the costs that their own price rules out."""
    is_a_cases_cost = rows["cost"] > GREATEST_COST * rows["current_price"]
    return rows["cost_doubt"].mask(is_a_cases_cost, "its cost is far above its price, and may be a case's")


def with_believed_costs(rows: pd.DataFrame) -> pd.DataFrame:
    """Put the cost before in the place of one that is missing or may be a slip. `rows` have `REMEMBERED` too."""
    given = rows["cost"].fillna(rows["book_cost"])
    is_new = rows["pledged_price"].isna()
    before = rows["book_cost"].fillna(rows["usual_cost"].where(is_new))
    # A cost that was divided by three has been rounded since.
    is_slip = np.maximum(given / before, before / given) >= SLIP_FACTOR * (1 - COST_MOVE)
    doubt = cost_doubts(rows)
    is_unusable = doubt.notna() & has_moved(given, rows["book_cost"])
    believed = given.mask(is_unusable, rows["book_cost"]).mask(is_slip, before)
    is_slip |= is_unusable & believed.notna()
    is_the_books = rows["book_cost"].notna() & (rows["cost"].isna() | is_slip)
    return rows.assign(
        given_cost=given,
        believed_cost=believed,
        cost_is_a_slip=is_slip,
        cost_change=with_tax(believed - rows["book_cost"], rows).fillna(0),
        cost=believed.fillna(given),
        cost_source=rows["cost_source"].mask(is_slip, "sales").mask(is_the_books, "book"),
        cost_doubt=doubt.where(believed.isna()),
    )
