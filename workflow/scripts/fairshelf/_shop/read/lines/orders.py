"""Gives each line of an order what the till wrote only on its first."""

import numpy as np

from fairshelf._read.column import Column
from fairshelf._read.text import clean

NO_STORE = "No location"
"""The store of orders that name none where others do, as a shop's web orders."""
_OF_THE_ORDER = ("store", "period")


class Orders:
    """Every block is seen before one is filled in, since an order's lines may lie in two, or have been sorted apart."""

    def __init__(self) -> None:
        self._cells: dict[str, dict[str, str]] = {key: {} for key in _OF_THE_ORDER}
        """By column and order, the first cell that is not empty."""

    def see(self, columns: dict[str, Column]) -> None:
        orders = columns["order"]
        for key in self._cells.keys() & columns.keys():
            column = columns[key]
            filled = np.flatnonzero(column.each(clean) & orders.each(clean))
            codes, first = np.unique(orders.codes[filled], return_index=True)
            for order, cell in zip(codes, column.codes[filled[first]], strict=True):
                self._cells[key].setdefault(orders.texts[order], column.texts[cell])

    def filled_in(self, columns: dict[str, Column]) -> dict[str, Column]:
        orders = columns["order"]
        filled = dict(columns)
        for key in self._cells.keys() & columns.keys():
            column = carried_down(columns[key], orders)
            known = self._cells[key]
            otherwise = NO_STORE if key == "store" and known else ""
            of_orders = [known.get(order, otherwise) if clean(order) else "" for order in orders.texts]
            codes = np.where(column.each(clean), column.codes, len(column.texts) + orders.codes)
            filled[key] = Column([*column.texts, *of_orders], codes, column.lines).mapped(lambda text: text)
        return filled


def carried_down(column: Column, orders: Column) -> Column:
    """Fill each empty cell from the nearest above it in the same order.

    This goes by position, since two registers may give their receipts the same number.
    """
    starts_an_order = (np.diff(orders.codes, prepend=-1) != 0) | ~orders.each(clean)
    sources = np.where(starts_an_order | column.each(clean), np.arange(len(orders.codes)), 0)
    return Column(column.texts, column.codes[np.maximum.accumulate(sources)], column.lines)
