"""Actual prices against their ceilings."""

import pandas as pd

from fairshelf import _months
from fairshelf._numerics.ceiling import ceiling
from fairshelf._tables import in_order


def _excess(value: pd.Series, limit: pd.Series) -> pd.Series:
    return 100 * (value / limit - 1)


def fairness(observed: pd.DataFrame, anchor: str, base_month: str) -> pd.DataFrame:
    """`observed` has region, product, period, price, cpi and is_food. Rows whose anchor has no data are left out."""
    if anchor == "previous_month":
        following = {month: _months.shift(month, 1) for month in observed["period"].unique()}
        anchors = observed.assign(period=observed["period"].map(following))
    else:
        anchors = observed[observed["period"] == base_month].drop(columns="period")
    rows = observed.merge(anchors.rename(columns={"price": "anchor_price", "cpi": "anchor_cpi"}))
    table = rows[["region", "product", "period"]].assign(actual_price=rows["price"])
    table["ceiling"] = ceiling(rows["anchor_price"], rows["anchor_cpi"], rows["cpi"])
    table["excess_pct"] = _excess(table["actual_price"], table["ceiling"])
    table["is_food"] = rows["is_food"]
    return in_order(table, "period")


def outrun(fair: pd.DataFrame) -> pd.DataFrame:
    """Rank each region's foods by their mean excess over its last 12 months, which evens out the seasons."""
    newest_first = fair[["region", "period"]].drop_duplicates().sort_values("period", ascending=False)
    recent = fair.merge(newest_first.groupby("region").head(12)).sort_values("period")
    table = (
        recent.assign(above=recent["excess_pct"] > 1e-9)
        .groupby(["region", "product", "is_food"], as_index=False)
        .agg(
            first_period=("period", "first"),
            period=("period", "last"),
            actual_price=("actual_price", "mean"),
            ceiling=("ceiling", "mean"),
            excess_pct=("excess_pct", "mean"),
            latest_excess_pct=("excess_pct", "last"),
            months_above=("above", "sum"),
        )
    )
    foods = table[table["is_food"]].groupby("region")
    table["rank"] = foods["excess_pct"].rank(ascending=False, method="min").astype("Int64")
    return table.sort_values(["region", "excess_pct", "product"], ascending=[True, False, True], ignore_index=True)


def basket_cost(fair: pd.DataFrame, baskets: pd.DataFrame) -> pd.DataFrame:
    """Cost each basket in the months in which all its products have a price."""
    rows = baskets.assign(products=baskets.groupby(["region", "basket"])["product"].transform("size")).merge(fair)
    rows = rows.assign(cost=rows["weight"] * rows["actual_price"], ceiling=rows["weight"] * rows["ceiling"])
    table = rows.groupby(["region", "basket", "period", "products"], as_index=False).agg(
        priced=("product", "size"), is_food=("is_food", "all"), cost=("cost", "sum"), ceiling=("ceiling", "sum")
    )
    table = table[table["priced"] == table["products"]].drop(columns="priced")
    return in_order(table.assign(excess_pct=_excess(table["cost"], table["ceiling"])), "period")
