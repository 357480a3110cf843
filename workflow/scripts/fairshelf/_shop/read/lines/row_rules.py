"""Finds the lines that an item of `exclude` or `returns` names."""

from difflib import get_close_matches

import numpy as np

from fairshelf._read.column import Column
from fairshelf._read.text import clean, fold
from fairshelf._settings.shelf_reading import RowRule
from fairshelf._shop.read.lines.orders import carried_down

_NEAR = 0.8
"""The likeness from which a cell may be what was meant."""


class RowFilter:
    def __init__(self, setting: str, number: int, rule: RowRule) -> None:
        self.setting = setting
        self.column = rule.column
        self.key = f"{setting} {number}"
        self.values = set(map(fold, rule.values))
        self.other_than = set(map(fold, rule.other_than))
        self.by_order = bool(rule.order)
        self._orders: set[str] = set()
        self.unmet = {value: list[str]() for value in sorted(self.values)}
        """The values that no row has had so far, each with the cell that comes nearest."""

    def find_orders(self, columns: dict[str, Column]) -> None:
        cells = columns[self.key]
        marked = self._marked(cells) & (cells.each(clean) | bool(self.values))
        self._orders.update(filter(clean, columns[f"{self.key} order"].take(marked).first_lines()))

    def rows(self, columns: dict[str, Column]) -> np.ndarray:
        cells = columns[self.key]
        self._note_unmet(set(map(fold, cells.texts)))
        if not self.by_order:
            return self._marked(cells)
        orders = columns[f"{self.key} order"]
        in_marked_order = orders.each(self._orders.__contains__)
        if "order" not in columns and self.values:
            return self._marked(cells) | in_marked_order
        # The cell above a line is surer than its order's number, which another register may have used too.
        cells = carried_down(cells, orders)
        return np.where(cells.each(clean), self._marked(cells), in_marked_order)

    def take_in(self, unmet: dict[str, list[str]]) -> None:
        """Allow for what was `unmet` in other lines of the table."""
        self.unmet = {
            value: get_close_matches(value, near + unmet[value], 1, _NEAR)
            for value, near in self.unmet.items()
            if value in unmet
        }

    def warnings(self) -> list[str]:
        return [
            f"shelf.{self.setting}: no row has '{value}' under {self.column}, but some have '{near[0]}'"
            for value, near in self.unmet.items()
            if near
        ]

    def _marked(self, cells: Column) -> np.ndarray:
        if self.other_than:
            return cells.each(lambda text: fold(text) not in self.other_than)
        return cells.each(lambda text: fold(text) in self.values)

    def _note_unmet(self, cells: set[str]) -> None:
        self.unmet = {
            value: get_close_matches(value, sorted(cells - self.values - {value.removeprefix("un")}) + near, 1, _NEAR)
            for value, near in self.unmet.items()
            if value not in cells
        }
