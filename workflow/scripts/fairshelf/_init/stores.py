"""Looks for a column of stores under a heading that `init` does not know, so that none are merged in silence."""

import re
from typing import NamedTuple

import pandas as pd

from fairshelf._errors import some
from fairshelf._init.not_sales import is_a_status
from fairshelf._init.sample import Survey, numbers
from fairshelf._init.settings import Draft
from fairshelf._read.dates import is_date
from fairshelf._read.text import heading
from fairshelf._shop.read.tables.columns import day_of
from fairshelf._shop.read.tables.headings import meanings

MOST_STORES = 5000
MIN_DAYS_OF_A_STORE = 2
"""A column whose usual value is on fewer days than this numbers the receipts."""
MIN_SHARE_EXPLAINED = 0.9
"""A column accounts for a product's several rows in a day, or its several prices, if it does so this often."""
MIN_SHARE_SPLIT = 0.1
"""Of a product's days, at least this share must have several rows. A few could differ in any column by chance."""
MIN_SHARE_OF_DAYS = 0.25
"""Its values must differ in price on at least this share of the days that they share, to be told apart by price."""
_LIKE_A_STORE = re.compile(
    r"store|shop|branch|outlet|locat|\bloc\b|site|venue|market|city|town|depot|kiosk|stall|filiale|tienda|sucursal|loja|"
    r"negozio|winkel|magasin|门店|店舗|매장"
)
_OF_TIME = re.compile(r"\b(hour|minute|time|heure|line)\b")


class _Evidence(NamedTuple):
    """For a column's being one of stores. The stronger signs come first."""

    has_the_heading: bool
    parts_prices: bool
    parts_sums: bool
    """With it, each product has one row a day."""


def draft_store(draft: Draft, whole: Survey, likeliest: str | None) -> None:
    """`likeliest` is a heading that the export's till suggests."""
    columns = draft.columns
    # Until the products are known, their own column would pass for the stores'.
    if columns.get("store") or not columns.get("period") or ("product" in draft.doubts and not columns.get("product")):
        return
    rows = whole.rows
    products = [rows[columns[key]] for key in ("product", "variant") if columns.get(key)]
    dates = rows[columns["period"]].map(day_of)
    day = rows.groupby([dates, *products]).ngroup()

    evidence = {}
    for name in rows:
        cells = rows[name]
        is_free = name not in draft.used() and meanings(name).keys() <= {"store"} and not _OF_TIME.search(heading(name))
        if is_free and _could_be_stores(cells, dates, whole.values[name]):
            has_the_heading = name == likeliest or bool(_LIKE_A_STORE.search(heading(name)))
            if has_the_heading or (cells.groupby(day).nunique() > 1).any():
                is_of_sums = _parts_sums(cells, day) and draft.settings.get("repeats") != "add"
                evidence[name] = _Evidence(has_the_heading, _parts_prices(draft, rows, cells, day), is_of_sums)
    if not evidence:
        return
    best = max(evidence, key=lambda name: (evidence[name], -len(whole.values[name])))
    if any(evidence[best]):
        columns["store"] = best
        others = f" It could also be: {some(evidence.keys() - {best})}." if len(evidence) > 1 else ""
        draft.doubts["store"] = (
            f"Taken for the store, as it splits a product's sales. If it is not, write null.{others}"
        )
    else:
        columns["store"] = None
        draft.doubts["store"] = f"All is taken for one store. If there are several, name one of: {some(evidence)}."


def _could_be_stores(cells: pd.Series, dates: pd.Series, values: set[str]) -> bool:
    filled = values - {""}
    if not 2 <= len(filled) <= MOST_STORES or (cells == "").any() or any(map(is_a_status, filled)):
        return False
    is_time_or_amount = any(re.search(r"\d:\d\d|^\W{0,2}\d+[.,]\d+%?$", cell) for cell in filled)
    is_dated = all(is_date(cell) and not cell.isdigit() for cell in filled)
    days_of_each = dates.groupby(cells).nunique().median()
    return not (is_time_or_amount or is_dated) and days_of_each >= min(MIN_DAYS_OF_A_STORE, dates.nunique())


def _parts_sums(cells: pd.Series, day: pd.Series) -> bool:
    is_told_apart = ~pd.DataFrame({"day": day, "cell": cells}).duplicated()[day.duplicated()]
    return bool(is_told_apart.mean() >= MIN_SHARE_EXPLAINED and (day.value_counts() > 1).mean() >= MIN_SHARE_SPLIT)


def _parts_prices(draft: Draft, rows: pd.DataFrame, cells: pd.Series, day: pd.Series) -> bool:
    """Say whether a product often has several prices in a day, and nearly always just one for each of these values."""
    columns = draft.columns
    if not (name := columns.get("revenue") or columns.get("price")):
        return False
    price = numbers(rows[name])
    if "revenue" in columns and columns.get("units"):
        price /= numbers(rows[columns["units"]])
    price = price.round(2)
    is_shared = cells.groupby(day).nunique() > 1
    differs = price.groupby(day).nunique() > 1
    within = price.groupby([day, cells]).agg(["nunique", "size"])
    has_one_price = within.loc[within["size"] > 1, "nunique"] == 1
    is_steady = has_one_price.empty or has_one_price.mean() >= MIN_SHARE_EXPLAINED
    return bool(is_shared.any() and differs[is_shared].mean() >= MIN_SHARE_OF_DAYS and is_steady)
