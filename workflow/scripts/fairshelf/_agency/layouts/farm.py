"""Statistics Canada's table 32-10-0077, of the prices that farmers get, with one row for each observation."""

import re
from collections.abc import Iterator
from functools import cache

from fairshelf._agency.layouts.layout import STATISTICS_CANADA, Layout, Observation, field_of, header_with
from fairshelf._agency.layouts.long import long_rows
from fairshelf._read.grid import Grid
from fairshelf._read.text import clean, heading

_PRODUCTS = ("farm products", "produits agricoles")


def farm_prices(grid: Grid) -> Layout | None:
    found = next(filter(None, (header_with(grid, name) for name in _PRODUCTS)), None)
    if not found:
        return None
    index, _ = found
    cells = grid.head[index][1]
    places = {"product" if heading(cell) in _PRODUCTS else field_of(cell): place for place, cell in enumerate(cells)}
    if not places.keys() >= {"period", "region", "unit", "value"}:
        return None
    marks = [name for name in ("scale_id", "status") if name in places]
    labels = [places[name] for name in ("region", "product", "unit", *marks)]

    def observations() -> Iterator[Observation]:
        rows = long_rows(grid, index, labels, places["period"], places["value"], closed=False)
        for (region, product, unit, *rest), date, value, line in rows:
            yield (region, *_described(product, unit), *rest), date, value, line

    fields = ("region", "product", "code", "per", *marks)
    details = {"publisher": STATISTICS_CANADA, "table": "table 32-10-0077", "currency": "$"}
    return Layout(
        "the agency's farm prices",
        fields,
        observations(),
        "",
        measure="producer_prices",
        details=details,
        is_named=True,
    )


@cache
def _described(product: str, unit: str) -> tuple[str, str, str]:
    """Split `Eggs in shell [116111]` into its name and code, and take `dozen` from `Dollars per dozen`."""
    name, _, code = clean(product).removesuffix("]").partition(" [")
    return name, code, re.sub(r"(?i)^dollars? (per|par|la|le) ", "", clean(unit))
