"""The stage's entry: whether each store has kept the pledge, in each period. See docs/pledge-report.md."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._shop.book.book import Book
from fairshelf._shop.book.parts import BookInParts
from fairshelf._shop.compliance.basket import BasketIndex
from fairshelf._shop.compliance.frames import ABOVE_CEILING, COMPLIANCE, SEEN
from fairshelf._shop.compliance.shelves import Shelves, periods_since, replayed
from fairshelf._shop.compliance.terms import Disclosures
from fairshelf._shop.periods import period_labels
from fairshelf._shop.prices.ceiling import is_above
from fairshelf._shop.spool import Frames, joined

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
    book: Book,
    seen: Iterable[pd.DataFrame],
    calendar: pd.DataFrame,
    unit: str,
    cpi: dict[str, float],
    scratch: Path | None = None,
) -> Compliance:
    """The book has an approval that stands. `seen` is `SEEN`, in parts, and `cpi` is the book's index up to today."""
    periods = periods_since(book, calendar, unit)
    periods["period"] = period_labels(periods, unit)
    periods["source"] = np.where(periods["step"].isin(calendar["step"][calendar["sold"]]), "sales", "book")
    stores = BookInParts.by_store(book, scratch)
    sightings = Frames(scratch)
    for rows in seen:
        sightings.deal(stores.keys_of(rows["id"]), rows)

    by_store = []
    runs = []
    for key, part in stores.items():
        its_sightings = sightings.read(key) if key in sightings else SEEN.empty()
        figures, exceptions = _of_stores(replayed(part, periods, its_sightings, cpi), periods)
        by_store += figures
        runs.append(_as_runs(exceptions, periods["period"]))

    table = pd.concat(by_store).sort_values(["store", "period"], ignore_index=True)
    table["share"] = (table["at_index"] / table.groupby("period")["at_index"].transform("sum")).fillna(0)
    table["held"] = _periods_above_cap(table) * _DAYS[unit] <= GRACE_DAYS
    above_ceiling = joined(runs).sort_values(["first_period", "product", "store"], ignore_index=True)
    tables = {COMPLIANCE.name: COMPLIANCE.select(table), ABOVE_CEILING.name: above_ceiling}
    return Compliance({name: rows.replace(_NO_STORE) for name, rows in tables.items()}, Disclosures.of(book, stores))


def _of_stores(by_period: Iterable[Shelves], periods: pd.DataFrame) -> tuple[list[pd.DataFrame], pd.DataFrame]:
    """Return some stores' figures for each period in which any had goods on sale, and their exceptions."""
    basket = BasketIndex()
    by_store = []
    exceptions = []
    for place, shelves in enumerate(by_period):
        rows = shelves.rows
        is_exception = is_above(rows["price"], rows["ceiling"])
        exceptions.append(
            rows.loc[is_exception, ["store", "product", "name", "price", "price_step"]].assign(place=place)
        )
        figures = basket.in_period(shelves).assign(
            period=periods["period"][place],
            exceptions=is_exception.groupby(rows["store"]).sum(),
            approved=shelves.is_approved,
            source=periods["source"][place],
        )
        if len(figures):
            by_store.append(figures.reset_index())
    return by_store, pd.concat(exceptions)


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
    return ABOVE_CEILING.typed(runs.agg(how))
