"""Holds an item export's table as cells of text, and reads their numbers."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fairshelf._errors import InputError
from fairshelf._read.column import Column
from fairshelf._read.text import clean
from fairshelf._shop.read.tables.figures import Figures
from fairshelf._shop.read.tables.header import Header


def cells_under(header: Header) -> pd.DataFrame:
    """Return a row for each line, by its number, and a column for each place. A repeat of the header is left out."""
    grid = header.grid
    headings = header.cells
    width = len(headings)
    rows: dict[int, list[str | None]] = {}
    for line, cells in grid.rows_after(header.index):
        # Some tills write short rows. A last one that is unended, and alone in being short, has lost its end.
        is_suspect = line == grid.ending.line and len(cells) < width and bool(rows)
        is_cut_short = is_suspect and all(row[-1] is not None for row in rows.values())
        if is_cut_short or (grid.delimited and any(map(str.strip, cells[width:]))):
            raise grid.ragged(line, cells, width)
        if [clean(cell) for cell in cells[:3]] != headings[:3]:
            rows[line] = [*cells[:width], *[None] * (width - len(cells))]
    if not rows:
        raise InputError(f"{header.where}: there are no items under the header. Export them again.")
    return pd.DataFrame(list(rows.values()), list(rows), dtype=object).fillna("")


def numbers_in(
    cells: pd.DataFrame, places: dict[str, int], header: Header, decimal: str | None
) -> dict[str, np.ndarray]:
    """Read the columns at `places` together, since any of them may settle the decimal mark."""
    columns = {}
    for key, place in places.items():
        texts: dict[str, int] = {}
        codes = np.array([texts.setdefault(cell, len(texts)) for cell in cells[place]], np.int32)
        columns[key] = Column(list(texts), codes, cells.index.to_numpy())
    figures = Figures(replace(header, places=places), decimal, list(places))
    every_row = np.ones(len(cells), bool)
    figures.see(columns, every_row)
    numbers = figures.read(columns, every_row)
    for key, values in numbers.items():
        if key != "tax_rate" and (values < 0).any():
            raise InputError(f"{header.grid.where}, line {cells.index[values < 0][0]}: a cost or price is below zero.")
    return numbers
