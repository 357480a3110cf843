"""What the item exports say of each product in each store, and in which cells they hold its price."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from fairshelf._errors import InputError, some
from fairshelf._shop.names import SERIES
from fairshelf._shop.read.catalogue.frames import TILL_CELLS
from fairshelf._shop.read.catalogue.item_rows import NO_ITEM
from fairshelf._shop.read.catalogue.items import AMOUNTS, ItemExport
from fairshelf._shop.read.catalogue.locations import cells_of, locations_of
from fairshelf._shop.read.catalogue.matching import IDENTITY, WAYS, full_names, matched
from fairshelf._shop.read.ledger import Ledger

LEAST_MATCHED = 0.9
"""A warning is given if less of the revenue matches. Products that were deleted since explain a few percent."""
ITEMS_READ = "item export"
REVENUE_MATCHED = "matched to the item export"
"""These two are rules of the notes."""

OPEN = "it has an open price"
NO_MATCH = "no match in the item export"
_AMBIGUOUS = f"{NO_MATCH}: it fits several items, or another product fits its item"
_CODE_REUSED = f"{NO_MATCH}: its code now belongs to other goods"
_PRICES_DIFFER = f"{NO_MATCH}: its price differs by location, and the sales do not say which is this store"
_GIVEN = ["name", "category", "sku", "barcode", "current_price", *AMOUNTS]


def till_prices(
    sold: pd.DataFrame, exports: Sequence[ItemExport], former_names: Mapping[str, Mapping[str, str]], ledger: Ledger
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return what the exports give for each row of `sold`, with `shared_price` and `unpriced`, and `TILL_CELLS`."""
    identity = sold.groupby(IDENTITY, dropna=False, sort=False).ngroup()
    identities = sold[IDENTITY].set_axis(identity)[~identity.duplicated().to_numpy()]
    is_ambiguous = pd.Series(False, sold.index)
    has_lost_its_code = pd.Series(False, sold.index)
    frames = []
    for number, export in enumerate(exports):
        found = matched(identities, export, former_names.get("product", {}))
        _note_reading(export, identities.join(found), ledger)
        series = sold[SERIES].assign(identity=identity).join(found, on="identity").rename_axis("row")
        is_ambiguous |= series["is_ambiguous"]
        has_lost_its_code |= series["other_name"].notna()
        stores = list(sold["store"].unique())
        locations = locations_of(stores, export, former_names.get("store", {}), len(exports) == 1, ledger)
        cells = cells_of(series[series["item"] != NO_ITEM].reset_index(), locations, export)
        names = full_names(export.items).where(export.items["name"] != "")
        described = export.items[["category", "sku", "barcode"]].assign(name=names)
        frames.append(cells.join(described.replace("", np.nan), on="item").assign(file=number, table=export.table))
    cells = pd.concat(frames, ignore_index=True).rename(columns={"price": "current_price"})
    if cells.empty:
        raise _nothing_matches(sold, exports[0])

    chosen = _chosen(cells)
    given = chosen[_GIVEN].reindex(sold.index)
    causes = {
        _PRICES_DIFFER: chosen["prices_differ"].reindex(sold.index, fill_value=False),
        OPEN: sold.index.isin(chosen.index),
        _AMBIGUOUS: is_ambiguous,
        _CODE_REUSED: has_lost_its_code,
    }
    reasons = np.select(list(causes.values()), list(causes), NO_MATCH)
    given["unpriced"] = pd.Series(reasons, sold.index, dtype="str").where(given["current_price"].isna())
    _note_matches(sold, chosen["way"][~chosen["prices_differ"]].reindex(sold.index), ledger)

    cells = _with_that_price(cells, chosen, exports, ledger)
    is_shared = cells.duplicated(["file", "line", "column"], keep=False)
    given["shared_price"] = given["current_price"].where(sold.index.isin(cells["row"][is_shared]))
    return given, TILL_CELLS.select(cells.rename(columns={"current_price": "till_price"}))


def _chosen(cells: pd.DataFrame) -> pd.DataFrame:
    """Return one cell for each row: of the export that matched it in the surest way, and of those the last."""
    cells = cells.assign(doubt=cells["way"].map(WAYS.index))
    prices = cells.groupby(["row", "file"])["current_price"].transform("nunique", dropna=False)
    cells = cells.assign(prices_differ=prices > 1, current_price=cells["current_price"].where(prices == 1))
    ordered = cells.sort_values(["doubt", "file"], ascending=[True, False], kind="stable")
    return ordered.drop_duplicates("row").set_index("row")


def _with_that_price(
    cells: pd.DataFrame, chosen: pd.DataFrame, exports: Sequence[ItemExport], ledger: Ledger
) -> pd.DataFrame:
    """Return the cells that hold the price that was chosen. Another export's other price is not this list's to set."""
    price = cells["row"].map(chosen["current_price"])
    agrees = cells["current_price"] == price
    for number, others in cells[price.notna() & ~agrees].groupby("file"):
        products = others["product"].unique()
        action = f"{exports[number].path} has another price for {some(products, 3)}, which is left as it is."
        ledger.note("item exports that disagree", len(products), action, warn=True)
    return cells[agrees].reset_index(drop=True)


def _note_reading(export: ItemExport, found: pd.DataFrame, ledger: Ledger) -> None:
    kind = f"{export.till}'s item export" if export.till else "a table of items"
    ledger.note(ITEMS_READ, len(export.items), f"{export.path} is read as {kind}, with {len(export.items):,} items.")
    if (found["item"] == NO_ITEM).all():
        ledger.note("item export with no match", 1, f"No item of {export.path} is in the sales.", warn=True)

    unlike = found.dropna(subset="other_name")
    pairs = "'" + unlike["name"].fillna(unlike["product"]) + "' and '" + unlike["other_name"] + "'"
    outcome = "They are taken for different goods." if export.till else "Check that they are the same goods."
    action = f"The sales and {export.path} have one code for {some(pairs, 3)}. {outcome}"
    ledger.note("one code with two names", len(pairs), action, warn=True)


def _note_matches(sold: pd.DataFrame, way: pd.Series, ledger: Ledger) -> None:
    revenue = sold["revenue"].clip(lower=0)
    share = revenue[way.notna()].sum() / max(revenue.sum(), 1e-9)
    counts = sold["product"].groupby(way).nunique()
    ways = ", ".join(f"{counts[each]:,} by {each}" for each in WAYS if each in counts)
    products = sold["product"][way.notna()].nunique()
    action = f"{share:.1%} of the revenue is matched, in {products:,} of {sold['product'].nunique():,} products"
    action += f" ({ways})." if ways else "."
    if way.isna().any():
        largest = revenue[way.isna()].groupby(sold["product"]).sum().sort_values(ascending=False, kind="stable")
        action += f" Not matched: {some(largest.index, 3)}."
    ledger.note(REVENUE_MATCHED, max(products, 1), action, warn=share < LEAST_MATCHED)


def _nothing_matches(sold: pd.DataFrame, export: ItemExport) -> InputError:
    names = full_names(export.items)
    for key in ("sku", "barcode"):
        names = names.mask(names == "", export.items[key])
    return InputError(
        f"{export.path}: no item matches a product of the sales by its id, code or name. It has {some(names, 3)}, "
        f"and the sales have {some(sold['product'].unique(), 3)}. Name the column that they share, as "
        "`shelf.columns.code` for the sales or `shelf.items.columns.product` for this file."
    )
