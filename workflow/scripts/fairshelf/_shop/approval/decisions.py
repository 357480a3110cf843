"""Reads the owner's file of decisions. See docs/book.md, "Decisions"."""

from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._csv_twin import unguarded
from fairshelf._errors import InputError, suggest
from fairshelf._read.dates import Date
from fairshelf._read.grid import open_grids
from fairshelf._read.numbers import is_empty
from fairshelf._read.periods import meanings
from fairshelf._read.text import clean, fold
from fairshelf._shop.constraints import TOLERANCE
from fairshelf._shop.names import SERIES
from fairshelf._shop.prices.standing import ACCEPT, KEEP, SET
from fairshelf._shop.pricing.proposal import Proposal
from fairshelf._shop.read.tables.columns import day_of, gather, names
from fairshelf._shop.read.tables.figures import Figures
from fairshelf._shop.read.tables.header import Header, Wanted, headers
from fairshelf._shop.spool import joined

_REQUIRED = ["product", "decision"]
_TEXTS = ["store", "product", "decision", "until", "note", "list"]
_AMOUNTS = ["price", "base_price", "base_cost"]
_NUMBERS = [*_AMOUNTS, "new_price"]
"""The workbook has the list's own price as `new_price`."""
_IN_THE_WORKBOOK = {"price": ("your price",)}
_LIKE_A_HEADING = 0.8


def read_decisions(path: Path, proposal: Proposal, decimal: str | None, date_order: str | None) -> pd.DataFrame:
    """Return a row for each decision on a list, with its `place` in the file."""
    wanted = {
        key: Wanted("", (key, key.replace("_", " "), *_IN_THE_WORKBOOK.get(key, ())), optional=True)
        for key in (*_TEXTS, *_NUMBERS)
    }
    with open_grids(path) as grids:
        found = headers(grids, wanted, path)
        tables = [table for header in found if header.places.keys() >= {*_REQUIRED} for table in _rows(header, decimal)]
    if not tables:
        raise InputError(
            f"{path}: a file of decisions needs the columns `product` and `decision`. Where they are needed it also "
            "has store, price, until and note."
        )
    rows = pd.concat(tables, ignore_index=True)
    _refuse_another_list(rows, proposal)
    _check(rows)
    rows = rows[rows["decision"] != ""].reset_index(drop=True)
    day = proposal.summary.pledging.book.day
    return rows.assign(until=_last_days(rows, day, date_order), note=rows["note"].replace("", np.nan))


def refuse(rows: pd.DataFrame, is_faulty: pd.Series, cause: str) -> None:
    """`cause` may have any of the first such row's columns in braces."""
    if is_faulty.any():
        row = rows[is_faulty].iloc[0]
        raise InputError(f"{row['place']}: {cause.format(**row)}")


def _rows(header: Header, decimal: str | None) -> Iterator[pd.DataFrame]:
    _refuse_misspelled_headings(header)
    blocks = [columns for columns, _ in gather(header)]
    figures = Figures(header, decimal, _NUMBERS)
    for columns in blocks:
        figures.see(columns, np.ones(len(columns["product"].lines), bool))
    yield _typed(pd.DataFrame({"line": pd.Series(dtype=int)}), header)
    for columns in blocks:
        every = np.ones(len(columns["product"].lines), bool)
        texts = {
            key: columns[key].each(clean, object) for key in ("decision", "until", "note", "list") if key in columns
        }
        cells = names(columns, every, header.grid.where) | texts | figures.read(columns, every)
        yield _typed(pd.DataFrame(cells).assign(line=columns["product"].lines), header)


def _typed(cells: pd.DataFrame, header: Header) -> pd.DataFrame:
    rows = cells.reindex(columns=[*_TEXTS, *_NUMBERS]).astype(dict.fromkeys(_NUMBERS, float))
    rows[_TEXTS] = rows[_TEXTS].astype("str").fillna("")
    rows[[*SERIES, "note"]] = unguarded(rows[[*SERIES, "note"]])
    return rows.assign(
        decision=rows["decision"].map(fold).astype("str"),
        until=rows["until"].mask(rows["until"].map(is_empty).astype(bool), ""),
        where=header.grid.where,
        line=cells["line"],
        place=f"{header.grid.where}, line " + cells["line"].astype("str"),
    )


