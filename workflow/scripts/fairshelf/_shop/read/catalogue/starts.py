"""Reads the days on which the rows of a supplier's list start."""

import pandas as pd

from fairshelf._errors import InputError
from fairshelf._read.dates import Date
from fairshelf._read.periods import meanings
from fairshelf._shop.read.tables.columns import day_of

ALWAYS = pd.Timestamp("1900-01-01")
"""The start of a row that has no date."""


def starts_of(cells: pd.Series, lines: pd.Series, where: str, priced: pd.Timestamp, order: str | None) -> pd.Series:
    """Dates that can be read in two ways are refused, unless `order` settles it or the same rows count either way."""
    texts = cells.map(day_of)
    first_lines = dict(zip(texts[::-1], lines[::-1], strict=True))
    first_lines.pop("", None)
    if not first_lines:
        return pd.Series(ALWAYS, cells.index)
    possible = meanings(first_lines, where)
    if order and len(possible) > 1:
        possible = meanings(first_lines, where, [order])
    best, *others = (
        pd.Series({text: _day(date, priced) for text, date in meaning.items()} | {"": ALWAYS}) for meaning in possible
    )
    for other in others:
        if not best[best <= priced].rank().equals(other[other <= priced].rank()):
            text = best.index[best != other][0]
            raise InputError(
                f"{where}, line {first_lines[text]}: the date '{text}' could be {best[text]:%Y-%m-%d} or "
                f"{other[text]:%Y-%m-%d}. Write dates as YYYY-MM-DD, or set `shelf.date_order`."
            )
    return texts.map(best)


def _day(date: Date, priced: pd.Timestamp) -> pd.Timestamp:
    return pd.Timestamp(date.year_near(priced.year), date.month, 1) + pd.Timedelta(days=(date.day or 1) - 1)
