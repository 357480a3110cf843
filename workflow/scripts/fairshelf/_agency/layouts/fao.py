"""The Food and Agriculture Organization's consumer price indexes, from FAOSTAT or the Humanitarian Data Exchange."""

from collections.abc import Iterator

from fairshelf._agency.layouts.layout import Layout, Observation, header_with
from fairshelf._agency.layouts.long import long_rows
from fairshelf._read.grid import Grid

_INDEXES = {"23012": "All-items", "23013": "Food"}
"""By item code. The third item, 23014, is a rate of inflation."""


def fao(grid: Grid) -> Layout | None:
    if not (found := header_with(grid, "area", "item code", "months", "year", "value")):
        return None
    index, places = found
    labels = [places[name] for name in ("area", "item code", "year")]

    def observations() -> Iterator[Observation]:
        rows = long_rows(grid, index, labels, places["months"], places["value"], closed=False)
        for (country, item, year), month, value, line in rows:
            if name := _INDEXES.get(item.strip()):
                yield (country, name), f"{month} {year}", value, line

    details = {"publisher": "FAO", "table": "FAOSTAT Consumer Price Indices"}
    return Layout(
        "the FAO's indexes", ("region", "index"), observations(), "", measure="cpi", details=details, is_named=True
    )
