"""Takes some products' lines to their sales by period, and says what else they show of each series."""

import numpy as np
import pandas as pd

from fairshelf._shop.lookup import looked_up
from fairshelf._shop.names import SERIES
from fairshelf._shop.read.ledger import Ledger
from fairshelf._shop.read.sales.line_kind import LineKind
from fairshelf._shop.read.sales.open_prices import HIDDEN_BY_ADD_ONS, open_prices
from fairshelf._shop.read.sales.sequence import names_at, starts_a_series
from fairshelf._shop.read.sales.shelf_price import plain_lines, shelf_prices
from fairshelf._shop.read.sales.slips import without_slips
from fairshelf._shop.read.sales.sums import summed
from fairshelf._shop.read.sales.tax import tax_rates


def sums_and_series(lines: pd.DataFrame, kind: LineKind | None, ledger: Ledger) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return `SALES`, and a row for each series. `kind` is None for an export of weeks or months."""
    open_reasons = pd.Series(dtype="str")
    if kind is None:
        lines = without_slips(lines, ledger)
    else:
        plain = plain_lines(lines, kind)
        open_reasons = open_prices(plain, kind.are_single)
        is_open = lines["product"].isin(open_reasons.index)
        keyed_in = lines[is_open].assign(shelf_price=np.nan)  # Nothing is odd for a key that takes any amount.
        lines = _with_shelf_prices(without_slips(lines[~is_open], ledger), plain, kind, ledger)
        if len(keyed_in):
            lines = pd.concat([lines, keyed_in]).fillna({"odd_units": 0})

    sums = summed(lines, ledger)
    described = _series_of(sums)
    reasons = looked_up(described["product"], open_reasons).astype("str")
    described["unpriced"] = reasons.mask(reasons.isna() & ~described["shows_a_price"], HIDDEN_BY_ADD_ONS)
    if "tax" in lines or "tax_rate" in lines:
        described = described.join(tax_rates(lines).rename("tax_rate"), on=SERIES)
    return sums, described


def _with_shelf_prices(lines: pd.DataFrame, plain: pd.DataFrame, kind: LineKind, ledger: Ledger) -> pd.DataFrame:
    believed = lines.index[lines["odd_price"] == 0] if "odd_price" in lines else lines.index
    prices = shelf_prices(lines, plain[plain.index.isin(believed)], kind, ledger)
    return lines.drop(columns="odd_price", errors="ignore").assign(shelf_price=prices)


def _series_of(sums: pd.DataFrame) -> pd.DataFrame:
    firsts = np.flatnonzero(starts_a_series(sums))
    ends = np.append(firsts, len(sums))[1:]
    step = sums["step"].to_numpy()
    return names_at(sums, firsts).assign(
        revenue=np.add.reduceat(sums["revenue"].to_numpy(), firsts),
        first=step[firsts],
        last=step[ends - 1],
        periods=ends - firsts,
        shows_a_price=np.logical_or.reduceat(sums.get("shelf_price", sums["price"]).notna().to_numpy(), firsts),
    )
