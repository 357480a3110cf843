"""The entry to `catalogue/`: lays the item exports over the sales, and the files of products over both."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from fairshelf._errors import some
from fairshelf._settings.shelf_reading import Export
from fairshelf._shop.read.catalogue.files import files_of, item_files
from fairshelf._shop.read.catalogue.frames import CATALOGUE, TILL_CELLS
from fairshelf._shop.read.catalogue.items import read_items
from fairshelf._shop.read.catalogue.overlay import known_rows, laid_over, values_for
from fairshelf._shop.read.catalogue.products import read_products
from fairshelf._shop.read.catalogue.till_prices import TillPrices
from fairshelf._shop.read.catalogue.units import cost_doubts, note_cost_doubts
from fairshelf._shop.read.ledger import Ledger
from fairshelf._shop.spool import Frames, first_of_each

FormerNames = Mapping[str, Mapping[str, str]]
_CODES = ["product", "item_id", "code", "sku", "barcode"]


def catalogue_of(
    sold: Frames, export: Export, priced: pd.Timestamp, former_names: FormerNames, ledger: Ledger
) -> tuple[Frames, Frames]:
    """Return `CATALOGUE` for what was `SOLD`, and `TILL_CELLS`. `priced` is the first day of the period to price.

    All three are in the same parts, each of whole products.
    """
    exports = [read_items(file, export.decimal) for file in item_files(export.items)]
    till = TillPrices(sold, exports, former_names, ledger) if exports else None
    catalogue = Frames(sold.folder)
    cells = Frames(sold.folder)
    for key, rows in sold.items():
        part = CATALOGUE.completed(rows.assign(family_is_given=False))
        part = part.assign(sku=part["code"], barcode=part["code"], pack=np.nan)
        given, its_cells = till.of(rows) if till else (None, TILL_CELLS.empty())
        catalogue.add(key, part if given is None else _with_items(part, given))
        cells.add(key, its_cells)
    if till:
        till.note_matches(ledger)

    catalogue = _with_products(catalogue, export, priced, former_names, ledger)
    if till:
        _note_prices_apart(catalogue, ledger)
    if export.tax.included and export.tax.rate is None:
        _note_unknown_tax(catalogue, ledger)
    if till or export.products:
        note_cost_doubts(catalogue, ledger)
    return catalogue.mapped(lambda part: _completed(part, export)), cells


def _completed(part: pd.DataFrame, export: Export) -> pd.DataFrame:
    rates = part["tax_rate"].fillna(export.tax.rate or 0.0) if export.tax.included else 0.0
    return CATALOGUE.select(part.assign(tax_rate=rates, cost_doubt=cost_doubts(part)))


def _with_items(catalogue: pd.DataFrame, given: pd.DataFrame) -> pd.DataFrame:
    # The till's name is worth showing only beside a code. A name or category is the product's in every store.
    is_code = ~catalogue["product"].str.contains(r"[^\W\d_]{3}") | (catalogue["product"] == given["sku"])
    given = given.assign(name=given["name"].where(is_code & catalogue["name"].isna()))
    labels = given[["name", "category"]].groupby(catalogue["product"]).transform("first")
    catalogue = _with_source(catalogue, given.assign(**labels), "items")
    return catalogue.assign(**given[["sku", "barcode", "pack", "shared_price", "unpriced"]])


def _with_products(
    catalogue: Frames, export: Export, priced: pd.Timestamp, former_names: FormerNames, ledger: Ledger
) -> Frames:
    files = files_of(export.products, "products")
    if not files:
        return catalogue
    codes = first_of_each(catalogue, _CODES)
    stores = first_of_each(catalogue, ["store"])["store"]
    listed = set()
    for file in files:
        rows = known_rows(read_products(file, export, priced, ledger), codes, stores, former_names, file.path, ledger)
        listed |= set(rows["product"])
        has_families = bool(rows["family_is_given"].any())
        is_unsorted = all(part["category"].isna().all() for part in catalogue)
        if not file.columns.family and _has_only_families(rows) and is_unsorted:
            rows = rows.assign(category=rows["family"])
        later = rows["start"] > priced
        action = f"Rows of {file.path} start after {priced:%Y-%m-%d}: {some(rows['product'][later].unique(), 3)}."
        ledger.note("not yet in force", int(later.sum()), action)
        catalogue = catalogue.mapped(partial(_with_file, rows=rows[~later], path=file.path, has_families=has_families))
    unlisted = [product for product in codes["product"].unique() if product not in listed]
    paths = some((file.path for file in files), 3)
    action = f"{paths} {'have' if files[1:] else 'has'} no row for {some(unlisted, 3)}."
    ledger.note("sold but not listed", len(unlisted), action, warn=not export.items)
    return catalogue


def _with_file(part: pd.DataFrame, rows: pd.DataFrame, path: str, has_families: bool) -> pd.DataFrame:
    part = part.assign(family_is_given=part["family_is_given"] | has_families)
    own = rows[rows["product"].isin(part["product"].unique())]
    return _with_source(part, values_for(part, own, path), "products")


def _has_only_families(rows: pd.DataFrame) -> bool:
    """Family is also a usual heading for categories. Their prices will show whether its groups are families too."""
    return bool(rows["family"].notna().any() and rows[["category", "line", "size"]].isna().all(axis=None))


def _with_source(catalogue: pd.DataFrame, given: pd.DataFrame, source: str) -> pd.DataFrame:
    has_price = given["current_price"].notna()
    has_cost = given.reindex(columns=["cost", "margin"]).notna().any(axis=1)
    return laid_over(catalogue, given).assign(
        price_source=catalogue["price_source"].mask(has_price, source),
        cost_source=catalogue["cost_source"].mask(has_cost, source),
        unpriced=catalogue["unpriced"].mask(has_price),
    )


def _note_prices_apart(catalogue: Frames, ledger: Ledger) -> None:
    prices = pd.concat(part.groupby(["product", "shared_price"])["current_price"].nunique() for part in catalogue)
    products = prices[prices > 1].index.get_level_values("product").unique()
    action = (
        f"`shelf.products` gives stores different prices for {some(products, 3)}, but the till has one for them. "
        "They get one new price."
    )
    ledger.note("one price at the till", len(products), action, warn=True)


def _note_unknown_tax(catalogue: Frames, ledger: Ledger) -> None:
    untaxed = (part[part["tax_rate"].isna() & part["unpriced"].isna()] for part in catalogue)
    unknown = first_of_each(untaxed, ["product"])["product"]
    action = (
        f"Prices include tax, but no rate is known for {some(unknown, 3)}, so none is taken off their profit. "
        "Set `shelf.tax.rate`, or give a `tax_rate` in `shelf.products`."
    )
    ledger.note("no tax rate", len(unknown), action, warn=True)
