"""Refuses values that were read without fault, and still cannot be right."""

import re

import numpy as np
import pandas as pd

from fairshelf import _months
from fairshelf._agency.layouts.fred import not_an_index
from fairshelf._agency.members import YARDSTICKS, canonical
from fairshelf._errors import InputError
from fairshelf._read.numbers import is_number

NARROW = 3
"""An index of one kind of goods, such as fresh fruit, may move this many times as far as the broad ones."""
LOW, JUMPY = 30, 0.02
"""An index that is never above the first, and moves by more than the second in most months, is a rate."""


def check_last_value(texts: list[str], values: np.ndarray, place: str, notes: list[str]) -> None:
    """The last of these is where a file stops, with no line break. Judge by the others whether it is whole."""
    *others, last = texts
    decimals = [_decimals(text) for text in others if is_number(text)]
    before = values[:-1][values[:-1] > 0]
    lost_decimals = len(set(decimals)) == 1 and _decimals(last) < decimals[0]
    lost_digits = len(before) and not _decimals(last) and values[-1] < before[-1] / 5
    if is_number(last) and (lost_decimals or lost_digits or not decimals):
        raise InputError(
            f"{place}: the file seems cut short, as it stops at '{last}' with no line break. "
            "Download it again, or if that value is whole, end its line."
        )
    if is_number(last) and _decimals(last) < max(decimals[-12:]):
        notes.append(f"warning: {place}: the file stops at '{last}' with no line break. Check that the value is whole")


def _decimals(text: str) -> int:
    return len(found[1]) if (found := re.search(r"[.,](\d*)", text)) else 0


def check_index(rows: pd.DataFrame, most: float | None, name: str) -> None:
    """`rows` are of the index of that name, in the order of region and period."""
    if most is None:
        return
    if canonical("index", name) not in YARDSTICKS:
        most *= NARROW
    for region, its in rows.groupby("region"):
        levels = its[its["cpi"] > 0]
        steps = np.diff(np.log(levels["cpi"]))
        jumpy = len(levels) < len(its) - 1 or (len(steps) > 1 and np.median(np.abs(steps)) > JUMPY)
        if its["cpi"].max() < LOW and jumpy:
            row = its.iloc[0]
            raise not_an_index(_place(row), f"values such as {row['cpi']:g}, which jump from month to month, look like")
        # Over a gap an index may move further, though not in proportion.
        gaps = np.diff([_months.number(month) for month in levels["period"]])
        if len(leaps := np.flatnonzero(np.abs(steps) > np.log1p(most) * (5 + gaps) / 6)):
            before, after = levels.iloc[leaps[0]], levels.iloc[leaps[0] + 1]
            other = "" if before["file"] == after["file"] else f" of {before['file']}"
            raise InputError(
                f"{_place(after)}: the CPI of {region} leaps by {after['cpi'] / before['cpi'] - 1:+.0%}, to "
                f"{after['cpi']:g} in {after['period']} from {before['cpi']:g} in {before['period']} (line "
                f"{before['line']}{other}). The file may be cut short or mistyped, join two base years, or hold "
                "rates of change. If prices really moved so, raise `data.cpi_max_change`."
            )


def _place(row: pd.Series) -> str:
    return f"{row['file']}, line {row['line']}"
