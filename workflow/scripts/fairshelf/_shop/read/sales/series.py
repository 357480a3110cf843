"""Takes some products' lines to their sales by period, and says what else they show of each series."""

import numpy as np
import pandas as pd

from fairshelf._shop.names import SERIES
from fairshelf._shop.read.ledger import Ledger
from fairshelf._shop.read.sales.line_kind import LineKind
from fairshelf._shop.read.sales.open_prices import HIDDEN_BY_ADD_ONS, open_prices
from fairshelf._shop.read.sales.shelf_price import plain_lines, shelf_prices
from fairshelf._shop.read.sales.slips import without_slips
from fairshelf._shop.read.sales.sums import starts_a_series, summed
from fairshelf._shop.read.sales.tax import tax_rates


def sums_and_series(lines: pd.DataFrame, kind: LineKind | None, ledger: Ledger) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return `SALES`, and a row for each series. `kind` is None for an export of weeks or months."""
    is_open = np.zeros(len(lines), bool)
    open_reasons = pd.Series(dtype="str")
    if kind:
        open_reasons = open_prices(plain_lines(lines, kind), kind.are_single)
        is_open = lines["product"].isin(open_reasons.index).to_numpy()
    # Nothing is odd for a key that takes any amount.
    keyed_in = lines[is_open]
    lines = without_slips(lines[~is_open] if len(keyed_in) else lines, ledger)
    if kind:
        lines = lines.assign(shelf_price=shelf_prices(lines, plain_lines(lines, kind), kind, ledger))
        lines = lines.drop(columns="odd_price", errors="ignore")
    if len(keyed_in):
        lines = pd.concat([lines, keyed_in.assign(shelf_price=np.nan)]).fillna({"odd_units": 0})

    sums = summed(lines, ledger)
    described = _series_of(sums)
    reasons = described["product"].astype("str").map(open_reasons).astype("str")
    described["unpriced"] = reasons.mask(reasons.isna() & ~described["shows_a_price"], HIDDEN_BY_ADD_ONS)
    if "tax" in lines or "tax_rate" in lines:
        described = described.join(tax_rates(lines).rename("tax_rate"), on=SERIES)
    return sums, described


def _series_of(sums: pd.DataFrame) -> pd.DataFrame:
    starts = starts_a_series(sums)
    series = starts.cumsum() - 1
    step = sums["step"].to_numpy()
    return sums.loc[starts, SERIES].assign(
        revenue=np.bincount(series, sums["revenue"]),
        first=step[starts],
        last=step[np.roll(starts, -1)],
        periods=np.bincount(series),
        shows_a_price=np.bincount(series, sums.get("shelf_price", sums["price"]).notna()) > 0,
    )
