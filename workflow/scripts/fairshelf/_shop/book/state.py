"""What a book's entries add up to for each product in each store. It is worked out a range of ids at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from fairshelf._shop import spool
from fairshelf._shop.book.book import Book, latest
from fairshelf._shop.book.entry import read_tables_in_parts
from fairshelf._shop.book.frames import ARMS, DECISIONS, NAMES, PLEDGE, PRICES, STATUS, WEIGHTS
from fairshelf._shop.schema import Schema
from fairshelf._shop.spool import Frames


@dataclass(frozen=True)
class State:
    """Of some of the book's ids."""

    rows: pd.DataFrame
    """The latest `NAMES` of each, with their `entry`, the columns of `REMEMBERED`, and `file_price`."""
    prices: pd.DataFrame
    """All their `PRICES`, oldest first, each with its `entry`."""


class Tables:
    """A book's tables on disk, by range of ids."""

    def __init__(self, book: Book, scratch: Path | None) -> None:
        self._book = book
        self._parts: dict[str, Frames] = {}
        self._empty: dict[str, pd.DataFrame] = {}
        standing = {header.number: book.files[header.number] for header in book.approvals}
        self.weights_entry = 0
        """The number of the approval that last set the weights, or 0."""
        for table in (NAMES, PRICES, PLEDGE, STATUS, WEIGHTS, DECISIONS, ARMS):
            self._parts[table.name] = Frames(scratch)
            for rows in read_tables_in_parts(book.files if table in (NAMES, PRICES) else standing, table):
                self._parts[table.name].deal(rows["id"] // spool.PRICES, rows)
                if table is WEIGHTS and len(rows):
                    self.weights_entry = int(rows["entry"].max())
            self._empty[table.name] = rows.iloc[:0].copy()

    def states(self) -> Iterator[State]:
        """An empty book has one, with no rows."""
        return map(self._state, self._parts[NAMES.name].keys() or [0])

    def _state(self, key: int) -> State:
        def rows_of(table: Schema) -> pd.DataFrame:
            parts = self._parts[table.name]
            return parts.read(key) if key in parts else self._empty[table.name]

        names = latest(rows_of(NAMES))
        status = latest(rows_of(STATUS))
        prices = rows_of(PRICES)
        weights = rows_of(WEIGHTS)
        parts = [
            latest(rows_of(PLEDGE)).astype({"was_fresh": float}).drop(columns=["entry", "cause", "note"]),
            names["family"].rename("book_family"),
            status["cost"].rename("book_cost"),
            status["is_on_sale"].astype(float).rename("was_on_sale"),
            status["file_price"],
            latest(weights[weights["entry"] == self.weights_entry])[["weight", "link"]],
            latest(prices)[["price", "shelf_price"]].set_axis(["approved_price", "replaced_price"], axis=1),
            _last_moves(self._book, prices),
            _last_decisions(rows_of(DECISIONS)),
            _arms(self._book, rows_of(ARMS)),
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
