"""Works out the tables of an approval's entry: what the book does not have yet. docs/book.md, "The format"."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fairshelf._shop.book.book import Book, latest
from fairshelf._shop.book.frames import ARMS, DECISIONS, EXPECTED, NAMES, PLEDGE, PRICES, STATUS, TABLES, WEIGHTS
from fairshelf._shop.book.parts import BookInParts
from fairshelf._shop.names import SERIES
from fairshelf._shop.prices.bases import CORRECTED
from fairshelf._shop.prices.standing import BY_HAND
from fairshelf._shop.spool import Frames, joined

Tables = dict[str, pd.DataFrame]
_WRITTEN = (NAMES, PLEDGE, WEIGHTS, PRICES, STATUS, DECISIONS, ARMS, EXPECTED)


def changes_of(
    parts: Sequence[pd.DataFrame], dormant: list[dict[str, Any]], book: Book, scratch: Path | None
) -> dict[str, Frames]:
    """Return the tables by name, but for the exceptions. One with no rows has no parts. The `parts` are `decided`."""
    changes = {table.name: Frames(scratch) for table in _WRITTEN}
    for number, tables in enumerate(_by_part(parts, dormant, book, scratch)):
        for name, rows in tables.items():
            if len(rows):
                changes[name].add(number, TABLES[name].typed(rows))
    return changes


def _by_part(
    parts: Sequence[pd.DataFrame], dormant: list[dict[str, Any]], book: Book, scratch: Path | None
) -> Iterator[Tables]:
    booked = BookInParts.like(book, (rows["id"] for rows in parts), scratch)
    last_id = book.last_id
    for number, rows in enumerate(parts):
        yield _of_listed(_numbered(rows, last_id), booked[number])
        last_id += rows["id"].isna().sum()
    if dormant:
        yield _of_seeded(pd.DataFrame(dormant), booked, last_id)
    for unlisted in booked.unplaced():
        status = latest(unlisted.standing(STATUS))
        yield {STATUS.name: status[status["is_on_sale"]].assign(is_on_sale=False).reset_index()}


def _of_listed(rows: pd.DataFrame, book: Book) -> Tables:
    is_changed = rows["price"] != rows["current_price"]
    joins_a_trial = rows["arm"].notna() & (rows["arm"] != rows["drawn_arm"])
    is_news = is_changed | (rows["current_price"] != rows["approved_price"])
    pledged = rows.assign(note=rows["note"].where(rows["cause"] == CORRECTED), was_fresh=rows["was_fresh"] == 1)
    decisions = rows.assign(decision=rows["choice"], cost=rows["given_cost"])[rows["choice"].notna()]
    return {
        NAMES.name: _new_or_changed(NAMES.typed(rows), latest(book.everything(NAMES))),
        PLEDGE.name: pledged[rows["cause"].notna()],
        WEIGHTS.name: rows[rows["weights_are_new"]],
        PRICES.name: _prices(rows)[is_news | (not book.approvals)],
        STATUS.name: _status(rows, latest(book.standing(STATUS))),
        DECISIONS.name: decisions,
        ARMS.name: rows[joins_a_trial],
        EXPECTED.name: _expected(rows)[is_changed | joins_a_trial],
    }


def _of_seeded(dormant: pd.DataFrame, booked: BookInParts, last_id: int) -> Tables:
    """These are the bases that a pledge file has for products that are not on sale."""
    seeded = dormant.reindex(columns=[*NAMES.names, *PLEDGE.names[1:]]).astype(dict.fromkeys(SERIES, "str"))
    names = joined(latest(part.everything(NAMES)).reset_index().merge(seeded[SERIES]) for part in booked)
    known = names.sort_values(["entry", "id"]).drop_duplicates(SERIES, keep="last")
    seeded = _numbered(seeded.assign(id=seeded[SERIES].merge(known, how="left")["id"]), last_id)
    return {
        NAMES.name: _new_or_changed(NAMES.typed(seeded), latest(known)),
        PLEDGE.name: seeded.assign(was_fresh=seeded["was_fresh"] == 1),
    }


def _numbered(rows: pd.DataFrame, last_id: int) -> pd.DataFrame:
    """Give an id to each that has none."""
    is_new = rows["id"].isna()
    return rows.assign(id=rows["id"].mask(is_new, last_id + is_new.cumsum()).astype(int))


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
    return _new_or_changed(STATUS.typed(on_sale), before)


def _expected(rows: pd.DataFrame) -> pd.DataFrame:
    """Where the owner chose another price than the list's, the units follow by its own elasticity."""
    response = (rows["price"] / rows["listed_price"]) ** rows["own_elasticity"]
    units = (rows["units_now"] + rows["units_change"]) * response
    return rows.assign(units_change=units - rows["units_now"])
