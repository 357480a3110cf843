"""Hands a review's rows to the book's own formula for targets and ceilings. See docs/trial.md, "The shelves"."""

import numpy as np
import pandas as pd

from fairshelf._shop.book.book import Book, latest
from fairshelf._shop.book.frames import PLEDGE, STATUS
from fairshelf._shop.prices.bases import growth_of
from fairshelf._shop.prices.targets import at_costs, with_targets
from fairshelf._shop.prices.tax import before_tax
from fairshelf._shop.review.judged import Judged


def ceilings_today(listed: pd.DataFrame, last_cost: pd.Series, book: Book, cpi: dict[str, float]) -> pd.Series:
    """The terms are those of the book's last approval."""
    status = latest(book.standing(STATUS)).reindex(listed["id"]).set_axis(listed.index)
    rows = _with_bases(listed[["id", "current_price"]], book.standing(PLEDGE), cpi).assign(
        # As in a price list, the file of products wins over the sales.
        cost=listed["cost_now"].fillna(last_cost),
        book_cost=status["cost"],
        tax_rate=listed["tax_rate_now"].fillna(status["tax_rate"]),
        is_key_item=status["is_key_item"],
    )
    return at_costs(rows, book.approvals[-1].settings)["ceiling"]


def with_assumed_costs(listed: pd.DataFrame, judged: Judged) -> pd.DataFrame:
    """Add `cost_source`. A book keeps no assumed cost, so it is worked out again as the first list had it."""
    settings = judged.first.settings
    listed = listed.assign(cost_source=np.where(listed["cost"].notna(), "book", ""))
    if settings["margin"] is None:
        return listed
    cpi = {month: value for month, value in judged.book.cpi.items() if month <= judged.first.day[:7]}
    rows = _with_bases(listed, judged.up_to_last(PLEDGE), cpi or judged.book.cpi)
    # A product that joined later has no index before its base.
    rows = rows.assign(growth=rows["growth"].fillna(1), believed_cost=rows["cost"])
    assumed = (1 - settings["margin"]) * before_tax(with_targets(rows, settings["pass_on_costs"])["target"], rows)
    return listed.assign(cost=listed["cost"].fillna(assumed), cost_source=listed["cost_source"].replace("", "assumed"))


def _with_bases(rows: pd.DataFrame, pledge: pd.DataFrame, cpi: dict[str, float]) -> pd.DataFrame:
    rows = rows.join(latest(pledge), on="id")
    return rows.assign(growth=growth_of(rows, cpi))
