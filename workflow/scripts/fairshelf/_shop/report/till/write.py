"""The entry to `till/`. See docs/till.md, "The file for the till"."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain, starmap
from pathlib import Path

import pandas as pd

from fairshelf._errors import InputError
from fairshelf._files import atomic
from fairshelf._read.cells import Typed
from fairshelf._read.grid import open_grids
from fairshelf._shop.names import SERIES
from fairshelf._shop.report.till.figures import decimal_mark, holds, plain, with_price
from fairshelf._shop.report.till.text import edited_text
from fairshelf._shop.spool import joined, paired

CELL = ["table", "line", "column"]
Cells = dict[tuple[int, int, int], str]


def write_till_files(
    exports: Sequence[Path],
    cells: Iterable[pd.DataFrame],
    listed: Iterable[pd.DataFrame],
    destinations: Sequence[Path],
    scratch: Path | None = None,
) -> None:
    """Write each item export with the prices of the list. `cells` are `TILL_CELLS`, some whole products to a part."""
    if not exports:
        return
    prices = (part[[*SERIES, "price"]].fillna({"store": ""}) for part in listed)
    changes = joined(starmap(_changed_cells, paired(cells, "product", prices, scratch)))
    for number, (export, destination) in enumerate(zip(exports, destinations, strict=True)):
        write_till_file(export, changes[changes["file"] == number], destination)


def _changed_cells(cells: pd.DataFrame, listed: pd.DataFrame) -> pd.DataFrame:
    """Return each cell that gets another `price`. Both frames have the same whole products."""
    # The stores that share a cell have one price. If a list gave them several, only the least would keep every ceiling.
    prices = cells.merge(listed).groupby(["file", *CELL, "till_price"], as_index=False)["price"].min()
    return prices[prices["price"].map(plain) != prices["till_price"].map(plain)]


def write_till_file(export: Path, changes: pd.DataFrame, destination: Path) -> None:
    """Write the export again. `changes` has a row for each `CELL` to change, with its `till_price` and new `price`.

    The new file is read back before it takes its place, and refused if it differs in anything but those prices.
    """
    if not (changes["price"].round(6) > 0).all():
        raise ValueError("a price for the till must be above zero")
    with atomic(destination) as scratch:
        if changes.empty:
            scratch.write_bytes(export.read_bytes())
            return
        before, form = _cells_of(export)
        olds = changes.set_index(CELL)["till_price"].to_dict()
        news = changes.set_index(CELL)["price"].to_dict()
        for place, old in olds.items():
            if not holds(before.get(place, ""), old):
                raise InputError(
                    f"{export}, line {place[1]}: the price is not the {plain(old)} that the list was made from. "
                    "Make the list again from this export."
                )
        scratch.write_bytes(_edited(export.read_bytes(), form, before, olds, news))

        after, _ = _cells_of(scratch)
        for place in sorted(before.keys() | after.keys()):
            cell = after.get(place, "")
            if not (holds(cell, news[place]) if place in news else cell == before.get(place)):
                raise InputError(
                    f"{export}, line {place[1]}: the new prices cannot be written without harm to this row. "
                    "Export the items again, and do not edit the file."
                )


def _cells_of(path: Path) -> tuple[Cells, str]:
    """Return the cells that are not empty, and the file's form."""
    cells: Cells = {}
    with open_grids(path) as grids:
        for table, grid in enumerate(grids):
            for line, row in chain(grid.head, grid.rest):
                cells |= {(table, line, column): cell for column, cell in enumerate(row) if cell}
    return cells, grid.form


def _edited(content: bytes, form: str, before: Cells, olds: dict, news: dict) -> bytes:
    columns = {(table, column) for table, _, column in news}
    prices = (cell for (table, _, column), cell in before.items() if (table, column) in columns)
    mark = decimal_mark(prices, before.values())
    rewrite = {place: partial(with_price, old=olds[place], new=new, usual_mark=mark) for place, new in news.items()}
    if form != "xlsx":
        edits: dict[int, dict] = {}
        for (_, line, column), function in rewrite.items():
            edits.setdefault(line, {})[column] = function
        return edited_text(content, form, edits)

    from fairshelf._shop.report.till.sheet import edited_workbook

    for sheet in {table for table, _ in columns}:
        values = {
            place[1:]: float(plain(new)) if isinstance(before[place], Typed) else rewrite[place](before[place])
            for place, new in news.items()
            if place[0] == sheet
        }
        content = edited_workbook(content, sheet, values)
    return content
