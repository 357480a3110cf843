"""The stage's entry: sets the book against this week's products. See docs/book.md, "What the next list knows"."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import BaseModel

from fairshelf._errors import InputError
from fairshelf._shop.book.book import Book
from fairshelf._shop.book.frames import APPROVED, REMEMBERED, WEIGHTS
from fairshelf._shop.book.index import extended
from fairshelf._shop.book.pledged_names import KEYS, PresentNames, every_name, partly_matched
from fairshelf._shop.book.state import states_of
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.lookup import looked_up
from fairshelf._shop.names import SERIES
from fairshelf._shop.spool import Frames, Sections, joined
from fairshelf._tables import as_records

_NO_PART = -1
"""Where a product goes that the export lacks."""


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
    rows: Frames
    approved: Frames
    """`REMEMBERED` and `APPROVED`, in the parts of the catalogue."""
    facts: BookFacts


def recall(
    folder: Path,
    entries: Sequence[Path],
    catalogue: Iterable[pd.DataFrame],
    calendar: pd.DataFrame,
    facts: ShopFacts,
    item_exports: Collection[str],
    scratch: Path | None = None,
) -> Memory:
    """`entries` have been checked, and `item_exports` are the checksums of this week's.

    The `catalogue` is in parts of whole products.
    """
    book = Book.of(entries)
    day = f"{calendar['date'].iloc[-1]:%Y-%m-%d}"
    _refuse_an_earlier_period(book, day, facts)
    parts = Sections((part[[*SERIES, *KEYS, "unpriced"]] for part in catalogue), scratch)
    booked = _Booked(book, parts, facts, scratch)

    remembered = Frames(scratch)
    approved = Frames(scratch)
    for number, part in enumerate(parts):
        rows, prices = booked.matched(number, part)
        remembered.add(number, REMEMBERED.typed(rows))
        steps = _by_step(rows[[*SERIES, "id", "file_price"]], prices, book, calendar).assign(
            items_were_seen=book.item_exports.issuperset(item_exports), pledge_stands=bool(book.approvals)
        )
        approved.add(number, APPROVED.typed(steps))
    vanished, warnings = booked.left_over(folder)

    cpi = extended(book.cpi, facts.cpi, day[:7], folder)
    approvals = book.approvals
    weighed = book.approvals_with(WEIGHTS)
    known = BookFacts(
        day=day,
        cpi=cpi,
        has_new_cpi=cpi != book.cpi,
        pledge_day=approvals[0].day if approvals else None,
        last_day=approvals[-1].day if approvals else None,
        last_settings=approvals[-1].settings if approvals else {},
        weights_day=book.headers[weighed[-1]].day if weighed else None,
        vanished=as_records(vanished[[*SERIES, "name", "approved_price"]]),
        warnings=warnings,
    )
    return Memory(remembered, approved, known)


def in_whole_months(approved: pd.DataFrame, calendar: pd.DataFrame) -> pd.DataFrame:
    """Return the `APPROVED` prices of a calendar's periods, with nothing that a later approval could change."""
    earlier = approved[approved["step"] < len(calendar) - 1]
    return earlier.assign(file_price=float("nan"), items_were_seen=True, pledge_stands=True)


def _refuse_an_earlier_period(book: Book, day: str, facts: ShopFacts) -> None:
    if book.approvals and day < (last := book.approvals[-1]).day:
        raise InputError(
            f"{book.files[last.number]}: the book's last approval is for {last.period}, but these sales end with "
            f"{facts.last_period}, and would give a list for {facts.priced_period}. Name a newer export as "
            "`shelf.data`, or take that approval back with `fairshelf approve --undo`."
        )


class _Booked:
    """The book's rows, sorted on disk into the catalogue's parts by the names that their products have now."""

    def __init__(self, book: Book, parts: Sequence[pd.DataFrame], facts: ShopFacts, scratch: Path | None) -> None:
        states = Sections(states_of(book, scratch), scratch)
        self._names = PresentNames.of(every_name(parts), every_name(state.rows for state in states), facts.former_names)
        part_of_product = {name: number for number, part in enumerate(parts) for name in part["product"].unique()}
        part_of_booked_name = pd.Series(self._names.products, dtype="str").map(part_of_product)
        self._rows = Frames(scratch, ["entry", "id"])
        self._prices = Frames(scratch)
        for state in states:
            part = looked_up(state.rows["product"], part_of_booked_name).fillna(_NO_PART).astype(int)
            self._rows.deal(part, state.rows)
            self._prices.deal(state.prices["id"].map(part.set_axis(state.rows["id"])), state.prices)
        self._no_rows = state.rows.iloc[:0]
        self._no_prices = state.prices.iloc[:0]
        self._gone = [_on_sale(self._rows.read(_NO_PART))] if _NO_PART in self._rows else []
        self._new: list[pd.DataFrame] = []
        self._found = 0
        self._can_be_priced = 0

    def matched(self, number: int, part: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the book's rows for one part, under their present names, and their prices."""
        if not self._rows.keys():
            return self._no_rows, self._no_prices
        booked = self._rows.read(number) if number in self._rows else self._no_rows
        place = self._names.places(part, booked)
        is_booked = place >= 0
        found = booked.iloc[place[is_booked]].assign(**{key: part[key].array[is_booked] for key in SERIES})
        can_be_priced = part["unpriced"].isna()
        self._gone.append(_on_sale(booked.drop(index=place[is_booked])))
        self._new.append(part.loc[can_be_priced & ~is_booked, SERIES])
        self._found += len(found)
        self._can_be_priced += can_be_priced.sum()
        prices = self._prices.read(number) if number in self._prices else self._no_prices
        return found.sort_values(SERIES, ignore_index=True), prices

    def left_over(self, folder: Path) -> tuple[pd.DataFrame, list[str]]:
        """Return the rows that were on the last list and have vanished, and any warning."""
        if not self._rows.keys():
            return self._no_rows, []
        if not self._found:
            raise InputError(
                f"{folder}: the price book has none of this export's stores and products. Is it another shop's?"
            )
        # Products come and go. Only those that go in the very week in which others come may be the same ones.
        vanished = joined(self._gone).sort_values(["entry", "id"])
        new = joined(self._new).sort_values(SERIES)
        return vanished, partly_matched(new, self._can_be_priced, vanished, folder) if len(vanished) else []


def _on_sale(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.loc[rows["was_on_sale"] == 1, ["entry", "id", *SERIES, "name", "approved_price"]]


def _by_step(found: pd.DataFrame, prices: pd.DataFrame, book: Book, calendar: pd.DataFrame) -> pd.DataFrame:
    """Return the last price that the book has for each period of the export, and for the time before it."""
    days = pd.to_datetime(book.of_entries(prices["entry"], "day"))
    steps = prices.assign(step=calendar["date"].searchsorted(days, side="right") - 1)
    # After an undo, a list may be approved for an earlier period. Its prices are still the latest.
    steps["step"] = steps.groupby("id")["step"].cummax()
    steps = steps.drop_duplicates(["id", "step"], keep="last").rename(columns={"shelf_price": "replaced_price"})
    return found.merge(steps, on="id")
