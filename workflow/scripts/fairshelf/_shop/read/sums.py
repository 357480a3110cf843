"""Adds lines up to one row for each store, product and period, and nets the returns."""

import numpy as np
import pandas as pd

from fairshelf._shop.names import SERIES
from fairshelf._shop.read.ledger import Ledger

KEYS = [*SERIES, "step"]


def summed(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """Return the keys, units, revenue and count of `rows`, with price, cost and instruments weighted by units sold."""
    action = "Netted against the period's sales, and then against the latest before. They do not affect the price."
    ledger.note("returns", rows[rows["units"] < 0], action)
    groups = rows.groupby(KEYS)
    group = groups.ngroup().to_numpy()
    sales = groups.agg(
        units=("units", "sum"),
        revenue=("revenue", "sum"),
        rows=("line", "size"),
        table=("table", "first"),
        line=("line", "first"),
    ).reset_index()
    action = "Units are added, and price and cost are weighted by them."
    ledger.note("several rows in a period", rows[sales["rows"].to_numpy()[group] > 1], action)

    # A row of no units gives the price only where nothing sold, and a return never does.
    weight = np.select([rows["units"] > 0, rows["units"] == 0], [rows["units"], 1e-12])
    for name in rows.filter(regex="^(price|cost|instrument .*)$"):
        known = weight * rows[name].notna().to_numpy()
        total = np.bincount(group, known)
        sales[name] = (np.bincount(group, known * rows[name].fillna(0)) / np.where(total > 0, total, np.nan)).round(8)
    for name in rows.filter(regex="^promotion "):
        sales[name] = groups[name].max().to_numpy()
    sales["units"] = sales["units"].round(9)
    sales = _netted(sales, ledger)
    return sales.assign(revenue=sales["revenue"].round(8)).drop(columns=["table", "line"])


def _netted(sales: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """Take what a period's returns exceed its sales by from the periods before, the latest first."""
    units, revenue = sales["units"].to_numpy(copy=True), sales["revenue"].to_numpy(copy=True)
    series = sales.groupby(SERIES).ngroup().to_numpy()
    for row in np.flatnonzero(units < 0):
        refund, earlier = revenue[row] / units[row], row - 1
        while units[row] < 0 and earlier >= 0 and series[earlier] == series[row]:
            moved = min(max(units[earlier], 0), -units[row])
            units[[earlier, row]] = (units[[earlier, row]] + [-moved, moved]).round(9)
            revenue[[earlier, row]] += [-moved * refund, moved * refund]
            earlier -= 1
            if units[earlier + 1] == 0 and earlier >= 0 and series[earlier] == series[row]:
                # The refund was at another price than this period's, so the rest of it is of an earlier one.
                revenue[[earlier, earlier + 1]] = revenue[earlier] + revenue[earlier + 1], 0
    sales = sales.assign(units=units, revenue=revenue)
    if (unmatched := units < 0).any():
        action = "Returns of more than the export shows to have been sold are left out."
        ledger.subtract(sales[unmatched].assign(rows=0), "returns of earlier sales", action)
        sales.loc[unmatched, ["units", "revenue"]] = 0.0
    return sales
