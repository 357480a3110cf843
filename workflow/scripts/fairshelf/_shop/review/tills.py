"""What the tills say of each listed price. The sales come a few whole products at a time, as `shelf_sales` has them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairshelf._numerics.gaps import ratio
from fairshelf._shop.data import labels_of
from fairshelf._shop.names import SERIES

DEAL = 0.95
"""A period in which less than this share of the shelf price was paid is a deal's."""
LAST_SALES, LOOK_BACK = 4, 26


@dataclass(frozen=True)
class Seen:
    rows: pd.DataFrame
    """By row of the list, since it began: `units`, `revenue`, `profit`, the `last` price paid, and the `top` of the
    last few. `plain_units` and `plain_revenue` are the means of the periods with no deal, and `units_before` that of
    the periods before."""
    takings: np.ndarray
    """The listed products' revenue in each whole period, before and since."""


def whole_periods(calendar: pd.DataFrame, unit: str) -> pd.Index:
    """Return those in which the shop traded, as `shelf_sales` names them."""
    return pd.Index(labels_of(calendar, unit)[calendar["sold"] & ~calendar["part"]])


def placed(sales: pd.DataFrame, listed: pd.DataFrame, periods: pd.Index) -> pd.DataFrame:
    """Return the listed products' sales in those periods, each with its `row` in the list, `step` and `profit`."""
    store = (
        sales["store"].astype("category").cat.add_categories("").fillna("")
        if sales["store"].hasnans
        else sales["store"]
    )
    row = pd.MultiIndex.from_frame(listed[SERIES].fillna("")).get_indexer(
        pd.MultiIndex.from_arrays([store, sales["product"]])
    )
    step = periods.get_indexer(sales["period"])
    sales = sales.assign(row=row, step=step)[(row >= 0) & (step >= 0)]
    cost = np.where(sales["cost"].isna(), listed["cost"].to_numpy()[sales["row"]], sales["cost"])
    return sales.assign(profit=sales["revenue"] - sales["units"] * cost)


def seen_of(parts: Iterable[pd.DataFrame], listed: pd.DataFrame, periods: pd.Index, first: int) -> Seen:
    """`periods` are the whole ones, and the list began with the one at `first`."""
    found, takings, back = [], np.zeros(len(periods)), min(first, LOOK_BACK)
    for sales in (placed(part, listed, periods) for part in parts):
        takings += np.bincount(sales["step"], sales["revenue"], len(periods))
        since, before = sales[sales["step"] >= first], sales[sales["step"].between(first - back, first - 1)]
        rows = since.groupby("row")[["units", "revenue", "profit"]].sum(min_count=1).reindex(sales["row"].unique())
        paid = since.dropna(subset="price").groupby("row").tail(LAST_SALES).groupby("row")["price"]
        rows = rows.assign(last=paid.last(), top=paid.max(), units_before=before.groupby("row")["units"].sum() / back)
        found.append(rows.join(_without_deals(since, listed.loc[rows.index], first, len(periods))))
    rows = pd.concat(found).reindex(listed.index)
    sold = rows["units"].notna()
    rows["profit"] = rows["profit"].where(sold, 0 * listed["cost"])
    return Seen(rows.fillna({"units": 0, "revenue": 0, "units_before": 0}), takings)


def _without_deals(since: pd.DataFrame, listed: pd.DataFrame, first: int, end: int) -> pd.DataFrame:
    """A store that sold none had the deal if most of the others did. The period after a deal is left out too."""
    cells = listed.index.get_indexer(since["row"]), since["step"].to_numpy() - first
    units, revenue, deal, priced = np.zeros((4, len(listed), end - first))
    units[cells], revenue[cells], priced[cells] = since["units"], since["revenue"], since["price"].notna()
    tags = np.minimum(listed["price"].to_numpy()[cells[0]], since.groupby("row")["price"].transform("max").to_numpy())
    deal[cells] = since["price"].to_numpy() < DEAL * tags
    deals, stores = (
        pd.DataFrame(each).groupby(listed["product"].to_numpy()).transform("sum") for each in (deal, priced)
    )
    on_deal = (deal > 0) | (2 * deals > stores).to_numpy(bool)
    plain = ~on_deal & ~np.pad(on_deal, ((0, 0), (1, 0)))[:, :-1]
    means = {
        f"plain_{name}": ratio((each * plain).sum(axis=1), plain.sum(axis=1), np.nan)
        for name, each in (("units", units), ("revenue", revenue))
    }
    return pd.DataFrame(means, listed.index)
