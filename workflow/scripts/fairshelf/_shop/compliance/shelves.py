"""Replays a price book and the sales, period by period. See docs/pledge-report.md, "Prices and costs"."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fairshelf._shop.book.book import Book, latest
from fairshelf._shop.book.frames import NAMES, PLEDGE, PRICES, STATUS, WEIGHTS
from fairshelf._shop.prices.bases import growth_of
from fairshelf._shop.prices.targets import at_costs

_PERIODS = {"day": pd.DateOffset(days=1), "week": pd.DateOffset(weeks=1), "month": pd.DateOffset(months=1)}


@dataclass(frozen=True)
class Shelves:
    """Some stores' shelves in one period."""

    rows: pd.DataFrame
    """What was on sale, by id, with its names, bases, `price`, `believed_cost`, `target` and `ceiling`."""
    weights: pd.DataFrame
    """`WEIGHTS`, by id. It is the same object for as long as they last."""
    bases: pd.DataFrame
    """Of all that the book ever had, by id, with the `store` and this period's `growth`."""
    terms: dict[str, Any]
    is_approved: bool


def periods_since(book: Book, calendar: pd.DataFrame, unit: str) -> pd.DataFrame:
    """Return each period's `date`, and its `step` in the export, which is below zero for one that has rolled away."""
    dates = calendar["date"].tolist()
    if dates[-1] > pd.Timestamp(book.approvals[-1].day):  # It has neither sales nor approved prices.
        dates.pop()
    start = pd.Timestamp(book.approvals[0].day)
    earlier = 0
    while dates[0] > start:
        dates.insert(0, dates[0] - _PERIODS[unit])
        earlier += 1
    periods = pd.DataFrame({"date": dates, "step": np.arange(len(dates)) - earlier})
    return periods.iloc[periods["date"].searchsorted(start, side="right") - 1 :].reset_index(drop=True)


def replayed(book: Book, periods: pd.DataFrame, seen: pd.DataFrame, cpi: dict[str, float]) -> Iterator[Shelves]:
    """`book` may be a part that has whole stores. `seen` is its `SEEN`, and `cpi` is the book's index up to today."""
    place_of = _places_of_entries(book, periods)
    prices = book.everything(PRICES)
    # After an undo, a list may be approved for an earlier period. Its prices are still the latest.
    price_places = prices["entry"].map(place_of).groupby(prices["id"]).cummax()
    statuses = book.standing(STATUS)
    status_places = statuses["entry"].map(place_of)
    every_weight = book.standing(WEIGHTS)
    weights = {
        place_of[entry]: latest(every_weight[every_weight["entry"] == entry]) for entry in book.approvals_with(WEIGHTS)
    }
    terms = {place_of[header.number]: header.settings for header in book.approvals}
    seen_places = (seen["step"] - periods["step"].iloc[0]).clip(lower=0)
    # A corrected base is what should have stood from the first, so the last one serves in every period.
    bases = latest(book.standing(PLEDGE)).join(latest(book.everything(NAMES))[["store", "product", "name"]])
    bases["price_step"] = latest(prices)["price_step"]

    price = pd.Series(np.nan, bases.index)
    cost_in_sales = price.copy()
    status = latest(statuses.iloc[:0])
    for place, date in enumerate(periods["date"]):
        sighted = latest(seen[seen_places == place])
        if place == 0:  # What the sales showed before the pledge is older news than its first entry.
            sighted["price"] = sighted["price"].where(sighted["step"] == periods["step"].iloc[0])
        price.update(latest(prices[price_places == place])["price"])
        price.update(sighted["price"])
        # The next approval has what it found on the shelf, from sales that may be gone or from an item export.
        found = prices[price_places == place + 1].drop_duplicates("id").set_index("id")
        price.update(found["shelf_price"])
        cost_in_sales.update(sighted["cost"])
        changed = latest(statuses[status_places == place])
        status = pd.concat([status.drop(index=changed.index, errors="ignore"), changed])

        index = {month: value for month, value in cpi.items() if month <= max(f"{date:%Y-%m}", min(cpi))}
        bases = bases.assign(growth=growth_of(bases, index).fillna(1))
        is_approved = place in terms
        rows = bases.assign(price=price, current_price=price).loc[status.index[status["is_on_sale"]]]
        rows = rows.dropna(subset="price").join(status[["tax_rate", "is_key_item"]])
        cost = np.nan if is_approved else cost_in_sales.reindex(rows.index)
        rows = at_costs(rows.assign(cost=cost, book_cost=status["cost"]), _in_force(terms, place))
        yield Shelves(rows, _in_force(weights, place), bases, _in_force(terms, place), is_approved)


def _places_of_entries(book: Book, periods: pd.DataFrame) -> dict[int, int]:
    """Return the period in which each entry began. One from before the pledge counts for the first."""
    days = pd.to_datetime([header.day for header in book.headers.values()])
    places = periods["date"].searchsorted(days, side="right") - 1
    end = periods["date"].iloc[-1]
    # An approval that was taken back, or its undoing, may be for the period that has yet to come.
    standing = {header.number for header in book.approvals}
    return {
        number: len(periods) if day > end and number not in standing else max(place, 0)
        for number, day, place in zip(book.headers, days, places, strict=True)
    }


def _in_force(by_place: dict[int, Any], place: int) -> Any:
    return by_place[max(start for start in by_place if start <= place)]
