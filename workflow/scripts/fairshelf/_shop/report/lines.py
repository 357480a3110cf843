"""The lines of the page's table. A line is a product in those stores of a zone that have the same prices for it."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fairshelf._shop.report.decisions import in_order_of_need
from fairshelf._shop.report.wording import labels

MOST_LINES = 60_000
"""A page with more would be slow to open. Those that sell least are left off."""
_OF_ONE_STORE = [
    "store",
    "product",
    "category",
    "current_price",
    "price",
    "change_pct",
    "ceiling",
    "reason",
    "attention",
    "price_step",
    "tax_rate",
    "cost",
    "cost_source",
    "index_ceiling",
    "excess_from_cost",
    "current_excess_from_margin",
]


def lines_of(listed: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Return the figures of one of each line's stores, with its `label`, its `stores`, and sums over them.

    The sums are the `change` in the measure, the `bill`, and the count of `prices`.
    """
    arm = ["arm"] if "arm" in listed else []
    rows = listed[[*_OF_ONE_STORE, "zone", "name", "margin_pct", "bill_now", "bill_change", f"{measure}_change", *arm]]
    rows = in_order_of_need(rows).assign(label=labels(rows), store=rows["store"].fillna(""))
    groups = rows.groupby(["zone", "product", "current_price", "price", *arm], dropna=False, sort=False)
    # The store with the lowest ceiling is the one that explains the price.
    lines = rows.loc[groups["ceiling"].idxmin(), [*_OF_ONE_STORE, "label"]].reset_index(drop=True)
    sums = groups.agg(change=(f"{measure}_change", "sum"), bill=("bill_now", "sum"), prices=("store", "size"))
    lines = lines.join(sums.reset_index(drop=True))
    lines["stores"] = _joined_stores(rows["store"], groups.ngroup())
    return foremost(lines, MOST_LINES).sort_index().reset_index(drop=True)


def foremost(lines: pd.DataFrame, most: int) -> pd.DataFrame:
    """Return the lines that need a decision, and then those that sell most."""
    ranked = lines.assign(has_note=lines["attention"].notna())
    return lines.loc[ranked.nlargest(most, ["has_note", "bill"]).index]


def _joined_stores(stores: pd.Series, line: pd.Series) -> pd.Series:
    """Return each line's stores, one to a line of text. Pandas would take seconds over a chain's."""
    in_order = pa.array(stores.iloc[line.argsort(kind="stable")].tolist())
    starts = np.append(0, np.bincount(line).cumsum())
    return pc.binary_join(pa.ListArray.from_arrays(starts, in_order), "\n").to_pandas()
