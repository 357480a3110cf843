"""Finds the grocer's files, and checks their headers before any job runs. It imports nothing heavy."""

import glob
import zipfile
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

from fairshelf._errors import InputError, some
from fairshelf._read.grid import open_grids
from fairshelf._read.limits import EXPORT, EXPORT_HEADER
from fairshelf._read.locate import locate
from fairshelf._read.sheets import XLS
from fairshelf._read.xlsx_parts import is_workbook
from fairshelf._settings.data import Choice, Source
from fairshelf._settings.shelf import Shelf
from fairshelf._settings.shelf_pricing import PricingSettings, no_cost
from fairshelf._shop.book.folder import book_folder, checked_entries
from fairshelf._shop.read.catalogue.columns import product_headers
from fairshelf._shop.read.catalogue.files import files_of, item_files
from fairshelf._shop.read.catalogue.item_header import item_header
from fairshelf._shop.read.tables.header import headers, sales_columns

LARGE_WORKBOOK = 1 << 20
"""In bytes, some 25,000 rows. A sheet is parsed whole, so to see the header of a larger one would delay every run."""
BYTES_FOR_A_PRICE = 400
"""About the least that two years of one product's weekly sales in one store take, even compressed."""


def shop_sources(shelf: Shelf) -> dict[str, list[Source]]:
    """Return a grocer's `data`, `cpi`, `items`, `products`, `pledge` and `book` files, if the settings name any."""
    if not shelf.data or not shelf.cpi:
        return {}
    cpi = Source(path=shelf.cpi) if isinstance(shelf.cpi, str) else shelf.cpi
    items = [file.path for file in item_files(shelf.items)]
    products = [file.path for file in files_of(shelf.products, "products")]
    return {
        "data": [Source(path=path) for path in exports(shelf.data, but=[*items, *products])],
        "cpi": [Source(path=locate(cpi.path, "shelf.cpi"), region=cpi.region)],
        "items": [Source(path=path) for path in items],
        "products": [Source(path=path) for path in products],
        "pledge": [Source(path=locate(shelf.pledge, "shelf.pledge"))] if shelf.pledge else [],
        "book": [Source(path=str(file)) for file in checked_entries(book_folder(shelf.book))] if shelf.book else [],
    }


def deciding_settings(shelf: Shelf, choice: Choice) -> dict[str, Any]:
    """Return the settings that a list depends on. It is not approved once one of them has changed."""
    of_index = choice.model_dump(mode="json", include={"cpi_index", "cpi_max_change"})
    return shelf.model_dump(mode="json", exclude={"review", "batch_size"}) | of_index


def exports(data: str | list[str], but: Collection[str] = ()) -> list[str]:
    """Return each file once. A name is a pattern only if no file has that very name."""
    found: dict[Path, str] = {}
    for name in [data] if isinstance(data, str) else data:
        path = Path(name).expanduser()
        names = [name]
        if not path.exists() and set(name) & set("*?["):
            matches = map(Path, sorted(glob.glob(str(path), recursive=True)))  # noqa: PTH207 - the pattern may be absolute
            # Excel keeps a lock file such as ~$sales.xlsx beside a workbook that is open.
            names = [str(match) for match in matches if match.is_file() and not match.name.startswith("~$")]
        if not names:
            raise InputError(f"shelf.data: no file matches '{name}'.")
        for each in names:
            located = locate(each, "shelf.data", EXPORT)
            found.setdefault(Path(located).resolve(), located)
    for other in but:
        found.pop(Path(other).expanduser().resolve(), None)
    if not found:
        raise InputError(f"shelf.data: it names no file but those of items or products: {some(but, 3)}. Add the sales.")
    EXPORT.check("shelf.data", sum(path.stat().st_size for path in found), "the files together are")
    return list(found.values())


def is_small(data: Iterable[str], batch_size: int) -> bool:
    """Say whether the exports are too small to fill more than about one batch."""
    return sum(Path(path).stat().st_size for path in data) <= batch_size * BYTES_FOR_A_PRICE


def check_headers(shelf: Shelf, data: list[str]) -> None:
    """Refuse a first export that lacks a column, and files that all lack a cost that the settings need."""
    if any(path.stat().st_size > LARGE_WORKBOOK and _is_xlsx(path) for path in map(Path, data)):
        return  # The jobs refuse the same, a little later.
    cost_needed_by = PricingSettings.of(shelf).cost_needed_by() if shelf.margin is None else None
    for columns in _columns_of_each_table(shelf, data):
        if not cost_needed_by or columns & {"cost", "line_cost", "margin"}:
            return
    raise no_cost(some(data, 3), cost_needed_by or "")


def _columns_of_each_table(shelf: Shelf, data: list[str]) -> Iterator[set[str]]:
    for path in map(Path, data):
        with open_grids(path, EXPORT_HEADER) as grids:
            found = [header for header in headers(grids, sales_columns(shelf), path) if not header.missing]
        yield from (set(header.places) for header in found)
    for file in files_of(shelf.products, "products"):
        with open_grids(Path(file.path), EXPORT_HEADER) as grids:
            found = list(product_headers(grids, file, shelf))
        yield from (set(header.places) for header in found)
    for file in item_files(shelf.items):
        with open_grids(Path(file.path), EXPORT_HEADER) as grids:
            _, layout = item_header(list(grids), file)
        yield set(layout.places)


def _is_xlsx(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return is_workbook(archive)
    except zipfile.BadZipFile:
        return False


def can_be_rewritten(path: Path) -> bool:
    """Say whether a file is text or xlsx, and so no archive, Parquet or old workbook."""
    with path.open("rb") as stream:
        if stream.read(4).startswith((b"PAR1", b"\x1f\x8b", XLS)):
            return False
    return _is_xlsx(path) or not zipfile.is_zipfile(path)


def check_rewritable(items: Iterable[str]) -> None:
    """Refuse an item export that could be read, but not written again for the till."""
    for path in items:
        if not can_be_rewritten(Path(path)):
            raise InputError(
                f"shelf.items: {path} is an archive, Parquet or .xls, and only CSV and xlsx are written for the till. "
                "Unpack it or save it as xlsx, or name it under `shelf.products` if it is not to be written again."
            )
