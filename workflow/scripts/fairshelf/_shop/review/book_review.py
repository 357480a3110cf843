"""The stage's entry with a price book: judges its approvals by a newer export. See docs/trial.md, "What is judged"."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import ReviewSettings
from fairshelf._shop.book.book import Book
from fairshelf._shop.book.index import extended
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.names import SERIES
from fairshelf._shop.review.book_ceilings import ceilings_today, with_assumed_costs
from fairshelf._shop.review.book_effects import of_the_changes, promised_in_a_trial
from fairshelf._shop.review.effects import in_a_trial
from fairshelf._shop.review.frames import REVIEW, REVIEW_PRICES
from fairshelf._shop.review.history import history_of, latest_prices
from fairshelf._shop.review.judged import judged_approvals, judged_rows
from fairshelf._shop.review.matching import refuse_other_prices, refuse_other_products
from fairshelf._shop.review.review import NO_CHANGE, PLAIN_RULE, concluded, refuse_other_unit
from fairshelf._shop.review.shelves import shelf_prices
from fairshelf._shop.review.tills import observe, whole_periods


def review_book(
    folder: Path,
    entries: Sequence[Path],
    sales: Iterable[pd.DataFrame],
    catalogue: pd.DataFrame,
    calendar: pd.DataFrame,
    facts: ShopFacts,
    settings: ReviewSettings,
) -> dict[str, pd.DataFrame]:
    """Return `REVIEW` and `REVIEW_PRICES`, by name. `entries` have been checked. `sales` is `shelf_sales`, in parts."""
    book = Book.of(entries)
    end = f"{calendar['date'].iloc[-1]:%Y-%m-%d}"
    judged = judged_approvals(book, end, facts, folder)
    if not judged.first.trial:
        refuse_other_unit(judged.first.period_unit, facts, book.files[judged.last.number])
    listed = with_assumed_costs(judged_rows(judged, catalogue, facts), judged)
    refuse_other_products(listed, listed["bill_now"], catalogue, folder, "shelf.book")

    start = pd.Timestamp(judged.first.day)
    periods = whole_periods(calendar, facts.period_unit)
    first = int((pd.to_datetime(periods) < start).sum())
    history = history_of(judged, listed, periods)
    latest = latest_prices(listed, history)
    observed = observe(sales, latest, periods, first, facts.revenue_has_tax, history)
    refuse_other_prices(latest, observed.rows["highest_paid"], folder, "shelf.book")

    now = listed[SERIES].merge(catalogue, how="left")
    cpi = extended(book.cpi, facts.cpi, end[:7], folder)
    shelves = shelf_prices(latest, observed.rows, ceilings_today(latest, now, observed.rows["last_cost"], book, cpi))

    if judged.first.trial:
        table = in_a_trial(listed, observed, shelves)
        table["promised_pct"] = table["measure"].map(promised_in_a_trial(judged, listed, periods))
        table["control"] = PLAIN_RULE
    else:
        table = of_the_changes(judged, listed, observed, shelves, first)
    table = concluded(table, listed, start, len(periods) - first, settings.objective)
    if not judged.first.trial and (listed["price"] == listed["current_price"]).all():
        table["verdict"] = table["verdict"].mask(table["verdict"].notna(), NO_CHANGE)
        table["promised_pct"] = np.nan
    table["approvals"] = len(judged.approvals)
    table["last_approval"] = judged.last.period
    table["last_entry"] = book.files[judged.last.number].name
    on_sale = shelves[listed["is_on_sale"]].reset_index(drop=True)
    return {REVIEW.name: REVIEW.select(table), REVIEW_PRICES.name: on_sale}
