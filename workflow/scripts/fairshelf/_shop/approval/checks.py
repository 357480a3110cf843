"""Checks the prices as the owner has left them. See docs/book.md, "Approving"."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from fairshelf._pages.finding import money
from fairshelf._shop.book.frames import EXCEPTIONS
from fairshelf._shop.constraints import TOLERANCE
from fairshelf._shop.endings import rounded_down
from fairshelf._shop.names import decimals_of
from fairshelf._shop.prices.ceiling import is_above
from fairshelf._shop.prices.tax import with_tax
from fairshelf._shop.prices.weights import is_over_its_cap
from fairshelf._shop.spool import joined

MOST_NAMED = 10
"""Of each kind, on the console. The entry has them all."""


def exceptions_of(parts: Iterable[pd.DataFrame], bills: pd.DataFrame) -> pd.DataFrame:
    """Return `EXCEPTIONS`, by rule. The `parts` are `decided`, and `bills` are by store."""
    by_part = [_of_each_rule(rows, bills[bills.index.isin(rows["store"].unique())]) for rows in parts]
    return joined(found for of_one_rule in zip(*by_part, strict=True) for found in of_one_rule)


def _of_each_rule(rows: pd.DataFrame, bills: pd.DataFrame) -> list[pd.DataFrame]:
    price = rows["price"]
    real_cost = with_tax(rows["believed_cost"], rows)
    is_of_a_family = rows["family_is_given"] & rows["family"].notna()
    of_family = price.groupby([rows["store"], rows["family"]]).transform("min").where(is_of_a_family)
    limits = {
        "ceiling": (rows["ceiling"], is_above(price, rows["ceiling"])),
        "cost": (real_cost, price < real_cost - TOLERANCE),
        "family": (of_family, is_above(price, of_family)),
    }
    note = rows["note"].fillna(rows["decision_note"].where(rows["decided_price"].notna() & rows["choice"].isna()))
    found = [
        rows.assign(rule=rule, amount=price, limit=limit, note=note)[breaks] for rule, (limit, breaks) in limits.items()
    ]

    over = bills[is_over_its_cap(bills)].rename(columns={"bill": "amount", "cap": "limit"})
    # The notes that explain a bill are those of the prices that stand above their targets.
    explained = rows.assign(note=note)[is_above(price, rows["target"])].dropna(subset="note")
    notes = explained.drop_duplicates(["store", "note"]).groupby("store")["note"].agg("; ".join)
    found.insert(0, over.assign(rule="bill", note=notes.reindex(over.index)).reset_index())
    return [EXCEPTIONS.typed(part.reindex(columns=EXCEPTIONS.names)) for part in found]


def in_words(exceptions: pd.DataFrame, currency: str, step: float) -> list[str]:
    lines = []
    for rule, found in exceptions.groupby("rule", sort=False):
        lines += [_sentence(row, currency, step) for row in found.head(MOST_NAMED).itertuples()]
        if len(found) > MOST_NAMED:
            lines.append(f"And {len(found) - MOST_NAMED:,} more exceptions to the {rule}.")
    return lines


def _sentence(row: Any, currency: str, step: float) -> str:
    where = f" in store {row.store}" if row.store else ""
    note = f" Your note: {row.note}" if pd.notna(row.note) else ""
    if row.rule == "bill":
        return f"The bill{where} is {row.amount / row.limit - 1:.2%} above its cap, which breaks the pledge.{note}"
    limit = float(rounded_down(np.array(row.limit), step)) if row.rule == "ceiling" else row.limit
    price, limit_text = (money(amount, currency, digits=decimals_of(step)) for amount in (row.amount, limit))
    what = {"ceiling": "above its ceiling", "cost": "below its cost", "family": "above its family's price"}[row.rule]
    return f"{row.product}{where} is at {price}, {what} of {limit_text}.{note}"
