"""Chooses the approvals that a review judges, and reads their rows. See docs/trial.md, "What is judged"."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from fairshelf._errors import InputError
from fairshelf._shop.book.book import Book, latest
from fairshelf._shop.book.entry import Header
from fairshelf._shop.book.frames import ARMS, EXPECTED, NAMES, PRICES, STATUS, WEIGHTS
from fairshelf._shop.book.pledged_names import places_in_pledge
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.names import SERIES
from fairshelf._shop.pricing.trial import CONTROL, LIST
from fairshelf._shop.schema import Schema


@dataclass(frozen=True)
class Judged:
    book: Book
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


def judged_rows(judged: Judged, catalogue: pd.DataFrame, facts: ShopFacts) -> pd.DataFrame:
    """Return the rows as a list would have them on the first day, each with its `id` and its present names.

    With no trial, only the prices that changed have `units_now` and `units_change`.
    """
    statuses = judged.up_to_last(STATUS)
    is_on_sale = latest(statuses)["is_on_sale"]
    arms = _earliest(judged.of_approvals(ARMS))
    ids = arms.index if judged.first.trial else is_on_sale.index[is_on_sale]
    # A product that joined a trial late is taken as it was on the day that it joined.
    joined = arms["entry"].reindex(ids, fill_value=judged.last.number)

    def on_joining(table: pd.DataFrame) -> pd.DataFrame:
        return latest(table[table["entry"] <= table["id"].map(joined)])

    names = judged.book.everything(NAMES)
    described = on_joining(names)
    weights = judged.up_to_last(WEIGHTS)
    rows = pd.DataFrame(index=ids).join(latest(names)[[*SERIES, "name", "item_id", "code"]])
    rows["arm"] = arms["arm"].reindex(ids).fillna("")
    rows["joined"] = joined
    rows["category"] = _shelves_as_drawn(rows, described.reindex(ids))
    rows["is_on_sale"] = is_on_sale
    rows[["cost", "tax_rate"]] = on_joining(statuses)[["cost", "tax_rate"]]
    rows[["price", "price_step"]] = on_joining(judged.book.everything(PRICES))[["price", "price_step"]]
    rows["current_price"] = _earliest(judged.of_approvals(PRICES))["shelf_price"].reindex(ids).fillna(rows["price"])
    weight = latest(weights[weights["entry"] == weights["entry"].max()])["weight"]
    rows["bill_now"] = weight.reindex(ids).fillna(0) * rows["current_price"]
    rows = rows.join(_expected(judged, rows))
    return _with_present_names(rows.reset_index(), catalogue, facts)


def _earliest(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.drop_duplicates("id").set_index("id")


def _shelves_as_drawn(rows: pd.DataFrame, described: pd.DataFrame) -> pd.Series:
    """Return what was drawn whole in a store: a category, or with none a family or a product.

    A late product that followed its family into another arm than its category's counts as a shelf of its own.
    """
    shelves = described["category"].fillna("")
    if described["category"].isna().all():
        shelves = described["family"].fillna(described["product"])
    arm_of_shelf = rows.sort_values("joined", kind="stable").groupby(["store", shelves])["arm"].transform("first")
    is_astray = (rows["arm"] != arm_of_shelf.reindex(rows.index)) & (rows["joined"] > rows["joined"].min())
    return shelves.mask(is_astray, shelves + ", " + rows["arm"])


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


def _with_present_names(rows: pd.DataFrame, catalogue: pd.DataFrame, facts: ShopFacts) -> pd.DataFrame:
    """Where a product was booked under two names that the export now joins, the older row has its sales."""
    place = places_in_pledge(catalogue, rows, facts.former_names)
    present = catalogue.loc[place >= 0, [*SERIES, "name"]].set_axis(place[place >= 0])
    named = rows.assign(**{key: present[key].reindex(rows.index).fillna(rows[key]) for key in present})
    is_superseded = named.duplicated(SERIES, keep=False) & ~rows.index.isin(present.index)
    return named[~is_superseded].sort_values(SERIES, ignore_index=True)
