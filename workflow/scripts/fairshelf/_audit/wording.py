"""The phrases that the audit's sentences share. templates/wording.js has the same for the page."""

import calendar
from typing import Any

from fairshelf._agency.bls_ids import NATIONAL
from fairshelf._pages.finding import money

COUNTRIES = ("Canada", NATIONAL)
"""The regions that stand for the whole of the others."""
PLACES = {NATIONAL: "U.S. cities", "United Kingdom": "the United Kingdom", "United States": "the United States"}
"""What follows "in", where that is not the region's name."""
SPREAD = (
    "The spread between the farm's price and the shelf's pays for packing, transport and the shop, and is not "
    "anyone's profit."
)


def place(region: str) -> str:
    return PLACES.get(region, region)


def month_named(period: str) -> str:
    return f"{calendar.month_name[int(period[5:])]} {period[:4]}"


def year_to(period: str) -> str:
    return period[:4] if period.endswith("-12") else f"the year to {month_named(period)}"


def years(row: Any) -> str:
    """Name the two spans, and say if one overlaps the other."""
    overlap = " (two spans that overlap, so that they are in part the same figures)" if row.overlaps else ""
    return f"between {row.base_year} and {year_to(row.period)}{overlap}"


def on_months(row: Any) -> str:
    return "" if row.months == 12 else f", on the {row.months} calendar months that have figures in both"


def moved(percent: float) -> str:
    return f"{'fell' if percent < 0 else 'rose'} {abs(percent):.1f}%"


def prices(row: Any) -> str:
    return f"from {money(row.price_base, row.currency)} to {money(row.price_now, row.currency)}"
