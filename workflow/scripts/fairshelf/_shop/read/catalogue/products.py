"""Reads a file of products, such as a supplier's list. See docs/till.md, "Files of products"."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._errors import InputError, some
from fairshelf._read.dates import is_date
from fairshelf._read.grid import open_grids
from fairshelf._read.numbers import is_empty, is_number
from fairshelf._settings.shelf_catalogue import ProductFile, product_amounts
from fairshelf._settings.shelf_reading import Export
from fairshelf._shop.names import SERIES
from fairshelf._shop.read.catalogue.columns import product_headers
from fairshelf._shop.read.catalogue.shares import GREATEST, checked_shares
from fairshelf._shop.read.catalogue.starts import ALWAYS, starts_of
from fairshelf._shop.read.ledger import Ledger
from fairshelf._shop.read.tables.columns import day_of
from fairshelf._shop.read.tables.header import Header
from fairshelf._shop.read.tables.listing import listing

LABELS = ["name", "category", "family", "line", "pack_size"]
OF_THE_PRODUCT = [*LABELS, "size"]
"""What is the same in every store."""
_AMOUNTS = list(product_amounts())
_SHARES = list(GREATEST)
DTYPES = dict.fromkeys(LABELS, "str") | dict.fromkeys(["size", *_AMOUNTS, *_SHARES], "float64")
"""What such a file may give."""


def read_products(file: ProductFile, export: Export, priced: pd.Timestamp, ledger: Ledger) -> pd.DataFrame:
    """Return its rows, each with its store, product, `file_line`, `start` and `family_is_given`. A cost is a unit's."""
    frames = []
    with open_grids(Path(file.path)) as grids:
        for found in product_headers(grids, file, export):
            header = _without_look_alikes(found, file, ledger)
            if header.places.keys().isdisjoint(DTYPES):
                continue
            frames.append(_rows(header, export, priced))
            keys = {place: key for key, place in reversed(header.places.items())}  # A size is read in two ways.
            taken = ", ".join(f"'{header.cells[place]}' as {key}" for place, key in reversed(keys.items()))
            is_doubtful = {"case_size", "current_price"} <= header.places.keys() and "cost" not in header.places
            doubt = " If that is the supplier's price, name it as `columns.cost`." if is_doubtful else ""
            action = f"From {header.grid.where} come {taken}.{doubt}"
            ledger.note("file of products", len(frames[-1]), action, warn=is_doubtful)
    if not frames:
        raise InputError(
            f"{file.path}: it has none of the columns {', '.join(DTYPES)}. Name its own under `shelf.products.columns`."
        )
    return pd.concat(frames, ignore_index=True)


def respelled(given: pd.Series, sold: pd.Series) -> pd.Series:
    """Spell names as the sales do, or else NaN. A spreadsheet may have dropped a code's leading zeros."""
    by_folded_name = dict(zip(sold.str.casefold(), sold, strict=True)) | {"": ""}
    exact = given.str.casefold().map(by_folded_name).astype("str")

    codes = sold[sold.str.isdigit() & ~sold.isin(given)]
    codes = codes.set_axis(codes.str.lstrip("0"))
    by_bare_code = codes[~codes.index.duplicated(keep=False)].to_dict()
    return exact.fillna(given.str.lstrip("0").map(by_bare_code).astype("str"))


def _without_look_alikes(header: Header, file: ProductFile, ledger: Ledger) -> Header:
    """Pass over a column that only has a usual heading, such as From with countries in it or VAT with letters."""
    named = file.columns.model_dump(by_alias=True)
    places = dict(header.places)
    if "size" in places:  # Any words will do for a label.
        places["pack_size"] = places["size"]
    else:
        places.pop("size_unit", None)
    for key in ("from", *_SHARES):
        if key not in places or named[key]:
            continue
        filled = _first_cells(header, key)
        fits = [is_date(day_of(cell)) if key == "from" else is_number(cell.replace("%", "")) for cell in filled]
        if filled and not any(fits):
            heading = header.cells[places.pop(key)]
            action = f"'{heading}' in {header.grid.where} has {some(filled[:2])}, so it is not read as {key}."
            ledger.note("column passed over", 1, action, warn=True)
    if "line" in places and not named["line"] and _numbers_the_rows(_first_cells(header, "line")):
        del places["line"]
    if "size" in places and not named["size"] and not _is_about_packs(places):
        del places["size"]
    if "size" in places and not named["size"] and not _are_sizes(sizes := _first_cells(header, "size")):
        heading = header.cells[places.pop("size")]
        action = (
            f"'{heading}' in {header.grid.where} has {some(sizes[:3])}, not numbers above zero, so it is not read "
            "for comparing packs. It is used on shelf labels alone."
        )
        ledger.note("column passed over", 1, action, warn=True)
    return replace(header, places=places)


