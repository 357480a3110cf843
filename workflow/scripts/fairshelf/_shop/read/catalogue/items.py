"""Reads a till's item export. See docs/till.md, "What is read"."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from fairshelf._errors import InputError
from fairshelf._read.grid import open_grids
from fairshelf._settings.shelf_catalogue import ProductFile
from fairshelf._shop.read.catalogue.item_cells import cells_under, numbers_in
from fairshelf._shop.read.catalogue.item_header import KEYS, item_header
from fairshelf._shop.read.catalogue.item_rows import NO_ITEM, described
from fairshelf._shop.read.catalogue.item_taxes import tax_rates
from fairshelf._shop.read.catalogue.shares import checked_shares
from fairshelf._shop.read.catalogue.tills import EVERYWHERE, Layout
from fairshelf._shop.read.catalogue.vocabulary import is_open_price
from fairshelf._shop.read.tables.header import Header

AMOUNTS = ["cost", "competitor_price", "tax_rate", "pack"]


@dataclass(frozen=True)
class ItemExport:
    path: str
    till: str | None
    table: int
    """Which of the file's sheets has the items, from 0."""
    items: pd.DataFrame
    """A row for each thing that can be sold: the `KEYS`, its `options` as a tuple, and its category."""
    prices: pd.DataFrame
    """A row for each cell of a price: item, location, line, column, price and the `AMOUNTS`. An open price is NaN."""
    locations: list[str]


def read_items(file: ProductFile, decimal: str | None) -> ItemExport:
    with open_grids(Path(file.path)) as grids:
        sheets = list(grids)
        header, layout = item_header(sheets, file)
        cells = cells_under(header)
    texts = described(cells, layout)
    texts["tax_rate"] = tax_rates(cells, texts["family"], header.cells, layout, sheets).round(10)
    is_item = texts["item"] != NO_ITEM
    if not is_item.any():
        raise InputError(f"{header.where}: no row under the header is an item with a code or a name.")
    prices = _prices(cells[is_item], texts[is_item], header, layout, decimal)

    items = texts[is_item].drop_duplicates("item").set_index("item")
    locations = list(dict.fromkeys([*layout.locations, *filter(None, prices["location"].unique())]))
    table = next(number for number, sheet in enumerate(sheets) if sheet is header.grid)
    return ItemExport(file.path, layout.till, table, items[[*KEYS, "options", "category"]], prices, locations)


def _prices(
    cells: pd.DataFrame, texts: pd.DataFrame, header: Header, layout: Layout, decimal: str | None
) -> pd.DataFrame:
    figures = cells.copy()
    has_open_type = texts["price type"].map(is_open_price)
    for place in layout.prices.values():
        # A till writes its own language's word for an open price.
        is_open = cells[place].map(_has_no_digit if layout.till else is_open_price)
        figures[place] = cells[place].mask(is_open | has_open_type, "")
    keys = {location: f"price {location}".strip() for location in layout.prices}
    places = {keys[location]: place for location, place in layout.prices.items()}
    places |= {key: layout.places[key] for key in AMOUNTS if key in layout.places}
    numbers = pd.DataFrame(numbers_in(figures, places, header, decimal), cells.index)
    above_zero = numbers.where(numbers > 0)  # Tills write 0 for a figure that nobody entered.

    rows = above_zero.reindex(columns=AMOUNTS).assign(item=texts["item"], line=cells.index, tax_rate=texts["tax_rate"])
    if "tax_rate" in places:
        written = cells[places["tax_rate"]].astype("str")
        rows["tax_rate"] = checked_shares(numbers["tax_rate"], written, rows["line"], "tax_rate", header.grid.where)

    frames = []
    for location, place in layout.prices.items():
        its_rows = rows.assign(location=location or texts["store"], column=place, price=above_zero[keys[location]])
        may_fall_back = location != EVERYWHERE and EVERYWHERE in layout.prices
        frames.append(its_rows[cells[place].map(str.strip) != ""] if may_fall_back else its_rows)
    return pd.concat(frames, ignore_index=True).astype({"location": "str"})


def _has_no_digit(cell: str) -> bool:
    return not any(map(str.isdigit, cell))
