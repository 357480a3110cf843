"""Keeps a pledge on one price index, though its files are revised and rebased. See docs/book.md, "The index"."""

import pandas as pd

from fairshelf._errors import InputError
from fairshelf._shop.lookup import looked_up

COMPARED_MONTHS = 60
"""A pledge's CPI is set against today's file over this many of the last months that they share."""
MOST_INDEX_DRIFT = 1.02
"""Over those months, two base years of one index differ by a constant factor, but for rounding and revisions."""


def scale_factors(pledged: dict[str, float], given: dict[str, float], where: object) -> pd.Series:
    """Return today's file over the pledge's CPI, in their last shared months. Both are by month."""
    factors = (pd.Series(given) / pd.Series(pledged)).dropna()
    if factors.empty:
        raise InputError(f"{where}: its CPI shares no month with `shelf.cpi`. Use a CPI file that reaches back to it.")
    recent = factors.sort_index().tail(COMPARED_MONTHS)
    if recent.max() > MOST_INDEX_DRIFT * recent.min():
        raise InputError(
            f"{where}: it was made with another index than `shelf.cpi`, not just another base year. Use that index."
        )
    return recent


def extended(held: dict[str, float], given: dict[str, float], month: str, where: object) -> dict[str, float]:
    """Return the index that a book holds, with the later months of today's file up to `month`, on the book's scale."""
    if not held:
        return {each: value for each, value in given.items() if each <= max(month, min(given))}
    # The median is exactly 1 where the file has only revised a few months.
    scale = float(scale_factors(held, given, where).median())
    newest = max(held)
    return held | {each: value / scale for each, value in given.items() if newest < each <= month}


def highest_since(months: pd.Series, index: dict[str, float]) -> pd.Series:
    """Return the index's highest figure from each of these months on."""
    from_each_month = pd.Series(index).sort_index(ascending=False).cummax()
    return looked_up(months, from_each_month).astype(float)
