"""Looks through one table of sales, a block at a time, and marks the lines that are not sales."""

import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from pydantic import BaseModel

from fairshelf._errors import InputError
from fairshelf._read.column import Column, without_totals
from fairshelf._read.dates import is_date
from fairshelf._read.grid import Grid
from fairshelf._read.numbers import is_empty, is_number
from fairshelf._read.text import clean, fold
from fairshelf._settings.shelf_reading import Export
from fairshelf._shop.read.lines.orders import Orders
from fairshelf._shop.read.lines.row_rules import RowFilter
from fairshelf._shop.read.tables.columns import Cells, gather, name_columns
from fairshelf._shop.read.tables.figures import Figures, Seen
from fairshelf._shop.read.tables.header import Header
from fairshelf._shop.spool import Spool

KINDS = ("sale", "not sales", "excluded", "no product")
_TOTAL = re.compile(r"((grand|sub|sous)[ -]?)?totals?:?")


class Block(NamedTuple):
    """Some lines, whose names, dates and numbers wait for what the rest of the export says of their spelling."""

    rows: dict[str, np.ndarray]
    """line, fingerprint, returned, perhaps has_add_ons, and the place of its kind in `KINDS`."""
    columns: dict[str, Column]


class Findings(BaseModel):
    """What a table's lines showed, or those of one range of it."""

    where: str
    form: str
    header_line: int
    headings: list[str]
    places: dict[str, int]
    dates: dict[str, int]
    has_stores: bool
    first_without_a_store: int
    figures: Seen
    unmet: list[dict[str, list[str]]]
    """That of each rule of `exclude` and `returns`."""


class Table:
    """What it knows of the whole table is complete once `blocks` has ended."""

    def __init__(self, header: Header, export: Export) -> None:
        self.header = header
        self.where = header.grid.where
        self.figures = Figures(header, export.decimal)
        self.dates: dict[str, int] = {}
        """Those of the sales, each with its first line."""
        self.has_stores = False
        self._first_without_a_store = 0
        self._rules = {
            setting: [RowFilter(setting, number, rule) for number, rule in enumerate(getattr(export, setting))]
            for setting in ("exclude", "returns")
        }

    @classmethod
    def of(cls, ranges: list[Findings], export: Export) -> Self:
        """Return the table as it is once all its lines have been looked through. It has no lines to give."""
        first = ranges[0]
        grid = Grid(first.where, first.form, [(first.header_line, first.headings)], iter(()))
        table = cls(Header(grid, 0, first.places, []), export)
        for found in ranges:
            table._note_dates(found.dates)
            table._note_stores(found.has_stores, found.first_without_a_store)
            table.figures.take_in(found.figures)
            for rule, unmet in zip(table._every_rule(), found.unmet, strict=True):
                rule.take_in(unmet)
        return table

    def findings(self) -> Findings:
        header_line, headings = self.header.grid.head[self.header.index]
        return Findings(
            where=self.where,
            form=self.header.grid.form,
            header_line=header_line,
            headings=headings,
            places=self.header.places,
            dates=self.dates,
            has_stores=self.has_stores,
            first_without_a_store=self._first_without_a_store,
            figures=self.figures.seen(),
            unmet=[rule.unmet for rule in self._every_rule()],
        )

    def blocks(self, scratch: Path | None) -> Iterator[Block]:
        by_order = [rule for rule in self._every_rule() if rule.by_order]
        orders = Orders() if "order" in self.header.places else None
        if not by_order and not orders:
            yield from map(self._block, gather(self.header))
            return
        held = Spool(scratch)  # The line that marks an order may come after its others.
        for cells in gather(self.header):
            held.add(0, cells)
            for rule in by_order:
                rule.find_orders(cells.columns)
            if orders:
                orders.see(cells.columns)
        for cells in held.each(0):
            yield self._block(cells._replace(columns=orders.filled_in(cells.columns)) if orders else cells)

    def warnings(self) -> list[str]:
        return [warning for rule in self._every_rule() for warning in rule.warnings()]

    def _every_rule(self) -> list[RowFilter]:
        return [rule for rules in self._rules.values() for rule in rules]

    def _block(self, cells: Cells) -> Block:
        columns = cells.columns
        period = cells.columns["period"]
        _refuse_other_headings(self.header, columns)
        none = np.zeros(len(period.codes), bool)
        excluded = np.any([none, *(rule.rows(columns) for rule in self._rules["exclude"])], axis=0)
        returned = np.any([none, *(rule.rows(columns) for rule in self._rules["returns"])], axis=0)
        kind = _kinds(columns, excluded, self.where)
        sales = kind == KINDS.index("sale")
        named = name_columns(columns, sales, self.where)
        self.figures.see(columns, sales)
        if "store" in named:
            has_store = named["store"].each(bool)
            without_one = period.lines[sales & ~has_store]
            self._note_stores(bool(has_store[sales].any()), int(without_one[0]) if len(without_one) else 0)
        dates = period.take(sales).first_lines()
        if re.search("week|semaine", fold(self.header.cells[self.header.places["period"]])):
            _refuse_week_numbers(dates, self.where)
        self._note_dates(dates)
        rows = {"line": period.lines, "kind": kind, "fingerprint": cells.fingerprints, "returned": returned}
        if "add_ons" in columns:
            rows["has_add_ons"] = columns["add_ons"].each(_names_an_add_on)
        named |= {key: _codes(columns[key]) for key in ("item_id", "code") if key in columns}
        return Block(rows, named | {key: columns[key] for key in ("period", *self.figures.keys)})

    def _note_dates(self, dates: dict[str, int]) -> None:
        self.dates |= {text: line for text, line in dates.items() if text not in self.dates}

    def _note_stores(self, has_stores: bool, first_without_one: int) -> None:
        self.has_stores |= has_stores
        self._first_without_a_store = self._first_without_a_store or first_without_one
        if self.has_stores and self._first_without_a_store:
            raise InputError(
                f"{self.where}, line {self._first_without_a_store}: the row has no store. Fill it in, leave such rows "
                "out with `shelf.exclude`, or set `shelf.columns.store: null` to treat all as one store."
            )


