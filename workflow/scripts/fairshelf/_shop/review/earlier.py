"""Reads the table of an earlier price list, as it was written or as a spreadsheet saved it again."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._csv_twin import unguarded
from fairshelf._errors import InputError, some
from fairshelf._read.grid import open_grids
from fairshelf._read.periods import settle_days
from fairshelf._settings.shelf_pricing import ReviewSettings
from fairshelf._shop.pricing.trial import CONTROL, LIST
from fairshelf._shop.read.tables.header import Wanted, headers
from fairshelf._shop.read.tables.listing import listing_in_parts
from fairshelf._shop.spool import Sections, joined

_PRICES = ["current_price", "price", "ceiling"]
"""With `product`, these are all that a list must have. An older one lacks some of the rest."""
_KEYWORDS = ["arm", "period", "period_unit", "cost_source"]
_TEXTS = ["store", "product", "name", "category", *_KEYWORDS]
_NUMBERS = [
    *_PRICES,
    "cost",
    "tax_rate",
    "price_step",
    "index_ceiling",
    "target",
    "excess_from_cost",
    "units_now",
    "units_change",
    "bill_now",
    "list_price",
    "control_price",
    "units_at_list",
    "units_at_control",
]


def read_list(
    path: Path, settings: ReviewSettings, scratch: Path | None
) -> tuple[Sequence[pd.DataFrame], pd.Timestamp]:
    """Return the rows in parts, and the day on which the prices went up.

    The rows have their `line`, and those columns of `PRICE_LIST` that a review can use. One that the file lacks is NaN,
    or "" if text.
    """
    wanted = {key: Wanted("review.list", (key,), optional=True) for key in (*_TEXTS, *_NUMBERS)}
    with open_grids(path) as grids:
        header = next(headers(grids, wanted, path))
        if lacking := [key for key in ("product", *_PRICES) if key not in header.places]:
            raise InputError(
                f"{header.where}: there is no column '{lacking[0]}', so this is not a price list's table. "
                "Name a copy of tables/price_list.parquet or .csv as `shelf.review.list`."
            )
        blocks = listing_in_parts(header, settings.decimal, _NUMBERS, _KEYWORDS, scratch=scratch)
        parts = Sections((_completed(rows) for rows in blocks if len(rows)), scratch)
    _check(parts, path)
    return parts, _start(parts, path, settings)


def refuse_line(rows: pd.DataFrame, is_faulty: pd.Series, cause: str, path: Path) -> None:
    if is_faulty.any():
        line = rows["line"].iloc[np.argmax(is_faulty)]
        raise InputError(f"{path}, line {line}: {cause}. Use the table as the price list's run wrote it.")


def _completed(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.reindex(columns=[*_TEXTS, *_NUMBERS, "line"])
    texts = rows[_TEXTS].astype("str").fillna("")
    rows[_TEXTS] = unguarded(texts)
    return rows


def _check(parts: Sequence[pd.DataFrame], path: Path) -> None:
    if not parts:
        raise InputError(f"{path}: the list has no rows.")
    has_arms = any((rows["arm"] != "").any() for rows in parts)
    for rows in parts:
        for key in _PRICES:
            refuse_line(rows, ~(rows[key] > 0), f"its {key} is not above zero", path)
        if has_arms:
            refuse_line(rows, ~rows["arm"].isin([LIST, CONTROL]), f"its arm is neither '{LIST}' nor '{CONTROL}'", path)


def _start(parts: Sequence[pd.DataFrame], path: Path, settings: ReviewSettings) -> pd.Timestamp:
    if settings.review and settings.review.start:
        return pd.Timestamp(settings.review.start)
    dated = joined(rows[rows["period"] != ""].drop_duplicates("period") for rows in parts)
    first_lines = dated.groupby("period")["line"].first()
    if len(first_lines) != 1:
        cause = f"it is of several periods: {some(first_lines.index)}" if len(first_lines) else "it has no `period`"
        raise InputError(f"{path}: {cause}. On what day did its prices go up? Give it as `shelf.review.start`.")
    (day,) = settle_days(first_lines.to_dict(), str(path), settings.date_order).values()
    return pd.Timestamp(day)
