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
from fairshelf._shop.spool import Frames, first_of_each, joined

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


class TillPrices:
    """Matches the whole shop's products and stores to the exports, and then gives the prices of a part at a time."""

    def __init__(
        self, sold: Frames, exports: Sequence[ItemExport], former_names: Mapping[str, Mapping[str, str]], ledger: Ledger
    ) -> None:
        self._exports = exports
        self._identities = first_of_each(sold, IDENTITY)[IDENTITY]
        stores = first_of_each(sold, ["store"])["store"].tolist()
        self._matches = []
        for export in exports:
            found = matched(self._identities, export, former_names.get("product", {}))
            _note_reading(export, self._identities.join(found), ledger)
            locations = locations_of(stores, export, former_names.get("store", {}), len(exports) == 1, ledger)
            names = full_names(export.items).where(export.items["name"] != "")
            described = export.items[["category", "sku", "barcode"]].assign(name=names).replace("", np.nan)
            self._matches.append((found, locations, described))
        self._has_cells = False
        self._revenues: list[pd.DataFrame] = []
        """By product and the way in which it matched."""
        self._disagreeing: list[pd.DataFrame] = []

    def of(self, sold: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return what the exports give for each row, with `shared_price` and `unpriced`, and their `TILL_CELLS`."""
        identity = sold[IDENTITY].merge(self._identities.reset_index(), how="left")["index"]
        is_ambiguous = pd.Series(False, sold.index)
        has_lost_its_code = pd.Series(False, sold.index)
        frames = []
        for number, (export, (found, locations, described)) in enumerate(
            zip(self._exports, self._matches, strict=True)
        ):
            series = sold[SERIES].assign(identity=identity).join(found, on="identity").rename_axis("row")
            is_ambiguous |= series["is_ambiguous"]
            has_lost_its_code |= series["other_name"].notna()
            cells = cells_of(series[series["item"] != NO_ITEM].reset_index(), locations, export)
            frames.append(cells.join(described, on="item").assign(file=number, table=export.table))
        cells = pd.concat(frames, ignore_index=True).rename(columns={"price": "current_price"})
        self._has_cells |= not cells.empty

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
        way = chosen["way"][~chosen["prices_differ"]].reindex(sold.index)
        revenue = sold["revenue"].clip(lower=0)
        self._revenues.append(revenue.groupby([sold["product"], way], dropna=False).sum().reset_index())

        # Another export's other price is not this list's to set.
        price = cells["row"].map(chosen["current_price"])
        agrees = cells["current_price"] == price
        self._disagreeing.append(cells[price.notna() & ~agrees].drop_duplicates(["file", "product"]))
        cells = cells[agrees].reset_index(drop=True)
        is_shared = cells.duplicated(["file", "line", "column"], keep=False)
        given["shared_price"] = given["current_price"].where(sold.index.isin(cells["row"][is_shared]))
        return given, TILL_CELLS.typed(cells.rename(columns={"current_price": "till_price"}))

    def note_matches(self, ledger: Ledger) -> None:
        """Call this once every part has had its prices."""
        if not self._has_cells:
            raise _nothing_matches(self._identities, self._exports[0])
        _note_matches(joined(self._revenues), ledger)
        for number, others in first_of_each(self._disagreeing, ["file", "product"]).groupby("file"):
            path = self._exports[number].path
            action = f"{path} has another price for {some(others['product'], 3)}, which is left as it is."
            ledger.note("item exports that disagree", len(others), action, warn=True)


def _chosen(cells: pd.DataFrame) -> pd.DataFrame:
    """Return one cell for each row: of the export that matched it in the surest way, and of those the last."""
    cells = cells.assign(doubt=cells["way"].map(WAYS.index))
    prices = cells.groupby(["row", "file"])["current_price"].transform("nunique", dropna=False)
    cells = cells.assign(prices_differ=prices > 1, current_price=cells["current_price"].where(prices == 1))
    ordered = cells.sort_values(["doubt", "file"], ascending=[True, False], kind="stable")
    return ordered.drop_duplicates("row").set_index("row")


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


def _note_matches(sold: pd.DataFrame, ledger: Ledger) -> None:
    revenue = sold["revenue"]
    way = sold["way"]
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