def _first_cells(header: Header, key: str) -> list[str]:
    place = header.places[key]
    cells = [row[place] for _, row in header.grid.head[header.index + 1 :] if len(row) > place]
    return [cell for cell in cells if not is_empty(cell)]


def _are_sizes(cells: list[str]) -> bool:
    return all(is_number(cell) and re.fullmatch(r"[^-a-zA-Z]*[1-9][^a-zA-Z]*", cell) for cell in cells)


def _numbers_the_rows(cells: list[str]) -> bool:
    """An order or invoice has 1, 2, 3 under Line."""
    return bool(cells) and cells == [str(number + 1) for number in range(len(cells))]


def _is_about_packs(places: dict[str, int]) -> bool:
    """A supplier's list may have any words under Size. Sizes count beside families or lines, or in a file alone."""
    given = places.keys() & DTYPES.keys() - {"pack_size"}
    return given == {"size"} or not given.isdisjoint(["family", "line"])


def _rows(header: Header, export: Export, priced: pd.Timestamp) -> pd.DataFrame:
    where = header.grid.where
    as_written = {f"{key} cell": header.places[key] for key in ("from", *_SHARES) if key in header.places}
    numbers = [*_AMOUNTS, *_SHARES, "case_size", "size"]
    # A listing has each row's line in the file as `line`, so the product's line goes by another name until it is read.
    places = {"product line" if key == "line" else key: place for key, place in header.places.items()} | as_written
    labels = ["family", "product line", "pack_size", "size_unit"]
    rows = listing(replace(header, places=places), export.decimal, numbers, as_written, labels)
    if "size_unit" in rows:
        rows["pack_size"] += (" " + rows["size_unit"]).where(rows["pack_size"].str.contains(r"\d$"), "")
    rows = rows.rename(columns={"line": "file_line", "product line": "line"})
    table = rows.reindex(columns=[*SERIES, *DTYPES, "case_size", "file_line"]).astype(DTYPES | {"case_size": "float64"})
    is_negative = (table[[*_AMOUNTS, "case_size"]] < 0).any(axis=1)
    if is_negative.any():
        raise InputError(f"{where}, line {table['file_line'][is_negative].iloc[0]}: a cost or price is below zero.")
    if (table["size"] <= 0).any():
        row = table[table["size"] <= 0].iloc[0]
        raise InputError(
            f"{where}, line {row['file_line']}: the size {row['size']:g} is not above zero. "
            "Give the pack's size as a number, such as 400, or leave the cell empty."
        )
    table[_AMOUNTS] = table[_AMOUNTS].where(table[_AMOUNTS] > 0)  # Tills write 0 for a figure that nobody entered.
    table["cost"] = (table["cost"] / table["case_size"].where(table["case_size"] > 0, 1)).round(10)
    table["margin"] = table["margin"].where(table["cost"].isna() & (table["margin"] != 0))
    for key in _SHARES:
        if f"{key} cell" in rows:
            table[key] = checked_shares(table[key], rows[f"{key} cell"], table["file_line"], key, where)
    table[LABELS] = table[LABELS].replace("", np.nan)

    table["start"] = ALWAYS
    if "from cell" in rows:
        dates = rows["from cell"].mask(rows["from cell"].map(is_empty), "")
        table["start"] = starts_of(dates, table["file_line"], where, priced, export.date_order)
    return table.assign(store=table["store"].astype("str").fillna(""), family_is_given="family" in places)
