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
_DAYS_IN_A_WEEK = 7


def widest_spans(spans: pd.DataFrame, column: str) -> pd.DataFrame:
    """`spans` have the `first` and `last` step of each store and product, and its `periods` with a sale."""
    return spans.groupby(column, as_index=False).agg({"first": "min", "last": "max", "periods": "max"})


def note_turnover(spans: pd.DataFrame, column: str, dates: pd.Series, ledger: Ledger) -> None:
    names = widest_spans(spans, column).set_index(column)
    names = names[names["periods"] >= MIN_DENSITY * (names["last"] - names["first"] + 1)]
    least, least_share = (MIN_PRODUCTS, MIN_SHARE) if column == "product" else (1, 0)
    week = max(1, _DAYS_IN_A_WEEK // (dates.iloc[1] - dates.iloc[0]).days)
    last_step = len(dates) - 2
    # Each name must have been in use for more than a moment, or else be cut off by the export's own end.
    has_lasted = names["last"] > names["first"]
    older = names[has_lasted & (names["last"] < last_step)]
    newer = names[(names["first"] > 0) & (has_lasted | (names["last"] == last_step))]
    reported_until = -1
    for step in sorted(newer["first"].unique()):
        # A change of names shows within a week or so, since not every product sells in every period.
        earliest, latest = step - week - 1, step + week
        begun = newer.index[newer["first"].between(step, latest)]
        ended = older.index[older["last"].between(earliest, latest - 1) & (older["first"] < step)]
        on_sale = ((names["first"] < step) & (names["last"] >= earliest)).sum()
        fewer, more = sorted((len(ended), len(begun)))
        if fewer >= max(least, least_share * on_sale, MIN_BALANCE * more) and step > reported_until:
            reported_until = latest
            action = (
                f"About {dates.iloc[step]:%Y-%m-%d}, {len(ended):,} ended ({some(ended, 3)}) and {len(begun):,} began "
                f"({some(begun, 3)}). If they were only renamed, their ceilings have started again: give them one name."
            )
            ledger.note(f"{column}s replaced", fewer, action, warn=True)
