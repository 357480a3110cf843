"""Takes from an export the rows that `init` goes by, and tells what a column of them holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import pandas as pd

from fairshelf._errors import InputError
from fairshelf._read.blocks import blocks_after
from fairshelf._read.column import Column
from fairshelf._read.dates import is_date
from fairshelf._read.grid import Grid, open_grids
from fairshelf._read.limits import EXPORT, EXPORT_HEADER
from fairshelf._read.numbers import is_empty, is_number, read_number
from fairshelf._read.text import clean, fold, heading
from fairshelf._shop.read.lines.orders import carried_down
from fairshelf._shop.read.tables.columns import day_of
from fairshelf._shop.read.tables.header import Header
from fairshelf._shop.read.tables.headings import meanings

FIRST_ROWS = 2000
FOLLOWED_PRODUCTS = 30
MOST_FOLLOWED_ROWS = 200_000
"""So many products are followed through the whole export, in up to so many rows, to see what splits their sales."""
MOST_VALUES = 20_000
"""A column's distinct cells are collected up to about so many."""
SERIAL_DATES = (32_874, 54_789)
"""A spreadsheet's numbers for the days from 1990 to 2050."""
YES = ("y", "yes", "true", "oui", "1")
NUMERIC = ("units", "price", "revenue", "cost", "line_cost", "promotions")


@dataclass(frozen=True)
class Survey:
    """What a pass over the whole export found."""

    values: dict[str, set[str]]
    """By heading, the distinct cells."""
    rows: pd.DataFrame
    """All the rows of a few products, each with what its order's first line has."""


def first_rows(path: Path) -> tuple[Header, pd.DataFrame]:
    """Return the likeliest header, and the first rows under it."""
    found = []
    with open_grids(path, EXPORT_HEADER) as grids:
        for grid in grids:
            if ratings := [_rating(grid, index) for index in range(len(grid.head[:-1][:30]))]:
                index = ratings.index(max(ratings))
                found.append(
                    (ratings[index], Header(grid, index, {}, []), list(islice(grid.rows_after(index), FIRST_ROWS)))
                )
    if not found:
        raise InputError(f"{path}: the file has no rows under a header.")
    _, header, rows = max(found, key=lambda each: each[0])
    table = pd.DataFrame([[clean(cell) for cell in cells] for _, cells in rows])
    table = table.reindex(columns=range(len(header.cells))).fillna("").set_axis(header.cells, axis=1)
    return header, table.loc[:, (table.columns != "") & ~table.columns.duplicated()]


def _rating(grid: Grid, index: int) -> tuple[bool, int, int]:
    """A header has dates under it, usual headings, and words."""
    _, cells = grid.head[index]
    is_dated = any(is_date(day_of(cell)) for _, row in grid.head[index + 1 :][:5] for cell in row)
    words = sum(bool(cell.strip()) and not is_number(cell) for cell in cells)
    return is_dated, sum(bool(meanings(cell)) for cell in cells), words


def survey(paths: Sequence[Path], sample: pd.DataFrame, product: str | None, order: str | None) -> Survey:
    """Go through each table that has the sample's headings. A file that is sorted by store shows one at its start."""
    followed = set(sample[product].value_counts().index[:FOLLOWED_PRODUCTS]) if product else set()
    values: dict[str, set[str]] = {name: set() for name in sample}
    pieces = [sample[:0]]
    try:
        for columns in _blocks(paths, list(sample)):
            for name, column in columns.items():
                if len(values[name]) < MOST_VALUES:
                    values[name].update(map(clean, column.texts))
            if order:
                columns = {name: carried_down(column, columns[order]) for name, column in columns.items()}
            pieces.append(_rows_of(columns, product, followed))
            while sum(map(len, pieces)) > MOST_FOLLOWED_ROWS and product and len(followed) > 1:
                followed = set(sorted(followed)[::2])
                pieces = [rows[rows[product].isin(followed)] for rows in pieces]
            if sum(map(len, pieces)) > MOST_FOLLOWED_ROWS:
                pieces.pop()
    except InputError:  # The settings are tried next, which reports the fault.
        pieces = [sample]
    rows = pd.concat(pieces, ignore_index=True).astype("str")
    return Survey({name: cells | set(sample[name]) for name, cells in values.items()}, rows if len(rows) else sample)


def _rows_of(columns: dict[str, Column], product: str | None, followed: set[str]) -> pd.DataFrame:
    if product:
        keep = columns[product].each(lambda text: clean(text) in followed)
        columns = {name: column.take(keep) for name, column in columns.items()}
    return pd.DataFrame({name: column.each(clean, object) for name, column in columns.items()})


def _blocks(paths: Sequence[Path], names: list[str]) -> Iterator[dict[str, Column]]:
    for path in paths:
        with open_grids(path, EXPORT) as grids:
            for grid in grids:
                headers = (Header(grid, index, {}, []) for index in range(len(grid.head)))
                if header := next((header for header in headers if set(names) <= set(header.cells)), None):
                    places = {name: header.cells.index(name) for name in names}
                    for block in blocks_after(grid, header.index):
                        yield {name: block[place] for name, place in places.items()}


def suits(cells: pd.Series, key: str) -> bool:
    filled = [cell for cell in cells if not is_empty(cell)]
    if key == "period":
        return sum(is_date(day_of(cell)) for cell in filled) > 0.8 * len(filled)
    if key == "promotions":
        return bool(filled) and all(
            is_number(cell) or fold(cell) in (*YES, "n", "no", "false", "non") for cell in filled
        )
    if key in NUMERIC:
        return sum(map(is_number, filled)) > 0.8 * len(filled)
    counts = key == "product" and heading(str(cells.name)) == "items" and all(map(is_number, filled))
    return not counts and len(filled) > (0 if key == "variant" else len(cells) / 2)


def numbers(cells: pd.Series) -> pd.Series:
    cells = cells.str.replace("%", "")
    mark = "," if cells.str.contains(r",\d\d?(?!\d)").any() else "."
    plain = cells.where(cells.str.count(f"[{mark}]") <= 1, "")
    return plain.map(lambda text: read_number(text, mark)).astype(float)


def holds_numbers_for_dates(cells: pd.Series) -> bool:
    """Say whether these are a spreadsheet's serial numbers of days, or dates run together as in 20250901."""
    filled = cells[cells != ""]
    is_serial = numbers(filled).between(*SERIAL_DATES)
    is_run_together = filled.str.fullmatch(r"20\d{6}") & filled.map(is_date)
    return bool((is_serial | is_run_together).mean() > 0.9)
