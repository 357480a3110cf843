"""The Office for National Statistics: its workbook of shopping prices, and its time series."""

import re
from collections.abc import Iterator

from fairshelf._agency.layouts.fred import not_an_index
from fairshelf._agency.layouts.layout import Layout, Observation, header_with
from fairshelf._errors import InputError
from fairshelf._read.dates import is_date
from fairshelf._read.grid import Grid
from fairshelf._read.text import clean, fold, heading

ONS = "Office for National Statistics"
_COUNTRY = "United Kingdom"
_FOOD = "food and non-alcoholic beverages"
Items = dict[str, tuple[str, str, str]]
"""By id, each item's name, size, and whether it is a food."""


def note_items(grid: Grid, items: Items) -> bool:
    """Take in the workbook's sheet `metadata`, if this is it."""
    if not (found := header_with(grid, "item id", "item desc", "coicop2")):
        return False
    index, places = found
    for _, cells in grid.rows_after(index):
        row = {name: clean(cells[place]) for name, place in places.items() if place < len(cells)}
        size = row.get("weight size", "")
        name = ", ".join(filter(None, (row.get("item desc"), size)))
        items[row["item id"]] = name, size.removeprefix("per "), str(fold(row.get("coicop2", "")) == _FOOD).lower()
    return True


def shopping_prices(grid: Grid, items: Items) -> Layout | None:
    """The sheet `averageprice`. Its other sheets have the same headings, over indexes and rates of growth."""
    found = header_with(grid, "item id")
    if not found or not re.search(r"(?i)sheet 'average ?price", grid.where):
        return None
    index, places = found
    months = {place: cell for place, cell in enumerate(grid.head[index][1]) if is_date(cell)}

    def observations() -> Iterator[Observation]:
        for line, cells in grid.rows_after(index):
            code = clean(cells[places["item id"]])
            if code not in items:
                raise InputError(
                    f"{grid.where}, line {line}: the sheet `metadata` does not name the item {code}. Keep both sheets."
                )
            for place, month in months.items():
                yield (*items[code], code), month, cells[place] if place < len(cells) else "", line

    details = {"publisher": ONS, "table": "Shopping prices comparison tool", "currency": "£"}
    fields = ("product", "per", "is_food", "code")
    return Layout(
        "the ONS's shopping prices",
        fields,
        observations(),
        "",
        measure="prices",
        region=_COUNTRY,
        details=details,
        is_named=True,
    )


def time_series(grid: Grid) -> Layout | None:
    """Some rows of headings, and then years, quarters and months in one column."""
    about = {heading(cells[0][:40]): clean(cells[1]) for _, cells in grid.head[:12] if len(cells) > 1}
    if not about.keys() >= {"title", "cdid"}:
        return None
    code = about["cdid"].upper()
    title = about["title"]
    if re.search(r"(?i)\brate\b|%|percent|growth|change|weights", f"{title} {about.get('unit', '')}"):
        raise not_an_index(grid.where, f"{code}, '{title}', is a weight or")
    details = {"publisher": ONS, "table": f"series {code}", "code": code, "title": f"the index {code}"}
    name, measure = code, "value"
    if index := re.match(r"(CPIH?) INDEX [\d.]+ ?: ?(.+?) *\d{4} ?= ?100", title):
        name = index[2].capitalize().replace("All items", "All-items")
        details["title"] = f"the {name} {index[1]}"
        measure = "cpi"
    elif re.match(r"AWE\b.*\(£\)", title):
        details |= {"title": f"average weekly earnings (series {code})", "per": "week", "currency": "£"}
        measure = "wages"

    def observations() -> Iterator[Observation]:
        for line, cells in grid.rows_after(-1):
            is_longer = re.fullmatch(r"\d{4}( Q\d)?", cells[0].strip())
            if not is_longer and cells[0].strip()[:1].isdigit():
                yield (name,), cells[0], cells[1] if len(cells) > 1 else "", line

    described = f"the ONS's time series {code}"
    return Layout(
        described,
        ("series",),
        observations(),
        "",
        measure=measure,
        region=_COUNTRY,
        index=name,
        details=details,
        is_named=True,
    )
