"""Reads the numbers of one table, and finds its currency."""

import re
from collections.abc import Collection, Mapping
from functools import cached_property

import numpy as np
from pydantic import BaseModel

from fairshelf._errors import InputError
from fairshelf._read.cells import Typed
from fairshelf._read.column import Column
from fairshelf._read.numbers import CURRENCY, decimal_marks, is_number, plain_numbers, read_number
from fairshelf._read.text import clean, fold
from fairshelf._shop.read.tables.header import Header

MONEY = ("price", "revenue", "cost", "line_cost", "current_price")
SHARES = ("margin", "tax_rate")
"""These may be written as 13%, 13 or 0.13."""
_OF_SALES = ("units", "weight", "tax", *MONEY, *SHARES)
_ABOVE_ONE = re.compile(r"\s*([1-9]\d|[2-9]|1[.,]0*[1-9])")
_FLAGS = dict.fromkeys(["y", "yes", "true", "x", "oui", "vrai"], "1")
_FLAGS |= dict.fromkeys(["n", "no", "false", "non", "faux"], "0")
_SHAPE = str.maketrans("23456789", "1" * 8)
"""Numbers that are equal once their digits are 0 or 1 are written in the same way."""


class Seen(BaseModel):
    """What some of a table's cells show of how its numbers are written."""

    cells: dict[str, list[tuple[str, bool, int]]]
    """By column, the first cell of each shape, whether it is `Typed`, and its line."""
    in_percent: list[str]


class Figures:
    """Any cell may settle the decimal mark, so every block is seen before one is read.

    Only the `used` rows must have numbers in them.
    """

    def __init__(self, header: Header, decimal: str | None, keys: Collection[str] = _OF_SALES) -> None:
        self.header = header
        self.decimal = decimal
        self.where = header.grid.where
        self._flags = [key for key in header.places if key.startswith(("promotion ", "instrument "))]
        self.keys = [key for key in header.places if key in keys or key.startswith("discount ")] + self._flags
        self._in_percent: set[str] = set()
        """The shares of which a cell with no percent sign is above 1."""
        self._shapes: dict[str, dict[tuple[str, type], tuple[str, int]]] = {key: {} for key in (*self.keys, "currency")}
        self._fitting: dict[str, set[str]] = {}

    def see(self, columns: Mapping[str, Column], used: np.ndarray) -> None:
        for key in self._shapes.keys() & columns.keys():
            for text, line in self._column(columns, key).take(used).first_lines().items():
                self._shapes[key].setdefault((text.translate(_SHAPE), type(text)), (text, line))
        for key in set(SHARES).intersection(self.keys):
            if any(_ABOVE_ONE.match(text) and "%" not in text for text in columns[key].take(used).first_lines()):
                self._in_percent.add(key)
        self._check()

    def seen(self) -> Seen:
        cells = {
            key: [(text, isinstance(text, Typed), line) for text, line in shapes.values()]
            for key, shapes in self._shapes.items()
        }
        return Seen(cells=cells, in_percent=sorted(self._in_percent))

    def take_in(self, seen: Seen) -> None:
        """Do as `see` did for the next of the table's lines."""
        for key, cells in seen.cells.items():
            for plain, is_typed, line in cells:
                text = Typed(plain) if is_typed else plain
                self._shapes[key].setdefault((text.translate(_SHAPE), type(text)), (text, line))
        self._in_percent.update(seen.in_percent)
        self._check()

    def _check(self) -> None:
        for key in self.keys:
            for text, line in self._first(key).items():
                # The agency's footnote marks are no part of a shop's numbers, and 95p is not 95.
                if re.search(r"\d ?[A-Eprts]+$", text) and not CURRENCY.search(text):
                    raise InputError(f"{self.where}, line {line}: the {key} '{text}' is not a plain number.")
        for key in self.keys:
            self._fitting[key] = decimal_marks(self._first(key), f"{self.where}, column '{self._heading(key)}'")

    def read(self, columns: Mapping[str, Column], used: np.ndarray) -> dict[str, np.ndarray]:
        found = {}
        for key, mark in self._marks.items():
            column = self._column(columns, key)
            numbers = plain_numbers(column.texts) if mark == "." else None
            found[key] = np.array(numbers or [_number(text, mark) for text in column.texts]).take(column.codes)
            if key in SHARES:
                is_percent = columns[key].each(lambda text: "%" in text) | (key in self._in_percent)
                found[key] = np.where(is_percent, found[key] / 100, found[key]).round(10)
            if len(too_large := column.lines[np.isinf(found[key]) & used]):
                raise InputError(f"{self.where}, line {too_large[0]}: the {key} is too large to be a number.")
        return found

    def signs(self) -> dict[str, str]:
        """Return the signs in a column of currencies, the cells of money or their headings, each with its place."""
        coded = {clean(code).upper(): line for code, line in self._first("currency").items()}
        if codes := {code: line for code, line in coded.items() if re.fullmatch("[A-Z]{3}", code)}:
            return {code: f"{self.where}, line {line}" for code, line in codes.items()}
        signs: dict[str, str] = {}
        money = [key for key in MONEY if key in self.keys]
        for key in money:
            for text, line in self._first(key).items():
                if sign := CURRENCY.search(text):
                    signs.setdefault(sign[0], f"{self.where}, line {line}")
        in_headings = (CURRENCY.search(self._heading(key)) for key in money)
        return signs or {sign[0]: self.header.where for sign in in_headings if sign}

    def _column(self, columns: Mapping[str, Column], key: str) -> Column:
        if key in SHARES:
            return columns[key].mapped(lambda text: text.replace("%", "") if "%" in text else text)
        return columns[key].mapped(lambda text: _FLAGS.get(fold(text), text)) if key in self._flags else columns[key]

    def _heading(self, key: str) -> str:
        return self.header.cells[self.header.places[key]]

    def _first(self, key: str) -> dict[str, int]:
        """Return the first cell of each shape, with its line."""
        return dict(self._shapes[key].values())

    @cached_property
    def _marks(self) -> dict[str, str]:
        """A column of numbers like 1,234 takes its mark from the other columns."""
        shared = {self.decimal} if self.decimal else {".", ","}.intersection(*self._fitting.values())
        marks = {}
        for key, own in self._fitting.items():
            fitting = own if len(own) == 1 else shared
            if len(fitting) != 1:
                self._refuse_two_ways(key)
            marks[key] = max(fitting, default=".")
        return marks

    def _refuse_two_ways(self, key: str) -> None:
        lines = self._first(key)
        marked = [text for text in lines if re.search("[.,]", text) and is_number(text) and not isinstance(text, Typed)]
        plain = "commas" in self.header.grid.form and not any("," in text for text in marked)
        if marked and not plain:
            raise InputError(
                f"{self.where}, line {lines[marked[0]]}: the {key} '{marked[0]}' could be read two ways. "
                "Set `shelf.decimal` to '.' or ','."
            )


def _number(text: str, mark: str) -> float:
    try:
        return read_number(text, mark)
    except ValueError:  # in a row that is not used
        return np.nan
