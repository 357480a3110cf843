"""The entry to `catalogue/`: lays the item exports over the sales, and the files of products over both."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fairshelf._errors import some
from fairshelf._settings.shelf_reading import Export
from fairshelf._shop.read.catalogue.files import files_of, item_files
from fairshelf._shop.read.catalogue.frames import CATALOGUE, TILL_CELLS
from fairshelf._shop.read.catalogue.items import read_items
from fairshelf._shop.read.catalogue.overlay import known_rows, laid_over, values_for
from fairshelf._shop.read.catalogue.products import read_products
from fairshelf._shop.read.catalogue.till_prices import till_prices
from fairshelf._shop.read.catalogue.units import cost_doubts
from fairshelf._shop.read.ledger import Ledger

FormerNames = Mapping[str, Mapping[str, str]]


def catalogue_of(
    sold: pd.DataFrame, export: Export, priced: pd.Timestamp, former_names: FormerNames, ledger: Ledger
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return `CATALOGUE` for what was `SOLD`, and `TILL_CELLS`. `priced` is the first day of the period to price."""
    catalogue = sold.reindex(columns=CATALOGUE.names).astype(CATALOGUE.empty().dtypes)
    catalogue = catalogue.assign(sku=catalogue["code"], barcode=catalogue["code"], pack=np.nan, family_is_given=False)
    cells = TILL_CELLS.empty()
    if files := item_files(export.items):
        exports = [read_items(file, export.decimal) for file in files]
        given, cells = till_prices(sold, exports, former_names, ledger)
        catalogue = _with_items(catalogue, given)
    catalogue = _with_products(catalogue, export, priced, former_names, ledger)
    _note_prices_apart(catalogue, ledger)
    catalogue["tax_rate"] = _tax_rates(catalogue, export, ledger)
    catalogue["cost_doubt"] = cost_doubts(catalogue, ledger)
    return CATALOGUE.select(catalogue), cells


def _with_items(catalogue: pd.DataFrame, given: pd.DataFrame) -> pd.DataFrame:
    # The till's name is worth showing only beside a code. A name or category is the product's in every store.
    is_code = ~catalogue["product"].str.contains(r"[^\W\d_]{3}") | (catalogue["product"] == given["sku"])
    given = given.assign(name=given["name"].where(is_code & catalogue["name"].isna()))
    labels = given[["name", "category"]].groupby(catalogue["product"]).transform("first")
    catalogue = _with_source(catalogue, given.assign(**labels), "items")
    return catalogue.assign(**given[["sku", "barcode", "pack", "shared_price", "unpriced"]])


def _with_products(
    catalogue: pd.DataFrame, export: Export, priced: pd.Timestamp, former_names: FormerNames, ledger: Ledger
) -> pd.DataFrame:
    files = files_of(export.products, "products")
    listed = set()
    for file in files:
        rows = known_rows(read_products(file, export, priced, ledger), catalogue, former_names, file.path, ledger)
        listed |= set(rows["product"])
        catalogue = catalogue.assign(family_is_given=catalogue["family_is_given"] | rows["family_is_given"].any())
        if not file.columns.family and _has_only_families(rows) and catalogue["category"].isna().all():
            rows = rows.assign(category=rows["family"])
        later = rows["start"] > priced
        action = f"Rows of {file.path} start after {priced:%Y-%m-%d}: {some(rows['product'][later].unique(), 3)}."
        ledger.note("not yet in force", int(later.sum()), action)
        catalogue = _with_source(catalogue, values_for(catalogue, rows[~later], file.path), "products")
    if files:
        unlisted = [product for product in catalogue["product"].unique() if product not in listed]
        paths = some((file.path for file in files), 3)
        action = f"{paths} {'have' if files[1:] else 'has'} no row for {some(unlisted, 3)}."
        ledger.note("sold but not listed", len(unlisted), action, warn=not export.items)
    return catalogue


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


def _note_prices_apart(catalogue: pd.DataFrame, ledger: Ledger) -> None:
    prices = catalogue.groupby(["product", "shared_price"])["current_price"].nunique()
    products = prices[prices > 1].index.get_level_values("product").unique()
    action = (
        f"`shelf.products` gives stores different prices for {some(products, 3)}, but the till has one for them. "
        "They get one new price."
    )
    ledger.note("one price at the till", len(products), action, warn=True)


def _tax_rates(catalogue: pd.DataFrame, export: Export, ledger: Ledger) -> pd.Series | float:
    if not export.tax.included:
        return 0.0
    rates = catalogue["tax_rate"] if export.tax.rate is None else catalogue["tax_rate"].fillna(export.tax.rate)
    unknown = catalogue["product"][rates.isna() & catalogue["unpriced"].isna()].unique()
    action = (
        f"Prices include tax, but no rate is known for {some(unknown, 3)}, so none is taken off their profit. "
        "Set `shelf.tax.rate`, or give a `tax_rate` in `shelf.products`."
    )
    ledger.note("no tax rate", len(unknown), action, warn=True)
    return rates.fillna(0.0)
