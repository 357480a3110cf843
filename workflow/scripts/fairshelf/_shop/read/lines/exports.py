"""Settles how the parsed exports are to be read, and sorts their lines on disk into parts of whole products."""

import datetime
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fairshelf._errors import InputError, some
from fairshelf._read.column import Column
from fairshelf._read.periods import settle_days
from fairshelf._settings.shelf_reading import Export
from fairshelf._shop.long_frames import Parts
from fairshelf._shop.read.lines.identities import (
    KEYS,
    MOST_USES,
    Renaming,
    is_plain,
    may_be_respelled,
    renaming,
    spans_of,
    uses_in,
)
from fairshelf._shop.read.lines.parsed import Parsed, stored_tables
from fairshelf._shop.read.lines.reach import Reach
from fairshelf._shop.read.lines.spellings import Spellings
from fairshelf._shop.read.lines.subtotals import Subtotals
from fairshelf._shop.read.lines.table import KINDS, Block, Table
from fairshelf._shop.read.tables.columns import as_categorical
from fairshelf._shop.spool import joined

ONE_PRODUCT = "The product"
PART = 1_000_000
"""About the most lines that are in memory at once."""
MOST_PRODUCTS = 250_000
MOST_PRICES = 25_000_000
"""Of products times stores. That is 20,000 products in 1,000 stores, with room for those that came and went."""
_NAMES = ["store", "product", "name", "category"]
_MARKS = ["fingerprint", "returned", "has_add_ons"]
_DOLLARS = r"(US|CA|C|AU|A|NZ)?\$.*|CAD|USD|AUD|NZD"


@dataclass(frozen=True)
class Lines:
    parts: Iterator[pd.DataFrame]
    """table, line, kind, fingerprint, date, returned, subtotal, and the names and numbers of `sales_columns`.

    An export that has add-ons also gives has_add_ons.
    """
    tables: list[str]
    """Where each table is: a file, a sheet, or a file in a zip."""
    may_overlap: np.ndarray
    """By table, whether another could hold some of its sales."""
    passed_over: dict[str, str | None]
    """Tables that are not of sales, with the reason if they have dated rows."""
    days: list[datetime.date]
    currency: str
    warnings: list[str]
    keys: pd.DataFrame
    """By product, the `item_id` and `code` of those that have one."""
    former_names: dict[str, dict[str, str]]


def read_lines(paths: Sequence[Path], pieces: Iterable[Parsed], export: Export, scratch: Path | None) -> Lines:
    stored, passed_over = stored_tables(paths, pieces, export)
    tables = [each.table for each in stored]
    spellings = {key: Spellings() for key in _NAMES}
    for each in stored:
        for block in each.blocks(_NAMES):
            _count_names(block, spellings, each.table.where)
    places = [table.where for table in tables]
    if not any(table.dates for table in tables):
        raise InputError(f"{some(places or passed_over, 3)}: there are no rows of sales, with a date and a product.")
    _check_stores(tables)
    days = _days(tables, export.date_order)

    figures = list(dict.fromkeys(key for table in tables for key in table.figures.keys))
    has_add_ons = any("add_ons" in table.header.places for table in tables)

    def all_rows(names: list[str], numbers: bool) -> Iterator[pd.DataFrame]:
        for number, each in enumerate(stored):
            for block in each.blocks(["period", *names, *([*_MARKS, *figures] if numbers else ())]):
                rows = _labels(block, names, spellings, days) | {"table": np.int32(number)}
                if has_add_ons:
                    rows.setdefault("has_add_ons", False)
                yield pd.DataFrame(rows | (_numbers(block, each.table, figures) if numbers else {}), copy=False)

    is_keyed = any(key in table.header.places for table in tables for key in KEYS)
    stores, products = _renamings(all_rows, spellings, is_keyed)
    lines_of_products = np.bincount(products.code_of_name, spellings["product"].lines(), len(products.kind.categories))
    part_of_product = _parts_of_equal_size(lines_of_products)
    subtotals = Subtotals(products.kind.categories, stores.kind.categories)
    reach = Reach(len(tables), len(stores.kind.categories))
    parts = Parts(scratch)
    for rows in all_rows([*_NAMES, *(KEYS if len(products.uses) else ())], numbers=True):
        rows = rows.assign(store=stores.applied(rows), product=products.applied(rows))
        rows = subtotals.tallied(rows.drop(columns=KEYS, errors="ignore"))
        reach.see(rows)
        parts.deal(part_of_product[rows["product"].cat.codes], rows)
    signs = {sign: place for table in reversed(tables) for sign, place in table.figures.signs().items()}
    warnings = list(dict.fromkeys(warning for table in tables for warning in table.warnings()))
    return Lines(
        parts=map(subtotals.marked, parts),
        tables=places,
        may_overlap=reach.may_overlap(),
        passed_over=passed_over,
        days=sorted(days.values()),
        currency=export.currency or _one_sign(signs),
        warnings=[*warnings, *stores.warnings(), *products.warnings()],
        keys=products.keys(),
        former_names={each.column: each.changes.renamed for each in (stores, products)},
    )


def _renamings(
    all_rows: Callable[[list[str], bool], Iterator[pd.DataFrame]], spellings: dict[str, Spellings], is_keyed: bool
) -> tuple[Renaming, Renaming]:
    """Return those of the stores and of the products. Products are tallied only if two could be one."""
    stores = spellings["store"].kind.categories
    products = spellings["product"].kind.categories
    is_respelled = may_be_respelled(products)
    of_stores = []
    of_products = []
    for rows in all_rows(["store", "product"] if is_respelled else ["store"], False):
        of_stores.append(spans_of(rows, "store", keyed=False))
        if is_respelled:
            of_products.append(spans_of(rows, "product", keyed=False))
    nothing = of_stores[0][:0].rename(columns={"store": "product"})
    of_products = (_keyed_spans(all_rows) if is_keyed else None) or of_products or [nothing]
    return renaming("store", stores, of_stores), renaming("product", products, of_products)


