"""Where each product stands in each store: its current price, its cost and its ceiling."""

import numpy as np
import pandas as pd

from fairshelf._errors import InputError
from fairshelf._numerics.ceiling import ceiling
from fairshelf._settings.shelf import BasePeriod
from fairshelf._shop.data import ShopData
from fairshelf._shop.names import SERIES

QUARTER = pd.Timedelta(weeks=13)
"""A later product's first weeks."""


def standing_of(shop: ShopData, base: BasePeriod) -> pd.DataFrame:
    """Return a row for each store and product."""
    sales, calendar = shop.sales.dropna(subset="price"), shop.calendar
    dates = calendar["date"]
    rows = sales.assign(date=dates.to_numpy()[sales["step"]], cpi=calendar["cpi"].to_numpy()[sales["step"]])
    regular = (rows.filter(regex="^promotion ") == 0).all(axis=1)
    ever_regular = regular.groupby([rows[key] for key in SERIES]).transform("any")
    usual = rows[regular | ~ever_regular]

    start = pd.Timestamp(base.start) if base.start else dates.iloc[0]
    end = pd.Period(base.end).end_time if base.end else start + pd.DateOffset(years=1, days=-1)
    if not rows["date"].between(start, end).any():
        raise InputError(
            f"shelf.base_period: no sales fall in {start:%Y-%m-%d} to {end:%Y-%m-%d}. "
            f"The data run from {dates.iloc[0]:%Y-%m-%d} to {dates.iloc[-2]:%Y-%m-%d}."
        )
    in_base = usual["date"].between(start, end)
    has_base = in_base.groupby([usual[key] for key in SERIES]).transform("any")
    first_weeks = usual["date"] < usual.groupby(SERIES)["date"].transform("min") + QUARTER
    anchors = usual[in_base | (~has_base & first_weeks)].groupby(SERIES).agg({"price": "median", "cpi": "mean"})

    table = pd.DataFrame({"current_price": usual.groupby(SERIES)["price"].last()})
    table["base_price"] = anchors["price"]
    table["ceiling"] = ceiling(anchors["price"], anchors["cpi"], calendar["cpi"].iloc[-1]).round(8)
    table["cost"] = rows.groupby(SERIES)["cost"].last() if "cost" in rows else np.nan
    table["always_promoted"] = ~regular.groupby([rows[key] for key in SERIES]).any()
    last_sale = rows[rows["units"] > 0].groupby(SERIES)["date"].max()
    table["weeks_unsold"] = (dates.iloc[-2] - last_sale).dt.days / 7
    seen = rows.groupby("product")["price"].agg(lowest_seen="min", highest_seen="max")
    given = shop.items.set_index(SERIES)
    for name in ("current_price", "cost"):
        table[name] = given[name].fillna(table[name])
    table = table.join(given[["name", "category"]]).reset_index().join(seen, on="product")
    table["lowest_seen"] = table[["lowest_seen", "current_price"]].min(axis=1)
    table["highest_seen"] = table[["highest_seen", "current_price"]].max(axis=1)
    return table
