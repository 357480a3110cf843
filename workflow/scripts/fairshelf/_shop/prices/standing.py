"""What earlier weeks leave standing: the owner's decisions, and recent changes. See docs/book.md, "Decisions"."""

import numpy as np
import pandas as pd

from fairshelf._shop.book.memory import BookFacts
from fairshelf._shop.prices.cost_moves import has_moved

REVERSAL_WEEKS = 8
"""A price does not move back within this many weeks. Shoppers remember it, and the model has learnt little since."""

ACCEPT = "accept"
KEEP = "keep"
SET = "set"
NOT_AT_THE_TILL = "did not reach the till"
BY_HAND = "changed by hand"


def with_recent_moves(rows: pd.DataFrame, book: BookFacts, last_period: str) -> pd.DataFrame:
    """Add `difference` and `may_not_move`. A change by hand is a move like any other."""
    differs = rows["approved_price"].notna() & (rows["current_price"] != rows["approved_price"])
    is_by_hand = differs & (rows["current_price"] != rows["replaced_price"])
    difference = pd.Series(np.where(is_by_hand, BY_HAND, NOT_AT_THE_TILL), rows.index, dtype="str").where(differs)

    age = pd.Timestamp(book.day) - pd.to_datetime(rows["last_changed"], format="ISO8601")
    is_recent = age <= pd.Timedelta(weeks=REVERSAL_WEEKS)
    stands = is_recent & ~differs & ~has_moved(rows["believed_cost"], rows["cost_when_changed"])
    direction = rows["last_direction"].where(stands, 0)
    return rows.assign(
        difference=difference,
        last_changed=rows["last_changed"].mask(is_by_hand, last_period),
        may_not_move=-direction.mask(is_by_hand, np.sign(rows["current_price"] - rows["approved_price"])),
    )


def with_decisions(rows: pd.DataFrame, book: BookFacts, is_as_approved: bool) -> pd.DataFrame:
    """Add `decided_price`, `decided_why` and `is_decided`.

    `is_as_approved` says that this period has been approved, and that nothing has been learnt or changed since.
    """
    has_same_cost = ~has_moved(rows["given_cost"], rows["decision_cost"])
    has_date = rows["decision_until"].notna()
    is_held = rows["decision"].isin([KEEP, SET]) & (rows["decision_until"] >= book.day).where(has_date, has_same_cost)
    verb = rows["decision"].map({KEEP: "Kept", SET: "Set"}).astype("str")
    why = verb + " by your decision, until " + rows["decision_until"].fillna("its cost moves") + "."

    price = rows["decision_price"].where(is_held)
    why = why.where(is_held)
    is_decided = is_held & has_same_cost
    waits = rows["cost_is_a_slip"] & ~is_held
    price = price.mask(waits, rows["current_price"])
    why = why.mask(waits, "Unchanged, until you decide on its new cost.")
    if is_as_approved:
        price = rows["current_price"]
        why = why.fillna("Unchanged: this period's price is already approved.")
        is_decided = ~waits
    return rows.assign(decided_price=price, decided_why=why, is_decided=is_decided)


def has_news(rows: pd.DataFrame) -> bool:
    """Say whether any of these rows has a base, a price or a cost that the book lacks."""
    return bool((rows["cause"].notna() | rows["difference"].notna() | (rows["cost_change"] != 0)).any())
