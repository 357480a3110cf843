"""Reads every line of a shop's exports into one frame, and marks those that are not sales."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from fairshelf._errors import InputError, some
from fairshelf._read.column import Column, without_totals
from fairshelf._read.dates import is_date
from fairshelf._read.grid import open_grids
from fairshelf._read.numbers import is_number
from fairshelf._read.periods import settle_days
from fairshelf._read.sheets import HIDDEN
from fairshelf._read.text import clean, fold
from fairshelf._settings.shelf import Export
from fairshelf._shop.read.columns import currency_signs, day_of, gather, names, numbers
from fairshelf._shop.read.header import Header, headers, lacking, sales_columns

KINDS = ("sale", "not sales", "excluded", "no product")
ONE_PRODUCT = "The product"
_NAMES = ("store", "product", "name", "category")
_DOLLARS = r"(US|CA|C|AU|A|NZ)?\$.*|CAD|USD|AUD|NZD"


@dataclass(frozen=True)
class Lines:
    rows: pd.DataFrame
    """table, line, kind, fingerprint, date, and the columns under the keys of `sales_columns`."""
    tables: list[str]
    """Where each table is: a file, a sheet, or a file in a zip."""
    passed_over: dict[str, str | None]
    """Tables that are not of sales, with the reason if they have dated rows."""
    currency: str
    warnings: list[str]


def read_lines(paths: Sequence[Path], export: Export) -> Lines:
    frames, passed_over = [], {}
    tables: list[str] = []
    dates: dict[str, tuple[int, str]] = {}
    signs: dict[str, str] = {}
    doubts: list[str] = []
    for path in paths:
        with open_grids(path) as grids:
            for header in headers(grids, sales_columns(export), path):
                if header.missing or header.grid.where.endswith(HIDDEN):
                    passed_over[header.grid.where] = _why_not_read(header)
                    continue
                frame, its_dates, its_signs = _read_table(header, export, doubts)
                frames.append(frame.assign(table=np.int32(len(tables))))
                tables.append(header.grid.where)
                dates = {text: (line, header.grid.where) for text, line in its_dates.items()} | dates
                signs = its_signs | signs
    if not dates:
        raise InputError(f"{some(tables or passed_over, 3)}: there are no rows of sales, with a date and a product.")
    _check_stores(frames, tables)
    rows = _joined(frames)
    rows["date"] = _days(rows.pop("period"), dates, tables, export.date_order)
    return Lines(rows, tables, passed_over, export.currency or _one_sign(signs), list(dict.fromkeys(doubts)))


def _why_not_read(header: Header) -> str | None:
    if not any(is_date(day_of(cell)) and not cell.isdigit() for _, cells in header.grid.head[:30] for cell in cells):
        return None
    return lacking(header) if header.missing else f"{header.grid.where}."


def _read_table(
    header: Header, export: Export, doubts: list[str]
) -> tuple[pd.DataFrame, dict[str, int], dict[str, str]]:
    """Return the rows, and the dates and currency signs of the sales among them."""
    columns, fingerprints = gather(header)
    where, period = header.grid.where, columns["period"]
    _refuse_other_headings(header, columns)
    kind = _kinds(columns, _listed(columns, "exclude", export, doubts), where)
    sales = kind == 0
    rows = {"line": period.lines, "kind": pd.Categorical.from_codes(kind, KINDS), "fingerprint": fingerprints}
    rows["returned"] = _listed(columns, "returns", export, doubts)
    rows["period"] = pd.Categorical.from_codes(period.codes, pd.Index(period.texts, dtype="str"))
    frame = pd.DataFrame(rows | names(columns, sales, where) | numbers(columns, sales, header, export.decimal))
    if "store" in frame and (blank := sales & (frame["store"] == "").to_numpy()).any():
        if not blank[sales].all():
            raise InputError(
                f"{where}, line {period.lines[blank][0]}: the row has no store. Fill it in, leave such rows out with "
                "`shelf.exclude`, or set `shelf.columns.store: null` to treat all as one store."
            )
        del frame["store"]
    if "units" not in frame:
        frame["units"] = np.where(kind == KINDS.index("not sales"), np.nan, 1)
    dates = period.take(sales).first_lines()
    if re.search("week|semaine", fold(header.cells[header.places["period"]])):
        _refuse_week_numbers(dates, where)
    return frame, dates, currency_signs(columns, sales, header)


def _refuse_other_headings(header: Header, columns: dict[str, Column]) -> None:
    """Exports that were pasted end to end must have their columns in one order."""
    headings = {key: fold(header.cells[place]) for key, place in header.places.items()}
    again = ~columns["period"].each(is_date)
    for key, column in columns.items():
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


def _kinds(columns: dict[str, Column], excluded: np.ndarray, where: str) -> np.ndarray:
    """Return each row's place in `KINDS`."""
    dates = columns["period"]
    amounts = next(columns[key] for key in ("units", "revenue", "price") if key in columns)
    labels = [columns[key] for key in ("store", "product") if key in columns]
    named = columns["product"].each(clean) if "product" in columns else np.ones(len(dates.codes), bool)
    undated = ~dates.each(is_date)

    totals = undated & (~named if "product" in columns else ~dates.each(clean))
    for column in labels:
        totals |= column.each(lambda text: re.fullmatch(r"((grand|sub|sous)[ -]?)?totals?:?", fold(text)))
        totals |= undated & column.each(lambda text: re.search(r"\btotal\b", fold(text)))
    dated, _ = without_totals(dates, amounts, totals | excluded, where, "a date. Write dates as YYYY-MM-DD")
    cases = [excluded, ~dated | (~named & ~amounts.each(is_number)), ~named]
    return np.select(cases, [KINDS.index(kind) for kind in ("excluded", "not sales", "no product")]).astype(np.int8)


