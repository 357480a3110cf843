"""Tells whether an export of days has a line for each purchase, or each day's sum."""

from dataclasses import dataclass

import pandas as pd

from fairshelf._settings.shelf_reading import Export
from fairshelf._shop.long_frames import Parts
from fairshelf._shop.names import SERIES

FEW_UNITS = 2
"""Most purchases are of no more units than this, where most days' sums are of more."""
MIN_REPEAT_SHARE = 0.01
"""If more than this share of the lines repeat a product's day, the export is not of daily sums."""
MIN_PRICE_WITHOUT_CENTS = 100
"""Whole amounts with a usual price of at least this are in a money that has no cents, such as the yen."""


@dataclass(frozen=True)
class LineKind:
    """What the whole export shows of its lines."""

    are_single: bool
    """Whether a line is one purchase, rather than the sum of a day."""
    are_labelled: bool
    """Whether it names each line's add-ons."""
    has_revenue: bool
    """Whether a price is a line's total over its units, and so bears the rounding of that total."""
    has_cents: bool


def prices_shown(lines: pd.DataFrame) -> pd.Series:
    """Return the shelf price that each line shows, or NaN. A return shows none."""
    shown = lines.get("shelf_price", lines["price"])
    return shown.where((shown > 0) & (lines["units"] >= 0))


def line_kind(lines: Parts, export: Export) -> LineKind:
    """Lines are single purchases if a product often has several in a day, or if most are of a unit or two."""
    columns = export.columns
    count = repeats = small = unsold = priced = dear = fractional = 0
    for rows in lines:
        count += len(rows)
        repeats += rows.loc[rows["units"] > 0, [*SERIES, "date"]].duplicated().sum()
        small += (rows["units"] <= FEW_UNITS).sum()
        unsold += (rows["units"] == 0).sum()
        shown = prices_shown(rows)
        amounts = rows.loc[shown.notna(), "revenue" if columns.revenue else "price"]
        priced += len(amounts)
        dear += (shown >= MIN_PRICE_WITHOUT_CENTS).sum()
        fractional += (amounts != amounts.round()).sum()
    look_single = repeats > MIN_REPEAT_SHARE * count or (2 * small > count and not unsold)
    return LineKind(
        are_single=bool(look_single or columns.add_ons or columns.order),
        are_labelled=bool(columns.add_ons),
        has_revenue=bool(columns.revenue),
        has_cents=bool(fractional or 2 * dear < priced),
    )
