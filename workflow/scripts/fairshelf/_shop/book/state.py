"""What a book's entries add up to for each product in each store. It is worked out a range of ids at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from fairshelf._shop.book.book import Book, latest
from fairshelf._shop.book.frames import ARMS, DECISIONS, NAMES, PLEDGE, PRICES, STATUS, WEIGHTS
from fairshelf._shop.book.parts import BookInParts


@dataclass(frozen=True)
class State:
    """Of some of the book's ids."""

    rows: pd.DataFrame
    """The latest `NAMES` of each, with their `entry`, the columns of `REMEMBERED`, and `file_price`."""
    prices: pd.DataFrame
    """All their `PRICES`, oldest first, each with its `entry`."""


def states_of(book: Book, scratch: Path | None) -> Iterator[State]:
    """An empty book has one, with no rows."""
    weights_entry = max(book.approvals_with(WEIGHTS), default=0)
    return (_state(part, weights_entry) for part in BookInParts(book, scratch))


def _state(book: Book, weights_entry: int) -> State:
    names = latest(book.everything(NAMES))
    status = latest(book.standing(STATUS))
    prices = book.everything(PRICES)
    weights = book.standing(WEIGHTS)
    parts = [
        latest(book.standing(PLEDGE)).astype({"was_fresh": float}).drop(columns=["entry", "cause", "note"]),
        names["family"].rename("book_family"),
        status["cost"].rename("book_cost"),
        status["is_on_sale"].astype(float).rename("was_on_sale"),
        status["file_price"],
        latest(weights[weights["entry"] == weights_entry])[["weight", "link"]],
        latest(prices)[["price", "shelf_price"]].set_axis(["approved_price", "replaced_price"], axis=1),
        _last_moves(book, prices),
        _last_decisions(book.standing(DECISIONS)),
        _arms(book, book.standing(ARMS)),
    ]
    rows = names
    for part in parts:
        rows = rows.join(part)
    return State(rows.reset_index(), prices)


def _last_moves(book: Book, prices: pd.DataFrame) -> pd.DataFrame:
    stands = prices["entry"].isin([header.number for header in book.approvals])
    moves = latest(prices[stands & (prices["direction"] != 0)])
    return pd.DataFrame(
        {
            "last_changed": book.of_entries(moves["entry"], "period"),
            "last_direction": moves["direction"],
            "cost_when_changed": moves["cost"],
        }
    )


def _last_decisions(decisions: pd.DataFrame) -> pd.DataFrame:
    last = latest(decisions)
    return last[["price", "until", "cost", "note"]].add_prefix("decision_").assign(decision=last["decision"])


def _arms(book: Book, arms: pd.DataFrame) -> pd.Series:
    is_of_this_trial = arms["entry"] >= book.trial_start.number if book.trial_start else arms["entry"] < 0
    return latest(arms[is_of_this_trial])["arm"].rename("drawn_arm")
