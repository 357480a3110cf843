"""Finds the table of items in an item export, with its columns. It imports nothing heavy."""

from collections.abc import Sequence
from dataclasses import replace

from fairshelf._errors import InputError, some, suggest
from fairshelf._read.grid import Grid
from fairshelf._read.sheets import HIDDEN
from fairshelf._read.text import clean, fold
from fairshelf._settings.shelf_catalogue import ProductFile
from fairshelf._shop.read.catalogue.tills import SQUARE, Layout, layout_of, squares_locations
from fairshelf._shop.read.catalogue.vocabulary import first_places, places_of
from fairshelf._shop.read.tables.header import Header
from fairshelf._shop.read.tables.headings import meanings

KEYS = ("id", "sku", "barcode", "other barcode", "product", "name")
"""The columns by which an item may be matched."""
_TITLE_ROWS = 30
"""The header is among so many first rows."""
_ONLY_FOR_PRODUCTS = ("case_size", "from", "margin", "family", "line", "size", "size_unit")


def item_header(grids: Sequence[Grid], file: ProductFile) -> tuple[Header, Layout]:
    """The header is the first row that has a price and a key. A till's own goes before any other."""
    named = {key: name for key, name in file.columns.model_dump(by_alias=True).items() if name}
    if misplaced := [key for key in _ONLY_FOR_PRODUCTS if key in named]:
        raise InputError(f"shelf.items.columns.{misplaced[0]}: this is read only from a file under `shelf.products`.")
    found = []
    for grid in grids:
        for index in range(min(len(grid.head), _TITLE_ROWS)):
            header = Header(grid, index, {}, [])
            rows = [[cell.strip() for cell in cells] for _, cells in grid.head[index + 1 :][:_TITLE_ROWS]]
            layout = _with_named(layout_of(header.cells, rows) or _own_table(header.cells), header.cells, named)
            found.append((header, layout, _lack(header.cells, layout, named)))
            if layout.till and not found[-1][2]:
                break
    if not found:
        raise InputError(f"{file.path}: the file has no rows.")

    def unlikeliness(candidate: tuple[Header, Layout, str | None]) -> tuple[bool, bool, bool, int]:
        header, layout, lack = candidate
        return bool(lack), layout.till is None, header.grid.where.endswith(HIDDEN), -len(layout.places)

    header, layout, lack = min(found, key=unlikeliness)
    if lack:
        raise InputError(f"{header.where}: {lack} The file's headings are: {some(filter(None, header.cells), 15)}.")
    folded = [fold(cell) for cell in header.cells]
    if twice := [header.cells[place] for place in layout.prices.values() if folded.count(folded[place]) > 1]:
        raise InputError(f"{header.where}: two columns are named '{twice[0]}'. Rename one.")
    return header, layout


def _own_table(cells: Sequence[str]) -> Layout:
    places = first_places(cells, ("name", "sku", "barcode", "category", "price", "cost", "variation"))
    if more := places_of(cells, "barcode")[1:]:
        places["other barcode"] = more[0]
    usual = [meanings(cell) if any(map(str.isalpha, cell)) else {} for cell in cells]
    for key in ("price", "cost", "name", "category", "product"):
        ranks = {place: each[key] for place, each in enumerate(usual) if key in each}
        if free := [place for place in sorted(ranks, key=ranks.__getitem__) if place not in places.values()]:
            places.setdefault(key, free[0])
    folded = [fold(cell).replace(" ", "_") for cell in cells]
    for key in ("store", "tax_rate", "competitor_price"):
        if key in folded:
            places[key] = folded.index(key)
    options = [places.pop("variation")] if "variation" in places else []
    return Layout(None, places, options=options)


def _with_named(layout: Layout, cells: Sequence[str], named: dict[str, str]) -> Layout:
    """A column that the settings name wins, and has no other meaning."""
    folded = [fold(cell) for cell in cells]
    given = {key: folded.index(fold(name)) for key, name in named.items() if fold(name) in folded}
    locations = layout.locations
    if "current_price" in given:
        given["price"] = given.pop("current_price")
        locations = squares_locations(cells, given["price"]) if layout.till == SQUARE else {}
    others = [place for key, place in given.items() if key != "product"]
    places = {key: place for key, place in layout.places.items() if place not in others}
    return replace(layout, places=places | given, locations=locations)


def _lack(cells: Sequence[str], layout: Layout, named: dict[str, str]) -> str | None:
    """Say what the row lacks to be the header of an item export."""
    folded = [fold(cell) for cell in cells]
    for key, name in named.items():
        if fold(name) not in folded:
            return f"there is no column '{clean(name)}', which `shelf.items.columns.{key}` names.{suggest(name, cells)}"
    if not layout.prices:
        return "no column of prices was found. Name it, as in `shelf.items: {path: FILE, columns: {current_price: X}}`."
    if layout.places.keys().isdisjoint(KEYS):
        return "no column of codes was found. Name it, as in `shelf.items: {path: FILE, columns: {product: X}}`."
    return None
