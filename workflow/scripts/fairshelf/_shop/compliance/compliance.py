"""The stage's entry: whether each store has kept the pledge, in each period. See docs/pledge-report.md."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairshelf._shop.book.book import Book
from fairshelf._shop.compliance.basket import BasketIndex
from fairshelf._shop.compliance.frames import ABOVE_CEILING, COMPLIANCE
from fairshelf._shop.compliance.shelves import periods_since, replayed
from fairshelf._shop.compliance.terms import Disclosures
from fairshelf._shop.periods import period_labels
from fairshelf._shop.prices.ceiling import is_above

GRACE_DAYS = 14
"""A bill may be above its cap for this long: a week for the sales to show it, and one for a list to mend it."""
_DAYS = {"day": 1, "week": 7, "month": 28}
_NO_STORE = {"store": {"": None}}


@dataclass(frozen=True)
class Compliance:
    tables: dict[str, pd.DataFrame]
    """`COMPLIANCE` and `ABOVE_CEILING`, by name."""
    disclosures: Disclosures


def check_pledge(
    book: Book, seen: pd.DataFrame, calendar: pd.DataFrame, unit: str, cpi: dict[str, float]
) -> Compliance:
    """The book has an approval that stands. `seen` is `SEEN`, and `cpi` is the book's index up to today."""
    periods = periods_since(book, calendar, unit)
    labels = period_labels(periods, unit)
    has_sales = periods["step"].isin(calendar["step"][calendar["sold"]])
    basket = BasketIndex()
    by_store = []
    exceptions = []
    for place, shelves in enumerate(replayed(book, periods, seen, cpi)):
        rows = shelves.rows
        is_exception = is_above(rows["price"], rows["ceiling"])
        exceptions.append(
            rows.loc[is_exception, ["store", "product", "name", "price", "price_step"]].assign(place=place)
        )
        figures = basket.in_period(shelves).assign(
            period=labels[place],
            exceptions=is_exception.groupby(rows["store"]).sum(),
            approved=shelves.is_approved,
            source="sales" if has_sales[place] else "book",
        )
        by_store.append(figures.reset_index())

    table = pd.concat(by_store).sort_values(["store", "period"], ignore_index=True)
    table["held"] = _periods_above_cap(table) * _DAYS[unit] <= GRACE_DAYS
    tables = {COMPLIANCE.name: COMPLIANCE.select(table), ABOVE_CEILING.name: _as_runs(pd.concat(exceptions), labels)}
    return Compliance({name: rows.replace(_NO_STORE) for name, rows in tables.items()}, Disclosures.of(book))


def _periods_above_cap(table: pd.DataFrame) -> pd.Series:
    """Count how many periods running each store's bill has been above its cap."""
    run = (~table["above_cap"]).cumsum()
    return table["above_cap"].groupby([table["store"], run]).cumsum()


def _as_runs(exceptions: pd.DataFrame, labels: pd.Series) -> pd.DataFrame:
    """`exceptions` have a row for each id in each period, whose `place` is among the labels."""
    rows = exceptions.reset_index().sort_values(["id", "place"])
    run = (rows.groupby("id")["place"].diff() != 1).cumsum()
    period = labels.to_numpy()[rows["place"].to_numpy(np.intp)]
    runs = rows.assign(first_period=period, last_period=period).groupby(run)
    how = dict.fromkeys(ABOVE_CEILING.names, "first") | {"last_period": "last", "price": "max"}
    table = runs.agg(how).astype(ABOVE_CEILING.empty().dtypes)
    return table.sort_values(["first_period", "product", "store"], ignore_index=True)