def _names_an_add_on(cell: str) -> bool:
    """The column may also hold what the add-ons came to, or a yes or no."""
    is_zero = is_number(cell) and not re.search("[1-9]", cell)
    return not (is_empty(cell) or is_zero or fold(cell) in ("no", "false", "non", "[]")) or fold(cell) == "x"


def _codes(column: Column) -> Column:
    """A code that a spreadsheet has rounded, as to 6.3E+11, stands for no one item and is dropped."""
    return column.mapped(lambda text: "" if is_empty(text) or "E+" in text else clean(text).removeprefix("'"))


def _refuse_other_headings(header: Header, columns: dict[str, Column]) -> None:
    """Exports that were pasted end to end must have their columns in one order."""
    headings = {key: fold(header.cells[place]) for key, place in header.places.items()}
    again = ~columns["period"].each(is_date)
    for key, column in columns.items() if again.any() else ():
        others = set(headings.values()) - {headings[key]}
        if moved := [line for text, line in column.take(again).first_lines().items() if fold(text) in others]:
            raise InputError(
                f"{header.grid.where}, line {moved[0]}: the header comes again with its columns in another order. "
                "Keep each export in a file of its own."
            )


def _refuse_week_numbers(dates: dict[str, int], where: str) -> None:
    if numbered := [text for text in dates if re.fullmatch(r"\d{4}\W?\d\d", text)]:
        raise InputError(
            f"{where}, line {dates[numbered[0]]}: '{numbered[0]}' would be read as a month. "
            "Write a week as 2024-W01, or as a date."
        )


@lru_cache(maxsize=1 << 16)
def _names_a_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(fold(text)))


def _kinds(columns: dict[str, Column], excluded: np.ndarray, where: str) -> np.ndarray:
    """Return each row's place in `KINDS`."""
    dates = columns["period"]
    amounts = next(columns[key] for key in ("units", "revenue", "price") if key in columns)
    labels = [columns[key] for key in ("store", "product") if key in columns]
    named = columns["product"].each(clean) if "product" in columns else np.ones(len(dates.codes), bool)
    undated = ~dates.each(is_date)

    totals = undated & (~named if "product" in columns else ~dates.each(clean))
    for column in labels:
        totals |= column.each(_names_a_total)
        if undated.any():
            totals |= undated & column.each(lambda text: re.search(r"\btotal\b", fold(text)))
    dated, _ = without_totals(dates, amounts, totals | excluded, where, "a date. Write dates as YYYY-MM-DD")
    cases = [excluded, ~dated | (~named & ~amounts.each(is_number)), ~named]
    return np.select(cases, [KINDS.index(kind) for kind in ("excluded", "not sales", "no product")]).astype(np.int8)
