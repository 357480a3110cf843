"""Finds the grocer's files, and checks their headers before any job runs. It imports nothing heavy."""

import glob
from pathlib import Path

from fairshelf._errors import InputError, some
from fairshelf._read.grid import open_grids
from fairshelf._read.limits import EXPORT, EXPORT_HEADER
from fairshelf._read.locate import locate
from fairshelf._settings.data import Source
from fairshelf._settings.shelf import Shelf
from fairshelf._settings.shelf_catalogue import ProductFile
from fairshelf._settings.shelf_pricing import PricingSettings, no_cost
from fairshelf._shop.read.catalogue.columns import product_columns
from fairshelf._shop.read.tables.header import headers, sales_columns


def shop_sources(shelf: Shelf) -> dict[str, list[Source]]:
    """Return a grocer's `data`, `cpi`, `products` and `pledge` files, if the settings name any."""
    if not shelf.data or not shelf.cpi:
        return {}
    cpi = Source(path=shelf.cpi) if isinstance(shelf.cpi, str) else shelf.cpi
    products = shelf.products.path if isinstance(shelf.products, ProductFile) else shelf.products
    listed = [Source(path=locate(products, "shelf.products"))] if products else []
    others = {Path(source.path).resolve() for source in listed}
    return {
        "data": [Source(path=path) for path in exports(shelf.data) if Path(path).resolve() not in others],
        "cpi": [Source(path=locate(cpi.path, "shelf.cpi"), region=cpi.region)],
        "products": listed,
        "pledge": [Source(path=locate(shelf.pledge, "shelf.pledge"))] if shelf.pledge else [],
    }


def exports(data: str | list[str]) -> list[str]:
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
    EXPORT.check("shelf.data", sum(path.stat().st_size for path in found), "the files together are")
    return list(found.values())


def check_headers(shelf: Shelf, data: list[str], products: list[str]) -> None:
    """Refuse a first export that lacks a column, and files that all lack a cost that the settings need."""
    cost_needed_by = PricingSettings.of(shelf).cost_needed_by()
    files = [(path, sales_columns(shelf)) for path in data] + [(path, product_columns(shelf)) for path in products]
    for path, wanted in files:
        with open_grids(Path(path), EXPORT_HEADER) as grids:
            whole = [header for header in headers(grids, wanted, Path(path)) if not header.missing]
        if not cost_needed_by or any(header.places.keys() & {"cost", "line_cost"} for header in whole):
            return
    raise no_cost(some(data, 3), cost_needed_by or "")
