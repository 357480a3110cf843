"""Finds the header of an export, and says what to mend where it lacks a column. It imports nothing heavy."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from fairshelf._errors import InputError, some, suggest
from fairshelf._read.dates import is_date
from fairshelf._read.grid import Grid
from fairshelf._read.numbers import is_empty, is_number
from fairshelf._read.text import clean, fold
from fairshelf._settings.shelf_reading import USUAL, Columns, Export
from fairshelf._shop.read.tables.headings import meanings

USUAL_KEYS = {
    "item_id": ("Token", "Item ID", "Variation ID"),
    "code": ("SKU", "Lineitem sku", "Item SKU", "Variant SKU", "REF", "Barcode", "GTIN", "UPC", "EAN", "PLU"),
}
"""The usual headings of the columns that say which item a line is of, beside its name."""
_OR_ELSE = {
    "columns.product": " If the file is of one product, set `shelf.columns.product: null`.",
    "columns.units": " If each line is one unit, set `shelf.columns.units: null`.",
    "columns.price": " If the file has each line's total, name that as `shelf.columns.revenue`.",
}


@dataclass(frozen=True)
class Wanted:
    """A column to look for."""

    setting: str
    names: tuple[str, ...]
    """The first that the file has is taken."""
    optional: bool = False
    usual: str | None = None
    """A key of `meanings`, whose likeliest heading serves if the file has none of the names."""


@dataclass(frozen=True)
class Header:
    grid: Grid
    index: int
    """Of its row among the grid's first."""
    places: dict[str, int]
    """The position of each wanted column that it has."""
    missing: list[Wanted]

    @property
    def cells(self) -> list[str]:
        return [clean(cell.removeprefix("ï»¿")) for cell in self.grid.head[self.index][1]]

    @property
    def where(self) -> str:
        return f"{self.grid.where}, line {self.grid.head[self.index][0]}"


def sales_columns(export: Export) -> dict[str, Wanted]:
    """The keys are the settings' own, `discount NAME`, `promotion NAME`, `exclude N` and so on."""
    columns = export.columns
    wanted = {}
    replaced = {"price": columns.revenue, "cost": columns.line_cost}
    for key, name in columns:
        if name and not replaced.get(key) and key != "discount" and not (key in USUAL_KEYS and name == USUAL):
            optional = key in ("store", "cost", "category") and name == getattr(Columns(), key)
            wanted[key] = Wanted(f"columns.{key}", (name,), optional)
    taken = {fold(column.names[0]) for column in wanted.values()}
    for key, names in USUAL_KEYS.items():
        if getattr(columns, key) == USUAL:
            free = tuple(name for name in names if fold(name) not in taken)
            wanted[key] = Wanted(f"columns.{key}", free, optional=True)
    wanted |= {f"discount {name}": Wanted("columns.discount", (name,)) for name in columns.discounts}
    wanted |= {f"promotion {name}": Wanted("promotions", (name,)) for name in export.promotions}
    wanted |= {f"instrument {name}": Wanted("instruments", (name,)) for name in export.instruments}
    for setting in ("exclude", "returns"):
        for number, rule in enumerate(getattr(export, setting)):
            wanted[f"{setting} {number}"] = Wanted(setting, (rule.column,))
            if rule.order:
                wanted[f"{setting} {number} order"] = Wanted(setting, (rule.order,))
    wanted["currency"] = Wanted("currency", ("currency", "devise"), optional=True)
    return wanted


def headers(grids: Iterable[Grid], wanted: dict[str, Wanted], path: Path) -> Iterator[Header]:
    """Yield the header of each of a file's tables, whole or not. It is an error if none is whole."""
    found = []
    for grid in grids:
        if grid.head:
            rows = (_header_at(grid, index, wanted) for index in range(len(grid.head)))
            found.append(min(rows, key=_unlikeliness))
            yield _unambiguous(found[-1])
    if not found:
        raise InputError(f"{path}: the file has no rows.")
    nearest = min(found, key=lambda header: len(header.missing))
    if nearest.missing:
        raise InputError(lacking(nearest))


