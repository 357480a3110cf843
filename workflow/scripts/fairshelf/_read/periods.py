"""Settles what a file's dates mean from the run that they form."""

import calendar
import datetime
import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from fairshelf._errors import InputError
from fairshelf._read.dates import ORDERS, Date, read_date

Meaning = dict[str, Date]
"""One way to read all of a file's dates."""
_FEWEST_YEARS = 2
"""So many dates that all fall in one month of the year are a yearly series."""


def meanings(lines: Mapping[str, object], where: str, orders: Sequence[str] = ORDERS) -> list[Meaning]:
    """Return the distinct ways to read all of these dates. `lines` has the line on which each first stands."""
    found: list[Meaning] = []
    for order in orders:
        meaning = {text: date for text in lines if (date := read_date(text, order))}
        if len(meaning) == len(lines) and meaning not in found:
            found.append(meaning)
    if not found:
        fewest = min(([text for text in lines if not read_date(text, order)] for order in orders), key=len)
        raise InputError(
            f"{where}, line {lines[fewest[0]]}: '{fewest[0]}' is not a date in the form of the others. "
            "Write dates as YYYY-MM or YYYY-MM-DD."
        )
    return found


def two_ways(text: str, lines: Mapping[str, object], where: str, first: object, second: object) -> InputError:
    return InputError(
        f"{where}, line {lines[text]}: the date '{text}' could be read two ways, as {first} or as {second}, "
        "and the other dates do not settle it. Write dates as YYYY-MM or YYYY-MM-DD."
    )


def settle_months(lines: Mapping[str, object], where: str) -> Meaning:
    """Return the one meaning under which the dates are a run of months."""
    found = meanings(lines, where)
    candidates = [meaning for meaning in [*found, *_day_is_year(found[0])] if _monthly(meaning)]
    if not candidates:
        raise InputError(
            f"{where}, line {next(iter(lines.values()))}: several dates fall in one month, so the data are not "
            "monthly. Give one value for each month."
        )
    best, *others = sorted(candidates, key=_steps, reverse=True)
    for other in others:
        text = next((text for text in lines if best[text][:2] != other[text][:2]), None)
        if text and _steps(other) == _steps(best):
            raise two_ways(text, lines, where, *(f"{m[text].year}-{m[text].month:02d}" for m in (best, other)))
    if all(re.fullmatch(r"0?1\W+\D+|\D+0?1", text.strip()) for text in lines):
        raise two_ways(next(iter(lines)), lines, where, "a month of 2001", "the first day of a month in any year")
    months = {date[:2] for date in best.values()}
    if len(months) >= _FEWEST_YEARS and len({month for _, month in months}) == 1:
        raise InputError(
            f"{where}, line {next(iter(lines.values()))}: there is one date in each year, so the data are yearly. "
            "Download the monthly series."
        )
    return best


def settle_days(lines: Mapping[str, object], where: str, order: str | None) -> dict[str, datetime.date]:
    """Return the meaning under which daily, weekly or monthly dates leave the fewest holes."""
    possible = meanings(lines, where, [order] if order else ORDERS)
    months = [text for text, date in possible[0].items() if date.day is None]
    if 0 < len(months) < len(lines):
        raise InputError(
            f"{where}, line {lines[months[0]]}: '{months[0]}' is a whole month, and other rows are of days. "
            "Leave such rows out with `shelf.exclude`, or give every row a month."
        )
    found = [
        {text: datetime.date(date.year, date.month, date.day or 1) for text, date in meaning.items()}
        for meaning in possible
    ]
    best, *others = sorted(found, key=_fullness, reverse=True)
    for other in others:
        text = next((text for text in lines if best[text] != other[text]), None)
        if text and _fullness(other) > _fullness(best) - 0.15:
            raise two_ways(text, lines, where, best[text], f"{other[text]} (set `shelf.date_order`)")
    days = sorted({day for text, day in best.items() if re.fullmatch(r"\d\d?\W+\D+|\D+\d\d?", text.strip())})
    if len(days) > 1 and (days[-1] - days[0]).days > 45 * (len(days) - 1):
        raise InputError(
            f"{where}, line {next(iter(lines.values()))}: the dates have no year. Write them as YYYY-MM-DD."
        )
    return best


def _fullness(meaning: dict[str, datetime.date]) -> float:
    """Return the share of the span that the usual step would fill. No shop's step is longer than a month."""
    gaps = np.diff(sorted({day.toordinal() for day in meaning.values()}))
    return float(min(np.median(gaps), 31) / gaps.mean()) if len(gaps) else 1.0


def with_centuries(months: np.ndarray) -> np.ndarray:
    """Mend one series' month numbers, which came from two-digit years in the order of the file.

    The CPI begins in 1914, so such years can come round again. A leap of a century between two rows shows where.
    """
    leaps = np.diff(months, prepend=months[0])
    mended = months - 1200 * np.cumsum(np.sign(leaps) * np.isin(np.abs(leaps), (1199, 1201)))
    return mended - 1200 * (mended.max() > months.max() + 11)


def _day_is_year(meaning: Meaning) -> list[Meaning]:
    """Excel takes `Jan-24` for the 24th of January in the year it is opened, and stores that date."""
    opened = max(date.year for date in meaning.values())
    if any(date.day is None for date in meaning.values()):
        return []
    mangled = {text: date for text, date in meaning.items() if date.year == opened}
    days = {date.day or 0 for date in mangled.values()}
    usual = days in ({1}, {15})
    # Only the years 2001 to 2031 can pass for days. Excel reads the others rightly.
    if usual or min(days) >= 28 or any(2000 < date.year < opened for date in meaning.values()):
        return []
    if max(days) + 2000 > opened or not _no_holes(mangled):
        return []
    return [meaning | {text: Date(2000 + (date.day or 0), date.month) for text, date in mangled.items()}]


def _no_holes(mangled: Meaning) -> bool:
    """Tell a run of months from daily or weekly dates, which would come out full of holes."""
    months = {(date.day or 0) * 12 + date.month for date in mangled.values()}
    return len(months) == max(months) - min(months) + 1


def _monthly(meaning: Meaning) -> bool:
    days: dict[tuple[int, int], set[int]] = {}
    for date in meaning.values():
        if date.day and date.day != calendar.monthrange(date.year, date.month)[1]:
            days.setdefault(date[:2], set()).add(date.day)
    return all(len(in_month) == 1 for in_month in days.values())


def _steps(meaning: Meaning) -> int:
    months = sorted({date.year * 12 + date.month for date in meaning.values()})
    return sum(later - earlier == 1 for earlier, later in pairwise(months))
