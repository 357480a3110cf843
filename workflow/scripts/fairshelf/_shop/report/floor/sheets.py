"""Writes the sheet of an approval's changes, and its shelf labels. See docs/deciding.md, "For the shop floor"."""

from pathlib import Path
from typing import Any

import pandas as pd

from fairshelf._pages.page import render
from fairshelf._shop.names import tag_text
from fairshelf._shop.report.floor.unit_prices import unit_price

PAGES = ("changes.html", "labels.html")


def write_floor_pages(rows: pd.DataFrame, period: str, currency: str, folder: Path) -> None:
    """`rows` have the approved `price`, with `current_price`, `price_step`, the names and `pack_size`."""
    changes = rows[rows["price"] != rows["current_price"]]
    changes = changes.assign(
        shown=changes["name"].fillna(changes["product"]),
        category=changes["category"].fillna(""),
        pack_size=changes["pack_size"].fillna(""),
    )
    in_order = changes.sort_values(["store", "category", "shown"], key=lambda names: names.str.casefold())
    stores = {
        store: [_tag(row, currency) for row in its_rows.itertuples()]
        for store, its_rows in in_order.groupby("store", sort=False)
    }
    for name in PAGES:
        render(folder / name, Path(__file__).with_name("templates") / f"{name}.j2", period=period, stores=stores)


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
