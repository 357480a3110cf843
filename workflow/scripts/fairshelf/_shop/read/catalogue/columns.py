"""The columns to look for in a file of products. It imports nothing heavy."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from fairshelf._read.grid import Grid
from fairshelf._read.text import fold
from fairshelf._settings.shelf_catalogue import ProductFile
from fairshelf._settings.shelf_reading import Export
from fairshelf._shop.read.tables.header import Header, Wanted, headers

_CASE_COST = ("case cost", "cost per case", "cost/case", "case price", "price per case", "pack cost", "carton cost")
_SUPPLIERS = {
    "cost": ("unit cost", "supplier cost", "supplier price", "trade price", "new cost", "net cost"),
    "tax_rate": ("tax %", "vat rate", "vat %", "vat", "gst rate", "gst %", "hst rate", "taux de tva", "tva", "iva"),
    "case_size": (
        *("units per case", "units/case", "case qty", "case quantity", "case pack", "qty per case", "pack qty"),
        *("units per pack", "units per carton", "carton qty", "outer", "colisage", "pcb"),
    ),
    "from": (
        *("effective date", "effective from", "effective", "valid from", "start date", "from date", "date from"),
        *("starts", "date d'effet", "à partir du"),
    ),
    "size_unit": ("unit", "uom", "unit of measure", "unité"),
    "margin": ("margin %", "gross margin", "gross margin %", "margin_pct", "gp %", "gp%", "marge"),
}
"""Suppliers' and bookkeepers' usual headings, beside those that sales have."""
_FOR_ONE_UNIT = re.compile(r"\b(unit|unitaire|each|item)\b")


def product_headers(grids: Iterable[Grid], file: ProductFile, export: Export) -> Iterator[Header]:
    """Yield the header of each table that names products. Its keys are those of `ProductColumns`, and `variant`."""
    for header in headers(grids, _wanted(file, export), Path(file.path)):
        if not header.missing:
            yield _with_a_cases_cost(header, file)


def _wanted(file: ProductFile, export: Export) -> dict[str, Wanted]:
    given = file.columns.model_dump(by_alias=True)
    in_sales = dict(export.columns)
    taken = {fold(heading) for heading in (*given.values(), in_sales["category"]) if heading}
    wanted = {}
    for key in ("product", "variant", *given):
        setting = f"products.columns.{key}"
        if given.get(key):
            wanted[key] = Wanted(setting, (given[key],))
            continue
        if key in ("family", "line", "size") and key in taken:
            continue
        sales_key = key.removeprefix("current_")
        own_names = filter(None, (key, key.replace("_", " "), in_sales.get(sales_key), sales_key))
        # A wrong guess at a key would match the wrong rows.
        usual = None if key in ("product", "variant", "store") else sales_key
        wanted[key] = Wanted(setting, (*own_names, *_SUPPLIERS.get(key, ())), optional=key != "product", usual=usual)
    if "size" not in wanted:
        del wanted["size_unit"]
    return wanted


def _with_a_cases_cost(header: Header, file: ProductFile) -> Header:
    """Take the size of a case only with a cost that may be a case's, and a case's cost only with that size."""
    places = dict(header.places)
    if "case_size" not in places:
        return header
    folded = [fold(cell) for cell in header.cells]
    of_a_case = [folded.index(name) for name in _CASE_COST if name in folded]
    is_named = file.columns.case_size or folded[places["case_size"]] == "case_size"
    if of_a_case and not file.columns.cost:
        places["cost"] = of_a_case[0]
    elif "cost" in places and _FOR_ONE_UNIT.search(folded[places["cost"]].replace("_", " ")) and not is_named:
        del places["case_size"]
    return replace(header, places=places)