def _keyed_spans(all_rows: Callable[[list[str], bool], Iterator[pd.DataFrame]]) -> list[pd.DataFrame] | None:
    """Return the products' spans by id and code, or None if those number the lines.

    Nearly every product has one name, id and code to itself. When and at what price it sold then decides nothing.
    """
    names = ["product", *KEYS]
    known: list[pd.DataFrame] = []
    for rows in _in_even_blocks(all_rows(names, False)):
        found = uses_in(rows)
        if len(found) > MOST_USES:
            return None
        known = [joined([*known, found]).drop_duplicates()]
    (uses,) = known
    are_plain = is_plain(uses)
    spans = [uses[are_plain].assign(table=0, first=0, last=0, price=np.nan)]
    if not are_plain.all():
        others = uses.loc[~are_plain, "product"].unique()
        for rows in _in_even_blocks(all_rows(names, True)):
            spans.append(spans_of(rows[rows["product"].isin(others)], "product", keyed=True))
    return spans


def _in_even_blocks(blocks: Iterable[pd.DataFrame]) -> Iterator[pd.DataFrame]:
    """A code's usual price is a median of its blocks' medians, which must not depend on where a file was cut."""
    size = 2 * MOST_USES
    for _, of_one_table in groupby(blocks, key=lambda rows: rows["table"].iloc[0]):
        left: list[pd.DataFrame] = []
        for block in of_one_table:
            rows = joined([*left, block.astype({key: "str" for key in KEYS if key in block})])
            ends = range(size, len(rows) + 1, size)
            yield from (rows[end - size : end] for end in ends)
            left = [rows[len(ends) * size :]]
        yield from (rows for rows in left if len(rows))


def _parts_of_equal_size(lines: np.ndarray) -> np.ndarray:
    """Give each product, which has so many lines, the number of its part."""
    part_count = np.ceil(lines.sum() / PART)
    lines_before = lines.cumsum() - lines
    return (lines_before * part_count // lines.sum()).astype(int)


def _names_in(block: Block, key: str) -> Column:
    lines = block.rows["line"]
    blank = Column([ONE_PRODUCT if key == "product" else ""], np.broadcast_to(0, len(lines)), lines)
    return block.columns.get(key, blank)


def _count_names(block: Block, spellings: dict[str, Spellings], where: str) -> None:
    for key, spelling in spellings.items():
        spelling.count(_names_in(block, key))
    products, stores = (len(spellings[key]) for key in ("product", "store"))
    if products > MOST_PRODUCTS or products * stores > MOST_PRICES:
        raise InputError(
            f"{where}, line {block.rows['line'][-1]}: by here there are {products:,} products and {stores:,} stores. "
            f"The limits are {MOST_PRODUCTS:,} products, and {MOST_PRICES:,} for products times stores. Check that "
            "`shelf.columns` names no column of receipts, or price some of the stores at a time."
        )


def _labels(
    block: Block, names: list[str], spellings: dict[str, Spellings], days: dict[str, datetime.date]
) -> dict[str, Any]:
    columns = block.rows | {"kind": pd.Categorical.from_codes(block.rows["kind"], KINDS)}
    columns |= {key: spellings[key].kept(_names_in(block, key)) for key in names if key in spellings}
    columns |= {key: as_categorical(block.columns[key]) for key in KEYS if key in block.columns}
    return columns | {"date": block.columns["period"].each(days.get, "datetime64[s]")}


def _numbers(block: Block, table: Table, figures: list[str]) -> dict[str, Any]:
    kind = block.rows["kind"]
    columns = dict.fromkeys(figures, np.nan) | table.figures.read(block.columns, kind == KINDS.index("sale"))
    columns.setdefault("units", np.where(kind == KINDS.index("not sales"), np.nan, 1))
    if "weight" in columns:
        weight = np.abs(columns.pop("weight"))
        columns["units"] = np.where(weight > 0, np.copysign(weight, columns["units"]), columns["units"])
    return columns


def _check_stores(tables: list[Table]) -> None:
    has_stores = {table.has_stores: table.where for table in tables if table.dates}
    if len(has_stores) == 2:
        raise InputError(f"{has_stores[False]}: it names no stores, and {has_stores[True]} does. Add the column.")


def _days(tables: list[Table], order: str | None) -> dict[str, datetime.date]:
    """All the tables settle the order of day and month together, as one month's dates may not."""
    if len(tables) == 1:
        return settle_days(tables[0].dates, tables[0].where, order)
    lines = {text: f"{line} of {table.where}" for table in reversed(tables) for text, line in table.dates.items()}
    return settle_days(lines, "shelf.data", order)


def _one_sign(signs: dict[str, str]) -> str:
    alike = {"EUR": "€", "GBP": "£", "INR": "₹", "KRW": "₩", "원": "₩", "元": "¥", "円": "¥", "JPY": "¥", "CNY": "¥"}
    kinds = {alike.get(sign, sign): place for sign, place in signs.items()}
    dollars = {sign for sign in kinds if re.fullmatch(_DOLLARS, sign)}
    if len(dollars & {"CAD", "USD", "AUD", "NZD"}) < 2:
        kinds = {"$" if sign in dollars else sign: place for sign, place in kinds.items()}
    if len(kinds) > 1:
        (first, here), (second, there), *_ = kinds.items()
        raise InputError(
            f"{here}: the money is in {first}, and at {there} in {second}. Leave one out with `shelf.exclude`, "
            "or set `shelf.currency` if they are the same money."
        )
    return next(iter(kinds), "$")
