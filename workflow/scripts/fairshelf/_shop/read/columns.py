"""Reads the named columns of a grocer's export as dates, names and numbers."""

import re
from array import array
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._errors import InputError, some, suggest
from fairshelf._read.column import Column, without_totals
from fairshelf._read.dates import is_date
from fairshelf._read.grid import Grid, Typed, open_grids
from fairshelf._read.numbers import decimal_marks, is_number, read_number
from fairshelf._read.periods import settle_days
from fairshelf._read.text import clean, fold
from fairshelf._settings.shelf import Columns, Export

NAMES = ("store", "product", "category")
_FLAGS = dict.fromkeys(["y", "yes", "true", "x", "oui", "vrai"], "1") | dict.fromkeys(
    ["n", "no", "false", "non", "faux"], "0"
)


def read_export(path: Path, export: Export) -> tuple[pd.DataFrame, list[int]]:
    """Return the rows, and the lines that were passed over as titles, totals or remarks.

    The columns are line, date, the settings' own names for theirs, `promotion NAME` and `instrument NAME`.
    """
    with open_grids(path) as grids:
        tables = [(grid, *found) for grid in grids if (found := _header(grid, export))]
        if not tables:
            raise InputError(f"{path}: the file has no rows.")
        whole = [table for table in tables if not table[3]]
        grid, index, places, missing = min(tables, key=lambda table: len(table[3]))
        if missing:
            line, header = grid.head[index]
            setting, name = missing[0]
            hint = suggest(name, map(clean, header)) or f" It has: {some(filter(None, header), 12)}."
            raise InputError(
                f"{grid.where}, line {line}: there is no column '{name}', which `shelf.{setting}` names.{hint}"
            )
        if len(whole) > 1:
            raise InputError(
                f"{some(table[0].where for table in whole)}: each has the sales columns. Put all sales in one."
            )
        columns = _gather(grid, index, places)
    sales = _sales_rows(columns, grid.where)
    passed_over = columns["period"].lines[~sales].tolist()
    columns = {name: column.take(sales) for name, column in columns.items()}
    period = columns.pop("period")
    days = settle_days(period.first_lines(), grid.where, export.date_order)
    rows = {"line": period.lines, "date": period.each(days.get, "datetime64[s]")}
    rows |= {name: _names(columns.pop(name), name, grid.where) for name in NAMES if name in columns}
    return pd.DataFrame(rows | _numbers(columns, export, grid)), passed_over


def _header(grid: Grid, export: Export) -> tuple[int, dict[str, int], list[tuple[str, str]]] | None:
    """Find the row with most of the names. Return its place, the columns' places, and the names it lacks."""
    wanted = {key: (f"columns.{key}", name) for key, name in export.columns if name}
    wanted |= {f"promotion {name}": ("promotions", name) for name in export.promotions}
    wanted |= {f"instrument {name}": ("instruments", name) for name in export.instruments}
    optional = {key for key in ("store", "cost", "category") if getattr(export.columns, key) == getattr(Columns(), key)}
    found = []
    for index, (line, cells) in enumerate(grid.head):
        folded = [fold(cell[:200].removeprefix("ï»¿")) for cell in cells]
        places = {key: folded.index(fold(name)) for key, (_, name) in wanted.items() if fold(name) in folded}
        missing = [wanted[key] for key in wanted if key not in places and key not in optional]
        twice = [cells[place] for place in places.values() if folded.count(folded[place]) > 1]
        if twice and not missing:
            raise InputError(f"{grid.where}, line {line}: two columns are named '{twice[0]}'. Rename one.")
        found.append((index, places, missing))
    return min(found, key=lambda each: (len(each[2]), len(grid.head[each[0]][1]) < 4), default=None)


def _gather(grid: Grid, index: int, places: dict[str, int]) -> dict[str, Column]:
    header = grid.head[index][1]
    width, lines = len(header), array("i")
    kept: list[tuple[int, dict[str, int], array]] = [(place, {}, array("i")) for place in places.values()]
    for line, cells in grid.rows_after(index):
        if len(cells) != width:
            if grid.delimited and any(map(str.strip, cells[width:])):
                raise grid.ragged(line, cells, width)
            cells = cells + [""] * (width - len(cells))
        if cells != header:
            lines.append(line)
            for place, texts, codes in kept:
                codes.append(texts.setdefault(cells[place], len(texts)))
    columns = (Column(list(texts), np.asarray(codes), np.asarray(lines)) for _, texts, codes in kept)
    return dict(zip(places, columns, strict=True))


def _sales_rows(columns: dict[str, Column], where: str) -> np.ndarray:
    def is_total(text: str) -> bool:
        return bool(re.fullmatch(r"((grand|sub) ?)?totals?:?", fold(text)))

    dates, named = columns["period"], columns["product"].each(clean)
    marked = np.any([columns[name].each(is_total) for name in ("store", "product") if name in columns], axis=0)
    marked |= ~named & ~dates.each(is_date)
    dated, _ = without_totals(dates, columns["units"], marked, where, "a date. Write dates as YYYY-MM-DD")
    if (unnamed := dated & ~named & columns["units"].each(is_number)).any():
        raise InputError(f"{where}, line {dates.lines[unnamed.argmax()]}: the row has sales but no product.")
    if not (dated & named).any():
        raise InputError(f"{where}: there are no rows of sales under the header.")
    return dated & named


def _names(column: Column, what: str, where: str) -> pd.Categorical:
    """Names stay text, leading zeros and all. Spellings that differ only in case or spacing are one name."""
    spellings: dict[str, str] = {}
    for text, line in column.first_lines().items():
        if re.fullmatch(r"\d[.,]\d+E\+\d\d", text.strip()):
            raise InputError(
                f"{where}, line {line}: a spreadsheet has rounded the {what} code to {text}. Export it as text."
            )
        if what == "store" and not clean(text):
            raise InputError(f"{where}, line {line}: the row has no store.")
        spellings.setdefault(clean(text).casefold(), clean(text))
    names = sorted(spellings.values())
    places = {name.casefold(): place for place, name in enumerate(names)}
    return pd.Categorical.from_codes(column.each(lambda text: places.get(clean(text).casefold(), 0), int), names)


def _numbers(columns: dict[str, Column], export: Export, grid: Grid) -> dict[str, np.ndarray]:
    for column in (column for name, column in columns.items() if " " in name):
        column.texts[:] = [_FLAGS.get(fold(text), text) for text in column.texts]
    texts = {name: column.first_lines() for name, column in columns.items()}
    marks = {name: decimal_marks(texts[name], f"{grid.where}, column {name}") for name in columns}
    # A column of numbers like 1,234 takes its mark from the other columns.
    shared = {export.decimal} if export.decimal else set.intersection(*marks.values())
    numbers = {}
    for name, column in columns.items():
        fitting = marks[name] if len(marks[name]) == 1 else shared
        unsettled = [
            text for text in texts[name] if is_number(text) and re.search("[.,]", text) and not isinstance(text, Typed)
        ]
        plain = "commas" in grid.form and not any("," in text for text in unsettled)
        if len(fitting) != 1 and unsettled and not plain:
            raise InputError(
                f"{grid.where}, line {texts[name][unsettled[0]]}: the {name} '{unsettled[0]}' could be read two ways. "
                "Set `shelf.decimal` to '.' or ','."
            )
        numbers[name] = column.each(
            {text: read_number(text, max(fitting, default=".")) for text in texts[name]}.get, float
        )
        if len(too_large := column.lines[np.isinf(numbers[name])]):
            raise InputError(f"{grid.where}, line {too_large[0]}: the {name} is too large to be a number.")
    return numbers
