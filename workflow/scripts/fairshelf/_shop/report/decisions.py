"""Puts the prices that need the grocer's decision first."""

import pandas as pd

from fairshelf._pages.results import Results
from fairshelf._shop.report.wording import labels, where_sold

NOTES_SHOWN = 3
"""On the page's first screen and in the console."""


def in_order_of_need(rows: pd.DataFrame) -> pd.DataFrame:
    """Put first the prices that are below cost, then the others with a note, each by what is at stake."""
    has_note = rows["attention"].notna()
    keys = {
        "has_no_note": ~has_note,
        "covers_cost": ~(has_note & (rows["margin_pct"] < 0)),
        "bill_change": rows["bill_change"].where(has_note, 0),
    }
    return rows.loc[pd.DataFrame(keys).sort_values(list(keys), kind="stable").index]


def first_decisions(results: Results) -> list[str]:
    """Return the notes of the products that most need a decision."""
    listed = results["price_list"]
    rows = in_order_of_need(listed).dropna(subset="attention").drop_duplicates("product")
    notes = (labels(rows) + where_sold(rows, listed) + ": " + rows["attention"]).tolist()
    if len(notes) <= NOTES_SHOWN:
        return notes
    return [*notes[:NOTES_SHOWN], f"And {len(notes) - NOTES_SHOWN:,} more, at the top of the list."]
