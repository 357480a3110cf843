"""Finds the products whose sales show no shelf price. See "Products with no price" in docs/shop-data.md."""

import numpy as np
import pandas as pd

from fairshelf._shop.read.sales.sequence import neighbour

RECENT_LINES = 20
"""A key is judged by its latest lines in each store, over which a shelf price seldom changes twice."""
MAX_COMMONEST_SHARE = 0.4
"""A key that takes any amount has no price on more than this share of them."""
MIN_AMOUNTS = 5
MIN_MOVE = 0.12
"""It has at least so many amounts, and its median move from one line to the next is at least this, in logs."""
MIN_WILD_AMOUNTS = 3
MIN_WILD_MOVE = 0.4
"""Fewer amounts will do with larger moves. Weighed goods and daily sums need those too, as produce moves a lot."""
HIDDEN_BY_ADD_ONS = "every sale has add-ons, which hide its price"


def open_prices(plain: pd.DataFrame, are_single: bool) -> pd.Series:
    """Return, by product, the reason for each that takes any amount. `plain` is from `plain_lines`."""
    sold = plain[plain["units"] > 0]
    lines = sold[sold.groupby("series").cumcount(ascending=False) < RECENT_LINES]
    price, series = lines["shelf_price"], lines["series"]
    at_this_price = price.groupby([series, price]).transform("size")
    described = lines.assign(
        move=np.log(price / neighbour(price, series, -1)).abs(),
        commonest_share=at_this_price.groupby(series).transform("max") / price.groupby(series).transform("size"),
        is_counted=(lines["units"] == lines["units"].round()) & are_single,
    )
    keys = described.groupby("product").agg(
        move=("move", "median"),
        moves=("move", "count"),
        commonest_share=("commonest_share", "mean"),
        is_counted=("is_counted", "all"),
        amounts=("shelf_price", "nunique"),
        lowest=("shelf_price", "min"),
        highest=("shelf_price", "max"),
    )
    amounts = np.minimum(keys["amounts"], keys["moves"] + 1)
    has_many = amounts >= MIN_AMOUNTS
    is_wild = keys["move"] >= MIN_WILD_MOVE
    if_counted = (has_many & (keys["move"] >= MIN_MOVE)) | ((amounts >= MIN_WILD_AMOUNTS) & is_wild)
    is_open = if_counted.where(keys["is_counted"], has_many & is_wild) & (
        keys["commonest_share"] <= MAX_COMMONEST_SHARE
    )
    reasons = {
        key.Index: f"it has an open price: its latest sales were at {key.amounts} amounts, "
        f"from {key.lowest:.2f} to {key.highest:.2f}"
        for key in keys[is_open.astype(bool)].itertuples()
    }
    return pd.Series(reasons, dtype="str")
