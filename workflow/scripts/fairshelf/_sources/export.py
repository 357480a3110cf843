"""Reads the named columns of a grocer's export as dates, names and numbers."""

import re
from array import array
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._errors import InputError, some, suggest
from fairshelf._settings.shelf import Columns, Export
from fairshelf._sources.dates import is_date
from fairshelf._sources.grid import Grid, Typed, open_grids
from fairshelf._sources.numbers import decimal_marks, is_number, read_number
from fairshelf._sources.periods import settle_days
from fairshelf._sources.text import clean, fold

NAMES = ("store", "product", "category")
_FLAGS = dict.fromkeys(["y", "yes", "true", "x", "oui", "vrai"], "1") | dict.fromkeys(
    ["n", "no", "false", "non", "faux"], "0"
)


@dataclass
class _Column:
    """Each distinct text once, and for each row its number."""

    texts: list[str]
    codes: np.ndarray

    def first_lines(self, lines: np.ndarray) -> dict[str, int]:
        used, first = np.unique(self.codes, return_index=True)
        return {self.texts[code]: int(lines[row]) for code, row in zip(used, first, strict=True)}

    def mapped(self, values: dict) -> np.ndarray:
        blank = next(iter(values.values()))
        return np.array([values.get(text, blank) for text in self.texts])[self.codes]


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
        lines, columns = _gather(grid, index, places)
    lines, passed_over = _drop_remarks(lines, columns, grid.where)
    period = columns.pop("period")
    days = settle_days(period.first_lines(lines), grid.where, export.date_order)
    rows = {"line": lines, "date": period.mapped({text: np.datetime64(day, "s") for text, day in days.items()})}
    rows |= {name: _names(columns.pop(name), lines, name, grid.where) for name in NAMES if name in columns}
    return pd.DataFrame(rows | _numbers(columns, lines, export, grid)), passed_over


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
        for place in (place for place in places.values() if not missing and folded.count(folded[place]) > 1):
            raise InputError(f"{grid.where}, line {line}: two columns are named '{cells[place]}'. Rename one.")
        found.append((index, places, missing))
    return min(found, key=lambda each: (len(each[2]), len(grid.head[each[0]][1]) < 4), default=None)


def _gather(grid: Grid, index: int, places: dict[str, int]) -> tuple[np.ndarray, dict[str, _Column]]:
    header = grid.head[index][1]
    width, lines = len(header), array("i")
    kept: list[tuple[int, dict[str, int], array]] = [(place, {}, array("i")) for place in places.values()]
    for line, cells in grid.rows_after(index):
        if len(cells) != width:
            if grid.delimited and any(map(str.strip, cells[width:])):
                raise InputError(
                    f"{grid.where}, line {line}: the row has {len(cells)} cells and the header {width}. "
                    "A name or number with a comma in it may lack its quotes."
                )
            cells = cells + [""] * (width - len(cells))
        if cells != header:
            lines.append(line)
            for place, texts, codes in kept:
                codes.append(texts.setdefault(cells[place], len(texts)))
    return np.asarray(lines), {
        key: _Column(list(texts), np.asarray(codes)) for key, (_, texts, codes) in zip(places, kept, strict=True)
    }


def _drop_remarks(lines: np.ndarray, columns: dict[str, _Column], where: str) -> tuple[np.ndarray, list[int]]:
    def each(name: str, test: Callable[[str], object]) -> np.ndarray:
        return np.array([bool(test(text)) for text in columns[name].texts], bool)[columns[name].codes]

    def total(text: str) -> bool:
        return bool(re.fullmatch(r"((grand|sub) ?)?totals?:?", fold(text)))

    dated, named, counted = each("period", is_date), each("product", clean), each("units", is_number)
    totals = each("period", total) | each("product", total) | (each("store", total) if "store" in columns else False)
    for row in np.flatnonzero(counted & ~totals & (dated != named)):
        date = columns["period"].texts[columns["period"].codes[row]]
        cause = (
            "the row has sales but no product" if dated[row] else f"'{date}' is not a date. Write dates as YYYY-MM-DD"
        )
        raise InputError(f"{where}, line {lines[row]}: {cause}.")
    keep = dated & named & ~totals
    if not keep.any():
        raise InputError(f"{where}: there are no rows of sales under the header.")
    for column in columns.values():
        column.codes = column.codes[keep]
    return lines[keep], lines[~keep].tolist()


def _names(column: _Column, lines: np.ndarray, what: str, where: str) -> pd.Categorical:
    """Names stay text, leading zeros and all. Spellings that differ only in case or spacing are one name."""
    spellings: dict[str, str] = {}
    for text, line in column.first_lines(lines).items():
        if re.fullmatch(r"\d[.,]\d+E\+\d\d", text.strip()):
            raise InputError(
                f"{where}, line {line}: a spreadsheet has rounded the {what} code to {text}. Export it as text."
            )
        if what == "store" and not clean(text):
            raise InputError(f"{where}, line {line}: the row has no store.")
        spellings.setdefault(clean(text).casefold(), clean(text))
    names = sorted(spellings.values())
    places = {name.casefold(): place for place, name in enumerate(names)}
    return pd.Categorical.from_codes(
        np.array([places.get(clean(text).casefold(), 0) for text in column.texts])[column.codes], names
    )


def _numbers(columns: dict[str, _Column], lines: np.ndarray, export: Export, grid: Grid) -> dict[str, np.ndarray]:
    for column in (column for name, column in columns.items() if " " in name):
        column.texts = [_FLAGS.get(fold(text), text) for text in column.texts]
    texts = {name: column.first_lines(lines) for name, column in columns.items()}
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
        numbers[name] = column.mapped({text: read_number(text, max(fitting, default=".")) for text in texts[name]})
        for row in np.flatnonzero(np.isinf(numbers[name])):
            raise InputError(f"{grid.where}, line {lines[row]}: the {name} is too large to be a number.")
    return numbers
