"""The stage's entry with a price book: judges its approvals by a newer export. See docs/trial.md, "What is judged"."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import ReviewSettings
from fairshelf._shop.book.book import Book
from fairshelf._shop.book.index import extended
from fairshelf._shop.book.parts import BookInParts
from fairshelf._shop.names import SERIES
from fairshelf._shop.review.book_ceilings import ceilings_today, with_assumed_costs
from fairshelf._shop.review.book_effects import of_the_changes, promised_in_a_trial
from fairshelf._shop.review.effects import in_a_trial
from fairshelf._shop.review.frames import REVIEW, REVIEW_PRICES
from fairshelf._shop.review.history import history_of, latest_prices
from fairshelf._shop.review.judged import Judged, judged_approvals, judged_rows
from fairshelf._shop.review.matching import NewerExport, matched_book, refuse_other_prices
from fairshelf._shop.review.review import NO_CHANGE, PLAIN_RULE, concluded, refuse_other_unit
from fairshelf._shop.review.shelves import shelf_prices
from fairshelf._shop.review.sums import Reviewed
from fairshelf._shop.review.tills import SalesInTurn, observe, whole_periods
from fairshelf._shop.spool import Sections, in_order


def review_book(
    folder: Path, entries: Sequence[Path], export: NewerExport, settings: ReviewSettings
) -> dict[str, Iterable[pd.DataFrame]]:
    """Return `REVIEW` and `REVIEW_PRICES`, by name and in parts. `entries` have been checked."""
    facts = export.facts
    book = Book.of(entries)
    judged = judged_approvals(book, f"{export.calendar['date'].iloc[-1]:%Y-%m-%d}", facts, folder)
    if not judged.first.trial:
        refuse_other_unit(judged.first.period_unit, facts, book.files[judged.last.number])
    matched = matched_book(judged_rows(judged, export.scratch), export, folder)
    booked = BookInParts.like(book, (rows["id"] for rows in matched), export.scratch)
    cpi = extended(book.cpi, facts.cpi, judged.end[:7], folder)

    start = pd.Timestamp(judged.first.day)
    periods = whole_periods(export.calendar, facts.period_unit)
    first = int((pd.to_datetime(periods) < start).sum())
    sales = SalesInTurn(export.sales)
    takings = []

    def reviewed(rows: pd.DataFrame, its_own: Judged) -> Reviewed:
        listed = with_assumed_costs(rows, its_own)
        history = history_of(its_own, listed, periods)
        latest = latest_prices(listed, history)
        its_sales = sales.up_to(listed["present_product"].max())
        observed = observe(its_sales, latest, periods, first, facts.revenue_has_tax, history)
        takings.append(observed.takings)
        ceiling = ceilings_today(latest, observed.rows["last_cost"], its_own.book, cpi)
        return Reviewed(listed, observed.rows, shelf_prices(latest, observed.rows, ceiling))

    of_each = (reviewed(rows, replace(judged, book=booked[number])) for number, rows in enumerate(matched))
    parts = Sections(of_each, export.scratch)
    refuse_other_prices(parts, folder, "shelf.book")
    if judged.first.trial:
        table = in_a_trial(parts)
        table["promised_pct"] = table["measure"].map(promised_in_a_trial(judged, parts, periods))
        table["control"] = PLAIN_RULE
    else:
        table = of_the_changes(judged, parts, np.sum(takings, axis=0), first)
    table = concluded(table, parts, start, len(periods) - first, settings.objective)
    if not judged.first.trial and all(part.listed["price"].equals(part.listed["current_price"]) for part in parts):
        table["verdict"] = table["verdict"].mask(table["verdict"].notna(), NO_CHANGE)
        table["promised_pct"] = np.nan
    table["approvals"] = len(judged.approvals)
    table["last_approval"] = judged.last.period
    table["last_entry"] = book.files[judged.last.number].name
    on_sale = (part.shelves[part.listed["is_on_sale"]] for part in parts)
    return {
        REVIEW.name: [REVIEW.select(table)],
        REVIEW_PRICES.name: in_order(on_sale, ["store"], SERIES, export.scratch),
    }
