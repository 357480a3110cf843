"""Writes the sheet of an approval's changes, and its shelf labels. See docs/deciding.md, "For the shop floor"."""

from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd

from fairshelf._pages.page import render
from fairshelf._shop.names import tag_text
from fairshelf._shop.report.floor.unit_prices import unit_price
from fairshelf._shop.report.tags import changed_tags
from fairshelf._shop.spool import Sections, in_order

PAGES = ("changes.html", "labels.html")
_ON_A_TAG = ["store", "product", "name", "code", "category", "pack_size", "current_price", "price", "price_step"]
_ORDER = ["folded_store", "folded_category", "folded_shown"]


def write_floor_pages(
    parts: Iterable[pd.DataFrame], period: str, currency: str, folder: Path, scratch: Path | None
) -> None:
    """The `parts` of the list have the approved `price`, with `current_price`, `price_step`, names and `pack_size`."""
    by_store = in_order(map(_to_print, parts), _ORDER[:1], _ORDER, scratch)
    tags = Sections((_tags_by_store(changes, currency) for changes in by_store), scratch)
    for name in PAGES:
        template = Path(__file__).with_name("templates") / f"{name}.j2"
        render(folder / name, template, period=period, stores=chain.from_iterable(tags))


def _to_print(rows: pd.DataFrame) -> pd.DataFrame:
    changes = changed_tags(rows[_ON_A_TAG])
    changes = changes.assign(
        shown=changes["name"].fillna(changes["product"]),
        category=changes["category"].fillna(""),
        pack_size=changes["pack_size"].fillna(""),
    )
    return changes.assign(**{key: changes[key.removeprefix("folded_")].str.casefold() for key in _ORDER})


def _tags_by_store(changes: pd.DataFrame, currency: str) -> list[tuple[str, list[dict[str, Any]]]]:
    return [
        (store, [_tag(row, currency) for row in rows.itertuples()])
        for store, rows in changes.groupby("store", sort=False)
    ]


def _tag(row: Any, currency: str) -> dict[str, Any]:
    code = row.product if row.product != row.shown else row.code
    return {
        "name": row.shown,
        "code": code if pd.notna(code) and code != row.shown else "",
        "category": row.category,
        "old": tag_text(row.current_price, row.price_step, currency),
        "new": tag_text(row.price, row.price_step, currency),
        "is_up": row.price > row.current_price,
        "size": "" if row.pack_size in row.shown or not row.pack_size[-1:].isalpha() else row.pack_size,
        "unit_price": unit_price(row.price, row.price_step, currency, row.pack_size, row.shown),
    }