def _unlikeliness(header: Header) -> tuple[int, int, bool]:
    """The header is the row that lacks the fewest columns, then has the most, and then is no mere title."""
    return len(header.missing), -len(header.places), len(header.cells) < 3


def _header_at(grid: Grid, index: int, wanted: dict[str, Wanted]) -> Header:
    _, cells = grid.head[index]
    folded = [fold(cell[:200].removeprefix("ï»¿")) for cell in cells]
    places = {}
    for key, column in wanted.items():
        if name := next((name for name in map(fold, column.names) if name in folded), None):
            places[key] = folded.index(name)
    for key, column in wanted.items():
        if column.usual and key not in places and places:
            place = _likeliest_place(cells, column.usual, taken=places.values())
            if place is not None:
                places[key] = place
    missing = [column for key, column in wanted.items() if key not in places and not column.optional]
    return Header(grid, index, places, missing)


def _likeliest_place(cells: Sequence[str], meaning: str, taken: Collection[int]) -> int | None:
    """Return the place of the free heading that most usually has this meaning, if any has."""
    ranks = {}
    for place, cell in enumerate(cells):
        rank = meanings(cell).get(meaning)
        if rank is not None and place not in taken:
            ranks[place] = rank
    return min(ranks, key=ranks.__getitem__, default=None)


def _unambiguous(header: Header) -> Header:
    folded = list(map(fold, header.cells))
    places = [place for key, place in header.places.items() if key not in USUAL_KEYS]
    twice = [header.cells[place] for place in places if folded.count(folded[place]) > 1]
    if twice and not header.missing:
        raise InputError(f"{header.where}: two columns are named '{twice[0]}'. Rename one.")
    return header


def lacking(header: Header) -> str:
    """Say what a header lacks, and how to mend that."""
    if cause := laid_across(header):
        return cause
    column = header.missing[0]
    key = column.setting.split(".")[-1].removeprefix("current_")
    free = [cell for place, cell in enumerate(header.cells) if cell and place not in header.places.values()]
    usual = [cell for cell in free if key in meanings(cell)]
    unknown = [cell for cell in free if not meanings(cell)]
    hint = f" Did you mean '{usual[0]}'?" if usual else suggest(column.names[0], unknown)
    return (
        f"{header.where}: there is no column '{column.names[0]}', which `shelf.{column.setting}` names."
        f"{hint}{_OR_ELSE.get(column.setting, '')} The file's headings are: {some(filter(None, header.cells), 15)}."
    )


def laid_across(header: Header) -> str | None:
    """Describe a table that has no header, or a column for each product or date, if this is one."""
    cells = header.cells
    body = [row for _, row in header.grid.head[header.index + 1 :][:20]]
    counts = []
    for place, cell in enumerate(cells):
        values = [row[place] for row in body if place < len(row) and not is_empty(row[place])]
        if values and all(map(is_number, values)) and not meanings(cell) and place not in header.places.values():
            counts.append(cell)
    known = {key for cell in cells for key in meanings(cell)} | set(header.places)
    if any(map(is_number, cells)) and 0 < sum(map(is_date, cells)) < 3:
        return f"{header.where}: the table has no header. Add a first line that names its columns."
    if sum(map(is_date, cells)) >= 3 and "period" not in header.places:
        what = "date"
        counts = [cell for cell in cells if is_date(cell)]
    elif len(counts) >= 2 and len(counts) >= len(cells) / 2 and not known & {"product", "price", "units"}:
        what = "product"
    else:
        return None
    return (
        f"{header.where}: the {what}s run across the page, with a column for each ({some(counts, 3)}). "
        "Export or unpivot the sales to one row for each date and product, with its units and its price."
    )
