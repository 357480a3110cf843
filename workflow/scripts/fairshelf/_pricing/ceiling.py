"""The fairness ceiling: a price may not outrun the consumer price index."""

from typing import TypeVar

import numpy as np
import pandas as pd

from fairshelf import _months
from fairshelf._study.panel import Panel

Values = TypeVar("Values", np.ndarray, pd.Series)


def ceiling(anchor_price: Values, anchor_cpi: Values, cpi: Values) -> Values:
    """Grow the anchor's price by the CPI since."""
    return anchor_price * (cpi / anchor_cpi)


def of_panel(panel: Panel, anchor: str, first: int) -> np.ndarray:
    """Return the ceilings from month `first` on, by model, month and product."""
    cpi = panel.cpi[..., None]
    if anchor == "previous_month":
        return ceiling(panel.prices[:, first - 1 : -1], cpi[:, first - 1 : -1], cpi[:, first:])
    return ceiling(panel.base_prices[:, None], panel.base_cpi[:, None, None], cpi[:, first:])


def of_rows(observed: pd.DataFrame, anchor: str, base_month: str) -> pd.DataFrame:
    """Add the ceiling to rows of region, product, period, price and cpi. Rows whose anchor has no data are left out."""
    if anchor == "previous_month":
        following = {month: _months.shift(month, 1) for month in observed["period"].unique()}
        anchors = observed.assign(period=observed["period"].map(following))
    else:
        anchors = observed[observed["period"] == base_month].drop(columns="period")
    rows = observed.merge(anchors.rename(columns={"price": "anchor_price", "cpi": "anchor_cpi"}))
    return rows.assign(ceiling=ceiling(rows["anchor_price"], rows["anchor_cpi"], rows["cpi"]))
