"""Works out the tables of an approval's entry: what the book does not have yet. docs/book.md, "The format"."""

from typing import Any

import numpy as np
import pandas as pd

from fairshelf._shop.book.book import Book, latest
from fairshelf._shop.book.frames import ARMS, DECISIONS, EXPECTED, NAMES, PLEDGE, PRICES, STATUS, WEIGHTS
from fairshelf._shop.names import SERIES
from fairshelf._shop.prices.bases import CORRECTED
from fairshelf._shop.prices.standing import BY_HAND
from fairshelf._shop.schema import Schema


def changes_of(rows: pd.DataFrame, dormant: list[dict[str, Any]], book: Book) -> dict[str, pd.DataFrame]:
    """Return the tables by name, but for the exceptions. `rows` are `decided`."""
    names = latest(book.everything(NAMES))
    rows, seeded = _numbered(rows, pd.DataFrame(dormant).reindex(columns=[*NAMES.names, *PLEDGE.names[1:]]), names)
    is_changed = rows["price"] != rows["current_price"]
    joins_a_trial = rows["arm"].notna() & (rows["arm"] != rows["drawn_arm"])
    is_news = is_changed | (rows["current_price"] != rows["approved_price"])
    pledged = rows.assign(note=rows["note"].where(rows["cause"] == CORRECTED))[rows["cause"].notna()]
    decisions = rows.assign(decision=rows["choice"], cost=rows["given_cost"])[rows["choice"].notna()]
    return {
        NAMES.name: _new_or_changed(_end_to_end(NAMES, rows, seeded), names),
        PLEDGE.name: _end_to_end(
            PLEDGE, *(part.assign(was_fresh=part["was_fresh"] == 1) for part in (pledged, seeded))
        ),
        WEIGHTS.name: rows[rows["weights_are_new"]],
        PRICES.name: _prices(rows)[is_news | (not book.approvals)],
        STATUS.name: _status(rows, latest(book.standing(STATUS))),
        DECISIONS.name: decisions,
        ARMS.name: rows[joins_a_trial],
        EXPECTED.name: _expected(rows)[is_changed | joins_a_trial],
    }


def _numbered(rows: pd.DataFrame, seeded: pd.DataFrame, names: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Give an id to each that has none."""
    known = names[SERIES].reset_index().drop_duplicates(SERIES, keep="last")
    seeded = seeded.assign(id=seeded[SERIES].astype("str").merge(known, how="left")["id"])
    numbered = []
    next_id = max(names.index, default=0) + 1
    for part in (rows, seeded):
        is_new = part["id"].isna()
        numbered.append(part.assign(id=part["id"].mask(is_new, next_id + is_new.cumsum() - 1).astype(int)))
        next_id += is_new.sum()
    return numbered[0], numbered[1]


def _end_to_end(table: Schema, *parts: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([table.select(part).astype(table.empty().dtypes) for part in parts], ignore_index=True)


def _new_or_changed(rows: pd.DataFrame, before: pd.DataFrame) -> pd.DataFrame:
    """`before` is indexed by id."""
    now = rows.set_index("id")
    then = before.reindex(index=now.index, columns=now.columns)
    return rows[((now != then) & (now.notna() | then.notna())).any(axis=1).to_numpy()]


def _prices(rows: pd.DataFrame) -> pd.DataFrame:
    by_hand = np.sign(rows["current_price"] - rows["approved_price"]).where(rows["difference"] == BY_HAND, 0)
    by_the_list = np.sign(rows["price"] - rows["current_price"])
    direction = by_the_list.where(by_the_list != 0, by_hand)
    return rows.assign(shelf_price=rows["current_price"], direction=direction, cost=rows["believed_cost"])


def _status(rows: pd.DataFrame, before: pd.DataFrame) -> pd.DataFrame:
    # A price that a file has stopped giving is remembered, in case the same old file is named again.
    file_price = rows["file_price"].fillna(rows["id"].map(before["file_price"]))
    on_sale = rows.assign(is_on_sale=True, cost=rows["believed_cost"], file_price=file_price)
    ended = before[~before.index.isin(rows["id"])].assign(is_on_sale=False).reset_index()
    return _new_or_changed(_end_to_end(STATUS, on_sale, ended), before)


def _expected(rows: pd.DataFrame) -> pd.DataFrame:
    """Where the owner chose another price than the list's, the units follow by its own elasticity."""
    response = (rows["price"] / rows["listed_price"]) ** rows["own_elasticity"]
    units = (rows["units_now"] + rows["units_change"]) * response
    return rows.assign(units_change=units - rows["units_now"])
