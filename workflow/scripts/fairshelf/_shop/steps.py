"""The price list's steps in one process, as the workflow takes them in its jobs."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from fairshelf._files import checksum
from fairshelf._settings.data import Choice, Source
from fairshelf._settings.shelf import Shelf
from fairshelf._settings.shelf_pricing import (
    CeilingSettings,
    PledgeSettings,
    PricingSettings,
    ReviewSettings,
    TrialLengthSettings,
)
from fairshelf._shop.book.folder import book_folder
from fairshelf._shop.book.memory import recall
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.fitting_steps import fitted, read
from fairshelf._shop.inputs import deciding_settings, shop_sources
from fairshelf._shop.names import SERIES
from fairshelf._shop.pricing.batch import price_batch
from fairshelf._shop.pricing.plan import Plan
from fairshelf._shop.pricing.pledging import plan_under_a_book, plan_with_no_book
from fairshelf._shop.pricing.price_list import price_list
from fairshelf._shop.pricing.proposal import Origin, Proposal, Summary
from fairshelf._shop.review.book_review import review_book
from fairshelf._shop.review.matching import NewerExport
from fairshelf._shop.review.review import review
from fairshelf._shop.review.trial_length import trial_length
from fairshelf._shop.spool import Frames, joined


@dataclass(frozen=True)
class Made:
    tables: dict[str, pd.DataFrame]
    warnings: tuple[str, ...]
    pledge: dict[str, Any]
    """With no book, what price_pledge.json would have."""
    proposal: Proposal | None
    """With a book, the list as it awaits approval."""
    till_cells: list[pd.DataFrame]


def run_steps(shelf: Shelf, choice: Choice, glpsol: str | None) -> Made:
    files = shop_sources(shelf)
    origin = origin_of(files, shelf, choice) if shelf.book else None
    shop, account = read(shelf, choice, by_month=bool(shelf.book))
    facts = account.facts
    settings = PricingSettings.of(shelf)
    pledge: dict[str, Any] = {}
    if shelf.book and origin:
        entries = [Path(file.path) for file in files["book"]]
        memory = recall(
            book_folder(shelf.book), entries, shop.catalogues, shop.calendar, facts, origin.checksums["items"]
        )
        assortment, demand = fitted(shop, shelf, joined(memory.approved))
        terms = PledgeSettings.of(shelf)
        plan, pledging, facts = plan_under_a_book([assortment], memory.rows, memory.facts, facts, terms, settings)
    else:
        assortment, demand = fitted(shop, shelf)
        plan, pledge_file, facts = plan_with_no_book([assortment], facts, CeilingSettings.of(shelf), settings)
        pledge = pledge_file.contents()
    proposed, tables = priced(plan, demand.elasticities, facts, glpsol)
    proposal = Proposal(list(proposed), Summary.of(tables["shelf_totals"], pledging, origin)) if origin else None
    sales = list(account.sales)
    if shelf.trial:
        lengths = TrialLengthSettings.of(shelf)
        tables["shelf_trial"] = trial_length([tables["price_list"]], sales, shop.calendar, facts, lengths)
    tables |= demand.tables()
    tables["shelf_sales"] = pd.concat(sales, ignore_index=True).astype(dict.fromkeys(["period", *SERIES], "str"))
    tables["shelf_availability"] = joined(account.availability)
    return Made(tables | account.tables, facts.warnings, pledge, proposal, list(shop.till_cells))


def origin_of(files: dict[str, list[Source]], shelf: Shelf, choice: Choice) -> Origin:
    """`files` are the `shop_sources`."""
    checksums = {role: [checksum(file.path) for file in of_role] for role, of_role in files.items()}
    return Origin(checksums=checksums, settings=deciding_settings(shelf, choice))


def priced(
    plan: Plan, elasticities: pd.DataFrame, facts: ShopFacts, glpsol: str | None
) -> tuple[Frames, dict[str, pd.DataFrame]]:
    """Return the rows of a book's proposal, and the tables of `pricing/`."""
    rows, solved = price_batch(plan.rows, elasticities, plan.settings, glpsol)
    listed = price_list(rows, elasticities, facts, plan.settings)
    planned = {name: joined(parts) for name, parts in plan.tables.items()}
    return listed.proposed, {"price_list": joined(listed.prices), **listed.tables, **planned, "shelf_solver": solved}


def reviewed(earlier: Path | None, shelf: Shelf, choice: Choice) -> dict[str, pd.DataFrame]:
    """Review a copy of a list, or with none the shop's price book."""
    shop, account = read(shelf, choice)
    export = NewerExport(account.sales, shop.catalogues, shop.calendar, account.facts)
    if earlier:
        tables = review(earlier, export, ReviewSettings.of(shelf))
    else:
        entries = [Path(file.path) for file in shop_sources(shelf)["book"]]
        tables = review_book(book_folder(shelf.book or ""), entries, export, ReviewSettings.of(shelf))
    return {name: joined(parts) for name, parts in tables.items()}
