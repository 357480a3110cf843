"""The stage's entry: sets the book against this week's products. See docs/book.md, "What the next list knows"."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import BaseModel

from fairshelf._errors import InputError
from fairshelf._shop.book.book import Book, latest
from fairshelf._shop.book.frames import (
    APPROVED,
    ARMS,
    DECISIONS,
    NAMES,
    PLEDGE,
    PRICES,
    REMEMBERED,
    STATUS,
    WEIGHTS,
)
from fairshelf._shop.book.index import extended
from fairshelf._shop.book.pledged_names import partly_matched, places_in_pledge
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.names import SERIES
from fairshelf._tables import as_records


class BookFacts(BaseModel):
    """What the book says of the whole shop. Days are YYYY-MM-DD."""

    day: str
    """The first day of the period to price."""
    cpi: dict[str, float]
    """The book's index, up to the month of that day."""
    has_new_cpi: bool
    pledge_day: str | None
    """That of the first approval, if there has been one."""
    last_day: str | None
    """That of the last."""
    last_settings: dict[str, Any]
    weights_day: str | None
    """That of the approval that last set the weights."""
    vanished: list[dict[str, Any]]
    """The store, product, name and approved_price of each that was on the last list, and that the export lacks."""
    warnings: list[str]


@dataclass(frozen=True)
class Memory:
    rows: pd.DataFrame
    """`REMEMBERED`."""
    approved: pd.DataFrame
    """`APPROVED`."""
    facts: BookFacts


def recall(
    folder: Path,
    entries: Sequence[Path],
    catalogue: pd.DataFrame,
    calendar: pd.DataFrame,
    facts: ShopFacts,
    item_exports: Collection[str],
) -> Memory:
    """`entries` have been checked. `item_exports` are the checksums of this week's."""
    book = Book.of(entries)
    day = f"{calendar['date'].iloc[-1]:%Y-%m-%d}"
    _refuse_an_earlier_period(book, day, facts)
    names = latest(book.everything(NAMES))
    status = latest(book.standing(STATUS))
    found, vanished, warnings = _matched(catalogue, names, status, facts, folder)

    prices = book.everything(PRICES)
    weights = book.standing(WEIGHTS)
    weights = weights[weights["entry"] == weights["entry"].max()]
    parts = [
        latest(book.standing(PLEDGE)).astype({"was_fresh": float}),
        names["family"].rename("book_family"),
        status["cost"].rename("book_cost"),
        status["is_on_sale"].astype(float).rename("was_on_sale"),
        latest(weights)[["weight", "link"]],
        latest(prices)[["price", "shelf_price"]].set_axis(["approved_price", "replaced_price"], axis=1),
        _last_moves(book, prices),
        _last_decisions(book),
        _arms(book),
    ]
    rows = found
    for part in parts:
        rows = rows.join(part, on="id")

    approved = _by_step(found, prices, book, calendar).join(status["file_price"], on="id")
    approved["items_were_seen"] = book.item_exports.issuperset(item_exports)
    approved["pledge_stands"] = bool(book.approvals)
    cpi = extended(book.cpi, facts.cpi, day[:7], folder)
    approvals = book.approvals
    known = BookFacts(
        day=day,
        cpi=cpi,
        has_new_cpi=cpi != book.cpi,
        pledge_day=approvals[0].day if approvals else None,
        last_day=approvals[-1].day if approvals else None,
        last_settings=approvals[-1].settings if approvals else {},
        weights_day=book.headers[weights["entry"].iloc[0]].day if len(weights) else None,
        vanished=as_records(vanished[[*SERIES, "name"]].join(latest(prices)["price"].rename("approved_price"))),
        warnings=warnings,
    )
    return Memory(REMEMBERED.select(rows).astype(REMEMBERED.empty().dtypes), APPROVED.select(approved), known)


def _refuse_an_earlier_period(book: Book, day: str, facts: ShopFacts) -> None:
    if book.approvals and day < (last := book.approvals[-1]).day:
        raise InputError(
            f"{book.files[last.number]}: the book's last approval is for {last.period}, but these sales end with "
            f"{facts.last_period}, and would give a list for {facts.priced_period}. Name a newer export as "
            "`shelf.data`, or take that approval back with `fairshelf approve --undo`."
        )


def _matched(
    catalogue: pd.DataFrame, names: pd.DataFrame, status: pd.DataFrame, facts: ShopFacts, folder: Path
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """Return the store, product and id of each row that the book has, the names that have vanished, and any warning."""
    if names.empty:
        return catalogue.iloc[:0][SERIES].assign(id=pd.Series(dtype=int)), names, []
    booked = names.reset_index()
    place = places_in_pledge(catalogue, booked, facts.former_names)
    is_booked = place >= 0
    if not is_booked.any():
        raise InputError(
            f"{folder}: the price book has none of this export's stores and products. Is it another shop's?"
        )
    found = catalogue.loc[is_booked, SERIES].assign(id=booked["id"].to_numpy()[place[is_booked]])

    # Products come and go. Only those that go in the very week in which others come may be the same ones.
    was_on_sale = booked["id"].isin(status.index[status["is_on_sale"]])
    vanished = booked[was_on_sale & ~booked["id"].isin(found["id"])]
    can_be_priced = catalogue["unpriced"].isna().to_numpy()
    warnings = partly_matched(catalogue[can_be_priced], is_booked[can_be_priced], vanished, folder)
    return found.sort_values(SERIES, ignore_index=True), vanished.set_index("id"), warnings if len(vanished) else []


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


def _last_decisions(book: Book) -> pd.DataFrame:
    decisions = latest(book.standing(DECISIONS))
    return decisions[["price", "until", "cost", "note"]].add_prefix("decision_").assign(decision=decisions["decision"])


def _arms(book: Book) -> pd.Series:
    arms = book.standing(ARMS)
    is_of_this_trial = arms["entry"] >= book.trial_start.number if book.trial_start else arms["entry"] < 0
    return latest(arms[is_of_this_trial])["arm"].rename("drawn_arm")


def _by_step(found: pd.DataFrame, prices: pd.DataFrame, book: Book, calendar: pd.DataFrame) -> pd.DataFrame:
    """Return the last price that the book has for each period of the export, and for the time before it."""
    days = pd.to_datetime(book.of_entries(prices["entry"], "day"))
    steps = prices.assign(step=calendar["date"].searchsorted(days, side="right") - 1)
    # After an undo, a list may be approved for an earlier period. Its prices are still the latest.
    steps["step"] = steps.groupby("id")["step"].cummax()
    steps = steps.drop_duplicates(["id", "step"], keep="last").rename(columns={"shelf_price": "replaced_price"})
    return found.merge(steps, on="id")
