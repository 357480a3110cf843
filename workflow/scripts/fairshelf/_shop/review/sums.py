"""Adds up the rows under review, which come a few whole products at a time."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

Figures = dict[str, pd.DataFrame]
"""Frames by name, each with a column for each measure."""


class Reviewed(NamedTuple):
    """Some whole products. The frames have one index."""

    listed: pd.DataFrame
    observed: pd.DataFrame
    """`OBSERVED`."""
    shelves: pd.DataFrame
    """`REVIEW_PRICES`."""


def sums_by(keys: list[str], parts: Iterable[tuple[pd.DataFrame, Figures]]) -> pd.DataFrame:
    """Add up the figures of some rows by those of their columns. `sums[name]` is then a frame by measure.

    A sum of no figures is NaN.
    """
    held: list[pd.DataFrame] = []
    for rows, figures in parts:
        sums = pd.concat(figures, axis=1).groupby([rows[key].fillna("") for key in keys]).sum(min_count=1)
        held = [pd.concat([*held, sums]).groupby(level=keys).sum(min_count=1) if held else sums]
    return held[0]


def promise(before: pd.DataFrame, after: pd.DataFrame) -> Figures:
    return {"before": before, "change": after - before}


def promised_pct(sums: pd.DataFrame) -> pd.Series:
    """Return, by measure, what the sums of a `promise` come to."""
    return 100 * sums["change"].sum(min_count=1) / sums["before"].sum().abs()
