"""Finds out how a table is laid out."""

from dataclasses import replace

from fairshelf._agency import members
from fairshelf._agency.layouts.american import bls, fred
from fairshelf._agency.layouts.displayed import displayed, trimmed
from fairshelf._agency.layouts.layout import Layout
from fairshelf._agency.layouts.long import long
from fairshelf._errors import InputError
from fairshelf._read.grid import Grid
from fairshelf._read.text import heading
from fairshelf._settings.data import Role


def recognise(grid: Grid, role: Role, notes: list[str]) -> Layout | None:
    """`notes` learns what the layout passes over, as its observations are read."""
    first = heading(grid.head[0][1][0]) if grid.head else ""
    if first in ("cube title", "titre du cube"):
        raise InputError(
            f"{grid.where}: this is a table's metadata file, which has no observations. "
            "Use the file beside it, without _MetaData in its name."
        )
    layout = bls(grid, notes) or long(grid, role) or displayed(grid, notes) or trimmed(grid, role, notes) or fred(grid)
    if layout and role == "cpi" and "product" in layout.fields and "index" not in layout.fields and _of_indexes(grid):
        return replace(layout, fields=tuple("index" if field == "product" else field for field in layout.fields))
    return layout


def _of_indexes(grid: Grid) -> bool:
    """The CPI's heading, `Products and product groups`, is often shortened to that of the prices."""
    names = {cell[:200] for _, cells in grid.head for cell in cells[:20]}
    return any(members.known("index", name, footnotes=True) in members.YARDSTICKS for name in names)