def _refuse_misspelled_headings(header: Header) -> None:
    """A date under `untill` would otherwise be passed over in silence, and a store under `stores` mean all of them."""
    absent = [key for key in (*_TEXTS, *_AMOUNTS) if key not in header.places]
    for place, cell in enumerate(header.cells):
        if place not in header.places.values() and (meant := get_close_matches(fold(cell), absent, 1, _LIKE_A_HEADING)):
            raise InputError(f"{header.where}: '{cell}' is not a column of decisions. Did you mean '{meant[0]}'?")


def _refuse_another_list(rows: pd.DataFrame, proposal: Proposal) -> None:
    """The page and the workbook name their list. To accept last week's price is not to accept this week's."""
    name = proposal.summary.list_name
    is_named = rows["list"] != ""
    refuse(
        rows,
        is_named & (rows["list"] != name),
        f"these decisions are for the list {{list}}, and the one to approve is {name}. Decide again on its own page "
        "or workbook. If they are meant for this list too, delete the column `list`.",
    )
    # A workbook with one store has no column for it.
    keys = SERIES if len(proposal.stores) > 1 else ["product"]
    named = rows[keys].drop_duplicates()
    prices = joined(part[[*keys, "price"]].merge(named) for part in proposal.rows)
    listed = rows[keys].merge(prices, how="left")["price"]
    refuse(
        rows.assign(listed=listed),
        is_named & ((rows["new_price"] - listed).abs() > TOLERANCE),
        "the list's new price for '{product}' is {listed:g}, and it was typed over with {new_price:g}. Put it back, "
        "and write set under Decision, and your own under Your price.",
    )


def _check(rows: pd.DataFrame) -> None:
    decision = rows["decision"]
    is_unknown = ~decision.isin([ACCEPT, KEEP, SET, ""])
    if is_unknown.any():
        hint = suggest(decision[is_unknown].iloc[0], [ACCEPT, KEEP, SET])
        refuse(rows, is_unknown, "'{decision}' is not a decision. Write accept, keep or set." + hint)
    has_details = rows[_AMOUNTS].notna().any(axis=1) | (rows["until"] != "")
    refuse(rows, (decision == "") & has_details, "'{product}' has no decision. Write accept, keep or set.")
    refuse(rows, (decision != "") & (rows["product"] == ""), "the decision names no product.")
    refuse(rows, (decision == SET) & rows["price"].isna(), "'{product}' is to be set, but has no price.")
    refuse(rows, (rows[_AMOUNTS] <= 0).any(axis=1), "a price or cost of '{product}' is not above zero.")
    refuse(
        rows,
        (decision == ACCEPT) & (rows["until"] != ""),
        "only a kept or set price has a date. To hold the new price of '{product}' until then, set it.",
    )
    corrects_a_base = rows[["base_price", "base_cost"]].notna().any(axis=1)
    refuse(rows, corrects_a_base & (rows["note"] == ""), "say in a note why the base of '{product}' was wrong.")


def _last_days(rows: pd.DataFrame, day: str, order: str | None) -> pd.Series:
    """Return `until` as YYYY-MM-DD. A month means its last day."""
    until = pd.Series(index=rows.index, dtype="str")
    for where, dated in rows[rows["until"] != ""].groupby("where"):
        texts = dated["until"].map(day_of)
        first_lines = dict(zip(texts[::-1], dated["line"][::-1], strict=True))
        possible = meanings(first_lines, where)
        if order and len(possible) > 1:
            possible = meanings(first_lines, where, [order])
        best, *others = (texts.map({text: _iso(date, day) for text, date in each.items()}) for each in possible)
        for other in others:
            refuse(dated, best != other, "the date '{until}' could be read two ways. Write it as YYYY-MM-DD.")
        until[dated.index] = best
    refuse(rows, until < day, f"'{{until}}' is before the list's period, which begins on {day}.")
    return until


def _iso(date: Date, day: str) -> str:
    month = pd.Timestamp(date.year_near(int(day[:4])), date.month, 1)
    return f"{month:%Y-%m}-{date.day or month.days_in_month:02d}"
