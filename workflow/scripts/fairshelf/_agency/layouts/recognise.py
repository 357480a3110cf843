"""Finds out how a table is laid out."""

from dataclasses import replace

from fairshelf._agency import members
from fairshelf._agency.layouts import ons
from fairshelf._agency.layouts.bls import bls
from fairshelf._agency.layouts.displayed import displayed, trimmed
from fairshelf._agency.layouts.earnings import earnings
from fairshelf._agency.layouts.fao import fao
from fairshelf._agency.layouts.farm import farm_prices
from fairshelf._agency.layouts.fred import fred, fred_with_ids
from fairshelf._agency.layouts.layout import Layout
from fairshelf._agency.layouts.long import long
from fairshelf._agency.layouts.wfp import wfp
from fairshelf._errors import InputError
from fairshelf._read.grid import Grid
from fairshelf._read.text import heading
from fairshelf._settings.data import Role


def recognise(grid: Grid, role: Role, notes: list[str], ons_items: ons.Items) -> Layout | None:
    """`notes` learns what the layout passes over, as its observations are read. A file's sheets share `ons_items`."""
    first = heading(grid.head[0][1][0]) if grid.head else ""
    if first in ("cube title", "titre du cube"):
        raise InputError(
            f"{grid.where}: this is a table's metadata file, which has no observations. "
            "Use the file beside it, without _MetaData in its name."
        )
    if ons.note_items(grid, ons_items):
        return None
    # A layout with headings of its own goes first, since a looser one would take it for a tidy table.
    layout = (
        bls(grid, notes)
        or wfp(grid, notes)
        or fao(grid)
        or ons.shopping_prices(grid, ons_items)
        or ons.time_series(grid)
        or farm_prices(grid)
        or earnings(grid, role)
        or fred_with_ids(grid)
        or long(grid, role)
        or displayed(grid, notes)
        or trimmed(grid, role, notes)
        or fred(grid)
    )
    if (
        layout
        and not layout.is_named
        and role == "cpi"
        and "product" in layout.fields
        and "index" not in layout.fields
        and _of_indexes(grid)
    ):
        return replace(layout, fields=tuple("index" if field == "product" else field for field in layout.fields))
    return layout


def _of_indexes(grid: Grid) -> bool:
    """The CPI's heading, `Products and product groups`, is often shortened to that of the prices."""
    names = {cell[:200] for _, cells in grid.head for cell in cells[:20]}
    return any(members.known("index", name, footnotes=True) in members.YARDSTICKS for name in names)
