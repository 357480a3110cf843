"""Finds a mistyped date at either end of an export. See "Odd lines" in docs/shop-data.md."""

import numpy as np
import pandas as pd

MAX_LINES = 3
MAX_SHARE = 0.01
"""Stray lines are at most so many, or this share of all, as when a register's clock was wrong for a receipt or two."""
MAX_SHARE_OF_FEW = 0.2
"""In a very short export they are also at most this share, or else nothing says which dates are the usual ones."""
MIN_GAP_DAYS = 7
GAP_MULTIPLE = 2
"""They lie at least a week after the rest, and this many times further than nine in ten of the dates lie apart."""
LONG_GAP_DAYS = 56
"""Where a date usually has a line or two, a short gap says nothing."""
MIN_OPENING_GAP_DAYS = 180
"""A first line must lie this far before the rest, since tills are often tried out some time before a shop opens."""
MAX_SHARE_OF_A_PERIOD = 0.05
"""In a file of weeks or months, a last date with under this share of the usual lines needs no gap."""
MIN_SORTED_SHARE = 0.98
"""A file is in order of date if this share of its dates come after the one before."""


def stray_dates(takings: pd.DataFrame) -> pd.DatetimeIndex:
    """`takings` are from `daily_takings`."""
    lines = takings.groupby("date")["lines"].sum()
    days = lines.index.to_numpy().astype("datetime64[D]").astype(int)
    counts = lines.to_numpy()
    most = min(max(MAX_LINES, MAX_SHARE * counts.sum()), MAX_SHARE_OF_FEW * counts.sum())
    late = _count_beyond_a_gap(days, counts, most, MIN_GAP_DAYS)
    early = _count_beyond_a_gap(-days[::-1], counts[::-1], most, MIN_OPENING_GAP_DAYS)
    if not late and counts[-1] <= min(most, MAX_LINES):
        late = int(_is_a_sliver(days, counts) or _is_out_of_place(takings, lines.index[-1]))
    strays = pd.DatetimeIndex([*lines.index[:early], *lines.index[len(lines) - late :]])
    is_stray = takings["date"].isin(strays)
    is_of_a_whole_export = is_stray.groupby(takings["table"]).transform("all")
    return strays.difference(takings.loc[is_of_a_whole_export, "date"])


def _count_beyond_a_gap(days: np.ndarray, lines: np.ndarray, most: float, least_gap: int) -> int:
    """Return how many of the last dates are stray."""
    for count in range(np.searchsorted(lines[::-1].cumsum(), most, "right"), 0, -1):
        gaps = np.diff(days[:-count])
        if not len(gaps):
            continue
        gap = days[-count] - days[-count - 1]
        is_thin = 2 * lines[-count:].max() <= np.median(lines[:-count])
        needed = max(least_gap, GAP_MULTIPLE * np.quantile(gaps, 0.9), 0 if is_thin else LONG_GAP_DAYS)
        # A shop that opens again after a break has its usual lines.
        is_reopening = not is_thin and lines[-count:].sum() > 1
        if gap >= needed and not is_reopening:
            return count
    return 0


def _is_a_sliver(days: np.ndarray, lines: np.ndarray) -> bool:
    is_of_sums = np.median(np.diff(days)) >= MIN_GAP_DAYS
    return bool(is_of_sums and lines[-1] <= MAX_SHARE_OF_A_PERIOD * np.median(lines))


def _is_out_of_place(takings: pd.DataFrame, last: pd.Timestamp) -> bool:
    """Say whether the last date stands among much earlier ones, in a table that is otherwise in order of date."""
    table = takings.loc[takings["date"] == last, "table"].iloc[0]
    by_date = takings[takings["table"] == table].groupby("date").agg(first=("first", "min"), last=("last", "max"))
    others, own = by_date.iloc[:-1], by_date.iloc[-1]
    if len(others) <= MAX_LINES:
        return False
    is_oldest_first = (others["first"] > others["last"].shift()).iloc[1:].mean() >= MIN_SORTED_SHARE
    is_newest_first = (others["last"] < others["first"].shift()).iloc[1:].mean() >= MIN_SORTED_SHARE
    is_inside = others["first"].min() < own["first"] and own["last"] < others["last"].max()
    return bool((is_oldest_first or is_newest_first) and is_inside)
