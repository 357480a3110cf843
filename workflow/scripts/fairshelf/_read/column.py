"""A column of cells that holds each distinct text once, so that millions of rows stay small and are read once."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fairshelf._errors import InputError
from fairshelf._read.dates import is_date
from fairshelf._read.numbers import is_number
from fairshelf._read.text import fold

TOTAL = re.compile(r"((grand|sub|sous)[ -]?)?(tota|sum(\b|mary)|somme|av(g|erage)|mean|moy|min|max)")


@dataclass(frozen=True)
class Column:
    texts: list[str]
    codes: np.ndarray
    """For each row, the place of its text."""
    lines: np.ndarray

    def take(self, rows: np.ndarray) -> "Column":
        return self if rows.all() else Column(self.texts, self.codes[rows], self.lines[rows])

    def mapped(self, function: Callable[[str], str]) -> "Column":
        texts: dict[str, int] = {}
        codes = np.array([texts.setdefault(function(text), len(texts)) for text in self.texts], np.int32)
        return Column(list(texts), codes.take(self.codes), self.lines)

    def each(self, function: Callable[[str], object], kind: type | str = bool) -> np.ndarray:
        """Return the function's value for each row."""
        values = np.array(list(map(function, self.texts)), kind)
        if kind is bool and (values.all() or not values.any()):  # That is usual, and spares looking each row up.
            return np.full(len(self.codes), values.any())
        return values.take(self.codes)

    def first_lines(self) -> dict[str, int]:
        rows = np.full(len(self.texts), len(self.codes))
        np.minimum.at(rows, self.codes, np.arange(len(self.codes)))
        first = np.sort(rows[rows < len(self.codes)])
        return {
            self.texts[code]: line for code, line in zip(self.codes[first], self.lines[first].tolist(), strict=True)
        }


def without_totals(
    dates: Column, values: Column, marked: np.ndarray, where: str, mend: str
) -> tuple[np.ndarray, np.ndarray]:
    """Return which rows are data, and which are totals. The rest are titles and remarks.

    A number with no date must be a total, by the word in its date's place or because it is `marked` as one.
    """
    dated, counted = dates.each(is_date), values.each(is_number)
    totals = counted & (marked | dates.each(lambda text: bool(TOTAL.match(fold(text)))))
    if (stray := counted & ~dated & ~totals).any():
        row = stray.argmax()
        raise InputError(f"{where}, line {dates.lines[row]}: '{dates.texts[dates.codes[row]]}' is not {mend}.")
    return dated & ~marked, totals
