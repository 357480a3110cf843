"""Runs the price list's steps in this process."""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import fairshelf
from fairshelf._settings.data import Choice, Source
from fairshelf._settings.shelf import Shelf
from fairshelf._settings.shelf_reading import ReadSettings
from fairshelf._shop import fitting_steps
from fairshelf._shop.batches import batches, best_sellers
from fairshelf._shop.book.book import Book
from fairshelf._shop.book.folder import checked_entries
from fairshelf._shop.book.memory import recall
from fairshelf._shop.compliance.compliance import check_pledge
from fairshelf._shop.compliance.seen import seen_in_sales
from fairshelf._shop.demand.frames import ERRORS
from fairshelf._shop.prices.patterns import pricing_patterns
from fairshelf._shop.read.shop import read_shop
from fairshelf._shop.report.public.page import write_pledge_page
from fairshelf._shop.spool import joined
from helpers import ROOT

CASES = ROOT / "tests" / "shop" / "cases"
PLAIN = dict.fromkeys(["deals", "counts", "drift", "category_effect", "borrow"], False)
SIMULATED = {"columns": {"period": "week"}, "promotions": ["flyer"], "instruments": ["cost"]}


def read(files, cpi=ROOT / "data" / "cpi.csv", **settings):
    paths = files if isinstance(files, list) else [files]
    shelf = Shelf(**settings)
    return read_shop(paths, Source(path=str(cpi)), ReadSettings.of(shelf, Choice()))


def cleaned(files, cpi=ROOT / "data" / "cpi.csv", **settings):
    """Return the shop's data as one batch with all its `SALES`, and the account of its rows."""
    shop, account = read(files, cpi, **settings)
    account.tables["shelf_sales"] = _plain(pd.concat(account.sales))
    account.tables["shelf_availability"] = joined(account.availability)
    first, *left_out, kept = account.tables["shelf_reconciliation"][["rows", "units", "revenue"]].to_numpy()
    np.testing.assert_allclose(first - sum(left_out), kept, atol=1e-4)
    np.testing.assert_allclose(account.tables["shelf_sales"][["units", "revenue"]].sum(), kept[1:], atol=1e-4)
    (whole,) = batches(shop, 10**9)
    # The bundled CPI is newer than nearly every test's sales.
    others = tuple(warning for warning in account.facts.warnings if not warning.startswith("old sales"))
    account = replace(account, facts=replace(account.facts, warnings=others))
    return replace(whole, sales=_plain(joined(shop.sales))), account


def _plain(rows):
    return rows.astype(dict.fromkeys(rows.select_dtypes("category"), "str")).reset_index(drop=True)


def fitted(file, cpi=ROOT / "data" / "cpi.csv", **settings):
    return fitting_steps.fitted(read(file, cpi, **settings)[0], Shelf(**settings))


def tables_of(file, cpi=ROOT / "data" / "cpi.csv", **settings):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", category=UserWarning)
        return fairshelf.price_list(file, cpi, **settings)


def listed(file, **settings):
    return tables_of(file, **settings)["price_list"]


def pledge_report(shelf, page):
    """Take the steps of the rules `read_book` and `check_pledge`. Return the tables, and the page's source."""
    shop, account = fitting_steps.read(shelf, Choice(cpi_max_change=None))
    facts = account.facts
    entries = checked_entries(Path(shelf.book))
    memory = recall(Path(shelf.book), entries, shop.catalogues, shop.calendar, facts, [])
    patterns = pricing_patterns(best_sellers(shop), shop.currency)
    booked = joined(memory.rows), joined(memory.approved)
    seen = (seen_in_sales(batch, patterns, *booked) for batch in batches(shop, shelf.batch_size))
    checked = check_pledge(Book.of(entries), seen, shop.calendar, facts.period_unit, memory.facts.cpi)
    write_pledge_page(checked, facts, page)
    return *checked.tables.values(), page.read_text(encoding="utf-8")


def saved(folder, rows):
    rows.to_csv(folder / "shop.csv", index=False)
    return folder / "shop.csv"


def own(demand):
    return demand.elasticities.query("product == price_of").set_index("product")


def as_rows(matrix):
    """Turn a matrix of true elasticities into the rows that the optimiser takes."""
    rows = matrix.rename_axis(index="product", columns="price_of").stack().reset_index(name="elasticity")
    return rows.assign(**dict.fromkeys(ERRORS, 0.0), source=rows["price_of"], category="")
