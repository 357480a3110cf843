"""Turns the texts of a table's dates and values into months and numbers."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from fairshelf import _months
from fairshelf._agency.layouts.layout import Layout
from fairshelf._agency.origin import currency_sign
from fairshelf._agency.series import Gathered
from fairshelf._errors import InputError
from fairshelf._read.column import without_totals
from fairshelf._read.numbers import decimal_marks, read_number
from fairshelf._read.periods import settle_months, with_centuries
from fairshelf._settings.data import Role


def without_remarks(found: Gathered, where: str, notes: list[str]) -> Gathered:
    """Drop footnotes, units and totals."""
    dates = found.column("date")
    named = [number for number, names in found.series.items() if names and all(names.values())]
    blank = ~dates.each(str.strip) & ~found.cells["series"].isin(named).to_numpy()
    data, totals = without_totals(dates, found.column("value"), blank, where, "a month. Write months as YYYY-MM")
    notes += [f"line {line} is passed over as a total" for line in np.unique(dates.lines[totals])]
    return replace(found, cells=found.cells[data])


def currency_signs(found: Gathered) -> dict[int, dict[str, int]]:
    """Return, by series, the signs beside its values, each with the first line that has it."""
    signs = np.array([currency_sign(text) for text in found.texts["value"]], object)
    cells = found.cells.assign(sign=signs[found.cells["value"]])
    first = cells[cells["sign"] != ""].drop_duplicates(["series", "sign"])
    return {series: dict(zip(rows["sign"], rows["line"], strict=True)) for series, rows in first.groupby("series")}


def periods_of(found: Gathered, where: str) -> pd.Index:
    column = found.column("date")
    dates = settle_months(column.first_lines(), where)
    months = {text: date.year * 12 + date.month - 1 for text, date in dates.items()}
    numbers = column.each(lambda text: months.get(text, 0), int)
    if any(date.short_year for date in dates.values()):
        for places in found.cells.groupby("series").indices.values():
            numbers[places] = with_centuries(numbers[places])
    codes, distinct = pd.factorize(numbers)
    return pd.Index(map(_months.label, distinct))[codes]


def values_of(found: Gathered, role: Role, layout: Layout, where: str, notes: list[str]) -> np.ndarray:
    column = found.column("value")
    mark = _decimal_mark(column.first_lines(), role, layout, where, notes)
    codes, distinct = pd.factorize(column.codes.astype(int) * 100 + found.cells["power"].to_numpy())
    values = np.array([read_number(column.texts[both // 100], mark, int(both % 100)) for both in distinct])[codes]
    if too_large := column.take(np.isinf(values)).first_lines():
        text, line = next(iter(too_large.items()))
        raise InputError(f"{where}, line {line}: '{text}' is too large to be a figure.")
    return values


def _decimal_mark(texts: dict[str, int], role: Role, layout: Layout, where: str, notes: list[str]) -> str:
    marks = decimal_marks(texts, where)
    if any(re.fullmatch(r"\d[.,]\d{1,5}E\+(09|1\d)", text) for text in texts):
        notes.append("warning: a spreadsheet has rounded some values to a few digits, as in 5.04E+10")
    if len(marks) == 1:
        return marks.pop()
    # Every number that has a mark is like 22,800. No index or food price is in the thousands, and the agency's sales
    # have no decimals.
    comma = any("," in text for text in texts)
    if role != "sales":
        return "," if comma else "."
    return "," if layout.agency and not comma else "."
