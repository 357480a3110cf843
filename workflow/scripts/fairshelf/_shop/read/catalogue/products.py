"""Makes the catalogue: what is known of each product apart from its sales, such as its category and today's cost."""

from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._errors import InputError, some
from fairshelf._read.grid import open_grids
from fairshelf._settings.shelf_catalogue import product_amounts
from fairshelf._settings.shelf_reading import Export
from fairshelf._shop.names import SERIES
from fairshelf._shop.read.catalogue.columns import product_columns
from fairshelf._shop.read.catalogue.frames import CATALOGUE
from fairshelf._shop.read.ledger import Ledger
from fairshelf._shop.read.tables.header import headers
from fairshelf._shop.read.tables.listing import listing

_LABELS = ["name", "category"]
_AMOUNTS = list(product_amounts())
_DTYPES = dict.fromkeys(_LABELS, "str") | dict.fromkeys(_AMOUNTS, "float64")


def catalogue_of(sold: pd.DataFrame, path: Path | None, export: Export, ledger: Ledger) -> pd.DataFrame:
    """Return `CATALOGUE` for what was `SOLD`. The file at `path` wins over the sales."""
    catalogue = sold.reindex(columns=CATALOGUE.names).astype(_DTYPES | {"price_source": "str", "cost_source": "str"})
    catalogue["cost_doubt"] = catalogue["cost_doubt"].astype("str")
    catalogue["tax_rate"] = catalogue["tax_rate"].fillna(export.tax.rate or 0.0) if export.tax.included else 0.0
    if path is None:
        return catalogue

    given = _matched(_read(path, export, ledger), catalogue, path, ledger)
    is_for_every_store = given["store"] == ""
    # A row for one store comes last, and so wins.
    for rows, amount_keys in ((given[is_for_every_store], ["product"]), (given[~is_for_every_store], SERIES)):
        for column in _DTYPES:
            # A name or category is the product's in every store.
            keys = amount_keys if column in _AMOUNTS else ["product"]
            values = _one_value_each(rows, keys, column, path)
            catalogue[column] = catalogue[keys].merge(values, how="left")[column].fillna(catalogue[column])
    return catalogue


def respelled(given: pd.Series, sold: pd.Series) -> pd.Series:
    """Spell names as the sales do, or else NaN. A spreadsheet may have dropped a code's leading zeros."""
    by_folded_name = dict(zip(sold.str.casefold(), sold, strict=True)) | {"": ""}
    exact = given.str.casefold().map(by_folded_name).astype("str")

    codes = sold[sold.str.isdigit() & ~sold.isin(given)]
    codes = codes.set_axis(codes.str.lstrip("0"))
    by_bare_code = codes[~codes.index.duplicated(keep=False)].to_dict()
    return exact.fillna(given.str.lstrip("0").map(by_bare_code).astype("str"))


def _read(path: Path, export: Export, ledger: Ledger) -> pd.DataFrame:
    frames = []
    with open_grids(path) as grids:
        for header in headers(grids, product_columns(export), path):
            if header.missing or header.places.keys().isdisjoint(_DTYPES):
                continue
            rows = listing(header, export.decimal, _AMOUNTS)
            taken = ", ".join(f"'{header.cells[place]}' as {key}" for key, place in header.places.items())
            ledger.note("file of products", len(rows), f"From {header.grid.where} come {taken}.")
            frames.append(rows)
    if not frames:
        raise InputError(
            f"{path}: it has none of the columns {', '.join(_DTYPES)}. Name its own under `shelf.products.columns`."
        )
    table = pd.concat(frames, ignore_index=True).reindex(columns=[*SERIES, *_DTYPES, "line"]).astype(_DTYPES)
    is_negative = (table[_AMOUNTS] < 0).any(axis=1)
    if is_negative.any():
        raise InputError(f"{path}, line {table['line'][is_negative].iloc[0]}: a cost or price is below zero.")
    table[_AMOUNTS] = table[_AMOUNTS].where(table[_AMOUNTS] > 0)  # Tills write 0 for a figure that nobody entered.
    table[_LABELS] = table[_LABELS].replace("", np.nan)
    return table.assign(store=table["store"].astype("str").fillna(""))


def _matched(given: pd.DataFrame, catalogue: pd.DataFrame, path: Path, ledger: Ledger) -> pd.DataFrame:
    """Return the rows that name a product and store of the sales, spelled as those do."""
    found = given.assign(**{key: respelled(given[key], pd.Series(catalogue[key].unique())) for key in SERIES})
    if (catalogue["store"] == "").all():
        found["store"] = ""
    is_known = found[SERIES].notna().all(axis=1)
    sold = catalogue["product"]
    if not is_known.any():
        raise InputError(
            f"{path}: none of its rows names a product and store of the sales. "
            f"It has {some(given['product'], 3) or 'no rows'}, and the sales have {some(sold.unique(), 3)}."
        )
    action = f"Rows of {path} name no product and store of the sales: {some(given['product'][~is_known], 3)}."
    ledger.note("listed but never sold", int((~is_known).sum()), action)
    unlisted = sold[~sold.isin(found["product"][is_known])].unique()
    ledger.note("sold but not listed", len(unlisted), f"{path} has no row for {some(unlisted, 3)}.", warn=True)
    return found[is_known].astype(dict.fromkeys(SERIES, "str"))


def _one_value_each(given: pd.DataFrame, keys: list[str], column: str, path: Path) -> pd.DataFrame:
    rows = given.dropna(subset=column).drop_duplicates([*keys, column])
    conflicts = rows[rows.duplicated(keys, keep=False)].sort_values(keys, kind="stable")
    if len(conflicts):
        first, second = conflicts.iloc[0], conflicts.iloc[1]
        raise InputError(
            f"{path}, line {second['line']}: the {column} of '{second['product']}' is {second[column]}, and on line "
            f"{first['line']} it is {first[column]}. Keep one."
        )
    return rows[[*keys, column]]
