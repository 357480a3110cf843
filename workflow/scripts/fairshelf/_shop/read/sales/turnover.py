"""Notices when many products or stores end just as many others begin, which is how a change of names looks."""

import pandas as pd

from fairshelf._errors import some
from fairshelf._shop.read.ledger import Ledger

MIN_SHARE = 0.2
MIN_PRODUCTS = 2
"""So many products must end, and this share of those on sale. A season's range changes by less in one week.
Of stores, one is enough."""
MIN_BALANCE = 0.5
"""The fewer, of those that end and those that begin, are at least this share of the others."""
MIN_DENSITY = 0.5
"""Only a name that sells in this share of its periods is counted. The first and last sale of a rare one say nothing."""
WINDOW_DAYS = 7


def note_turnover(spans: pd.DataFrame, column: str, dates: pd.Series, ledger: Ledger) -> None:
    """`spans` have the `first` and `last` step of each store and product, and its `periods` with a sale."""
    names = spans.groupby(column).agg(first=("first", "min"), last=("last", "max"), periods=("periods", "max"))
    names = names[names["periods"] >= MIN_DENSITY * (names["last"] - names["first"] + 1)]
    least, least_share = (MIN_PRODUCTS, MIN_SHARE) if column == "product" else (1, 0)
    window = max(1, WINDOW_DAYS // (dates.iloc[1] - dates.iloc[0]).days)
    last_step = len(dates) - 2
    # Each name must have been in use for more than a moment, or else be cut off by the export's own end.
    older = names[(names["last"] > names["first"]) & (names["last"] < last_step)]
    newer = names[(names["first"] > 0) & ((names["last"] > names["first"]) | (names["last"] == last_step))]
    reported = -2 * window
    for step in sorted(newer["first"].unique()):
        begun = newer.index[newer["first"].between(step, step + window - (window > 1))]
        has_ended = older["last"].between(step - window - (window == 1), step + window - 1) & (older["first"] < step)
        ended = older.index[has_ended]
        on_sale = ((names["first"] < step) & (names["last"] >= step - window - 1)).sum()
        fewer, more = sorted((len(ended), len(begun)))
        if fewer >= max(least, least_share * on_sale, MIN_BALANCE * more) and step > reported + window:
            reported = step
            action = (
                f"About {dates.iloc[step]:%Y-%m-%d}, {len(ended):,} ended ({some(ended, 3)}) and {len(begun):,} began "
                f"({some(begun, 3)}). If they were only renamed, their ceilings have started again: give them one name."
            )
            ledger.note(f"{column}s replaced", fewer, action, warn=True)