def _listed(columns: dict[str, Column], setting: str, export: Export, doubts: list[str]) -> np.ndarray:
    """Return the rows that `exclude` or `returns` names."""
    rows = np.zeros(len(columns["period"].codes), bool)
    for number, rule in enumerate(getattr(export, setting)):
        column, values = columns[f"{setting} {number}"], set(map(fold, rule.values))
        cells = list(map(fold, column.texts))
        for value in sorted(values - set(cells)):
            if near := get_close_matches(value, sorted(set(cells) - values), 1, 0.8):
                doubts.append(f"shelf.{setting}: no row has '{value}' under {rule.column}, but some have '{near[0]}'")
        listed = np.isin(cells, list(values))[column.codes]
        if order := columns.get(f"{setting} {number} order"):
            listed |= np.isin(order.codes, order.codes[listed]) & order.each(clean)
        rows |= listed
    return rows


def _check_stores(frames: list[pd.DataFrame], tables: list[str]) -> None:
    has_stores = {"store" in frame: table for frame, table in zip(frames, tables, strict=True) if len(frame)}
    if len(has_stores) == 2:
        raise InputError(f"{has_stores[False]}: it names no stores, and {has_stores[True]} does. Add the column.")


def _joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    rows = pd.concat([frame.drop(columns=["period", *_NAMES], errors="ignore") for frame in frames], ignore_index=True)
    for key in ("period", *_NAMES):
        blank = pd.Index([ONE_PRODUCT if key == "product" else ""], dtype="str")
        parts = [frame.get(key, pd.Categorical.from_codes(np.zeros(len(frame), int), blank)) for frame in frames]
        rows[key] = union_categoricals(parts) if key == "period" else _one_spelling(union_categoricals(parts))
    return rows


def _one_spelling(values: pd.Categorical) -> pd.Categorical:
    """Spellings that differ only in case are one name, and the commonest is kept."""
    counts = pd.Series(values.value_counts().to_numpy(), values.categories)
    commonest = {name.casefold(): name for name in counts.sort_index().sort_values(kind="stable").index}
    kept = pd.Index(sorted(commonest.values()), dtype="str")
    places = kept.get_indexer([commonest[name.casefold()] for name in values.categories])
    return pd.Categorical.from_codes(places[values.codes], kept)


def _days(texts: pd.Series, dates: dict[str, tuple[int, str]], tables: list[str], order: str | None) -> np.ndarray:
    """All the tables settle the order of day and month together, as one month's dates may not."""
    if len(tables) == 1:
        days = settle_days({text: line for text, (line, _) in dates.items()}, tables[0], order)
    else:
        days = settle_days({text: f"{line} of {table}" for text, (line, table) in dates.items()}, "shelf.data", order)
    return np.array([days.get(text) for text in texts.cat.categories], "datetime64[s]")[texts.cat.codes]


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
