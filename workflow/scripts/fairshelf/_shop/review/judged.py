"""Chooses the approvals that a review judges, and reads their rows. See docs/trial.md, "What is judged"."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from fairshelf._errors import InputError
from fairshelf._shop import spool
from fairshelf._shop.book.book import Book, latest
from fairshelf._shop.book.entry import Header
from fairshelf._shop.book.frames import ARMS, EXPECTED, NAMES, PRICES, STATUS, WEIGHTS
from fairshelf._shop.book.parts import BookInParts
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.names import SERIES
from fairshelf._shop.pricing.trial import CONTROL, LIST
from fairshelf._shop.schema import Schema
from fairshelf._shop.spool import Sections


@dataclass(frozen=True)
class Judged:
    book: Book
    """All of it, or a part."""
    approvals: list[Header]
    """Those of one trial, or with no trial those of one period. The oldest is first."""
    end: str
    """The day after the export's last period. An entry for that day or a later one has had no sales."""

    @property
    def first(self) -> Header:
        return self.approvals[0]

    @property
    def last(self) -> Header:
        return self.approvals[-1]

    def of_approvals(self, table: Schema) -> pd.DataFrame:
        """Return the rows that the judged approvals added to a table."""
        rows = self.book.standing(table)
        return rows[rows["entry"].between(self.first.number, self.last.number)]

    def up_to_last(self, table: Schema) -> pd.DataFrame:
        """The same, with those of all earlier approvals."""
        rows = self.book.standing(table)
        return rows[rows["entry"] <= self.last.number]


def judged_approvals(book: Book, end: str, facts: ShopFacts, folder: Path) -> Judged:
    """Take the last approval that has sales after it, with the rest of its trial or of its period."""
    if not book.approvals:
        raise InputError(
            f"{folder}: the price book has no approval to review. Approve a list first, with `fairshelf approve`."
        )
    with_sales = [header for header in book.approvals if header.day < end]
    if not with_sales:
        raise InputError(
            f"{folder}: the book's first approval is for {book.approvals[0].period}, and the export ends before that, "
            f"with the {facts.period_unit} of {facts.last_period}. Name a newer export as `shelf.data`."
        )
    approvals = [with_sales.pop()]
    while with_sales and _belong_together(with_sales[-1], approvals[0]):
        approvals.insert(0, with_sales.pop())
    return Judged(book, approvals, end)


def _belong_together(earlier: Header, later: Header) -> bool:
    if later.trial:
        return later.trial == "goes on"
    return not earlier.trial and earlier.day == later.day


def judged_rows(judged: Judged, scratch: Path | None) -> Sequence[pd.DataFrame]:
    """Return the rows in parts, as a list would have them on the first day, each with its `id` and its latest names.

    With no trial, only the prices that changed have `units_now` and `units_change`.
    """
    of_parts = (_rows_of(replace(judged, book=part)) for part in BookInParts(judged.book, scratch))
    parts = Sections((rows for rows in of_parts if len(rows)), scratch)
    return Sections(_with_shelves_as_drawn(parts, judged.first.number), scratch)


def _rows_of(judged: Judged) -> pd.DataFrame:
    statuses = judged.up_to_last(STATUS)
    is_on_sale = latest(statuses)["is_on_sale"]
    arms = _earliest(judged.of_approvals(ARMS))
    ids = arms.index if judged.first.trial else is_on_sale.index[is_on_sale]
    if ids.empty:
        return pd.DataFrame()
    # A product that joined a trial late is taken as it was on the day that it joined.
    joined = arms["entry"].reindex(ids, fill_value=judged.last.number)

    def on_joining(table: pd.DataFrame) -> pd.DataFrame:
        return latest(table[table["entry"] <= table["id"].map(joined)])

    names = judged.book.everything(NAMES)
    described = on_joining(names).reindex(ids)
    rows = pd.DataFrame(index=ids).join(latest(names)[[*SERIES, "name", "item_id", "code"]])
    rows["arm"] = arms["arm"].reindex(ids).fillna("")
    rows["joined"] = joined
    rows["category"] = described["category"]
    rows["family"] = described["family"].fillna(described["product"])
    rows["is_on_sale"] = is_on_sale
    rows[["cost", "tax_rate"]] = on_joining(statuses)[["cost", "tax_rate"]]
    rows[["price", "price_step"]] = on_joining(judged.book.everything(PRICES))[["price", "price_step"]]
    rows["current_price"] = _earliest(judged.of_approvals(PRICES))["shelf_price"].reindex(ids).fillna(rows["price"])
    weights = judged.up_to_last(WEIGHTS)
    last_weighed = max(entry for entry in judged.book.approvals_with(WEIGHTS) if entry <= judged.last.number)
    weight = latest(weights[weights["entry"] == last_weighed])["weight"]
    rows["bill_now"] = weight.reindex(ids).fillna(0) * rows["current_price"]
    return rows.join(_expected(judged, rows)).reset_index()


def _earliest(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.drop_duplicates("id").set_index("id")


def _with_shelves_as_drawn(parts: Sequence[pd.DataFrame], first_entry: int) -> Iterator[pd.DataFrame]:
    """Give as `category` what was drawn whole in a store: a category, or with none a family or a product.

    A late product that followed its family into another arm than its category's counts as a shelf of its own.
    """
    has_categories = any(rows["category"].notna().any() for rows in parts)
    shelf = ["store", "category"]

    def shelved() -> Iterator[pd.DataFrame]:
        for rows in parts:
            category = rows["category"].fillna("") if has_categories else rows["family"]
            yield rows.assign(category=category, is_late=(rows["arm"] != "") & (rows["joined"] > first_entry))

    def earliest(rows: pd.DataFrame) -> pd.DataFrame:
        return rows[[*shelf, "joined", "arm"]].sort_values("joined", kind="stable").drop_duplicates(shelf)

    with_late_rows = spool.joined(rows.loc[rows["is_late"], shelf] for rows in shelved()).drop_duplicates()
    arms_of_shelves = earliest(spool.joined(earliest(rows.merge(with_late_rows)) for rows in shelved()))
    for rows in shelved():
        is_astray = rows.pop("is_late") & (rows["arm"] != rows[shelf].merge(arms_of_shelves, how="left")["arm"])
        yield rows.assign(category=rows["category"].mask(is_astray, rows["category"] + ", " + rows["arm"]))


def _expected(judged: Judged, rows: pd.DataFrame) -> pd.DataFrame:
    """Return `EXPECTED`, at the prices that were approved. These are the owner's, where they are not the list's."""
    stored = judged.of_approvals(EXPECTED)
    expected = _earliest(stored).drop(columns="entry").reindex(rows.index)
    at_approval = expected if judged.first.trial else latest(stored).reindex(rows.index)
    units = at_approval["units_now"] + at_approval["units_change"]
    expected["units_change"] = units - expected["units_now"]
    for arm in (LIST, CONTROL):
        is_decided = (rows["arm"] == arm) & (rows["price"] != expected[f"{arm}_price"])
        expected.loc[is_decided, f"{arm}_price"] = rows["price"]
        expected.loc[is_decided, f"units_at_{arm}"] = units
    return expected
