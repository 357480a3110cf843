"""The paper's four metrics, and its comparison tables."""

import numpy as np
import pandas as pd

from fairshelf._tables import KEYS, in_order

METRICS = ["mae", "rmse", "mape", "pct_change"]
_RUN = ["region", "scope", "basis", "solver", "basket"]


def metrics(rows: pd.DataFrame, keys: list[str], value: str, actual: str) -> pd.DataFrame:
    """Compare `value` with `actual` over the months of each key."""
    error = rows[value] - rows[actual]
    percent = 100 * error / rows[actual]
    terms = rows[keys].assign(mae=error.abs(), rmse=error**2, mape=percent.abs(), pct_change=percent)
    means = terms.groupby(keys, dropna=False, as_index=False).mean()
    return means.assign(rmse=np.sqrt(means["rmse"]))


def by_model(recommendations: pd.DataFrame) -> pd.DataFrame:
    """Return one row for each model and month. A basket's prices are summed, one unit of each."""
    rows = recommendations.assign(product=recommendations["product"].where(recommendations["scope"] == "single"))
    summed = dict.fromkeys(["actual_price", "ceiling", "price"], "sum")
    shared = dict.fromkeys(["actual_sales", "forecast", "sales", "status"], "first")
    return rows.groupby([*_RUN, "product", "period"], dropna=False, as_index=False).agg(summed | shared)


def forecast_accuracy(forecasts: pd.DataFrame) -> pd.DataFrame:
    return in_order(metrics(forecasts, ["model", *KEYS], "forecast", "actual_sales"))


def baseline_comparison(accuracy: pd.DataFrame) -> pd.DataFrame:
    """The paper's Table 5. A single-product line is the mean of the products' metrics."""
    keys = ["region", "model", "scope", "basis", "basket"]
    return in_order(accuracy.groupby(keys, dropna=False, as_index=False)[METRICS].mean())


def price_metrics(recommendations: pd.DataFrame) -> pd.DataFrame:
    """The paper's Table 3."""
    return in_order(metrics(recommendations, [*_RUN, "product"], "price", "actual_price"))


def sales_metrics(recommendations: pd.DataFrame) -> pd.DataFrame:
    """The paper's Table 4. The forecast itself has no solver."""
    solved = by_model(recommendations)
    unsolved = solved.drop_duplicates([*KEYS, "period"])
    rows = pd.concat([unsolved.assign(solver=None, sales=unsolved["forecast"]).astype({"solver": "str"}), solved])
    each = metrics(rows, [*_RUN, "product"], "sales", "actual_sales")
    each["pct_vs_forecast"] = metrics(rows, [*_RUN, "product"], "sales", "forecast")["pct_change"]
    return in_order(each.groupby(_RUN, dropna=False, as_index=False)[[*METRICS, "pct_vs_forecast"]].mean())


def placed(priced: pd.DataFrame, baskets: pd.DataFrame) -> pd.DataFrame:
    """Return a basket's mean cost and sales for each solver, and for the actual prices with the forecast at them."""
    rows = priced.merge(baskets, on=["region", "basket", "product"]).rename(columns={"solver": "kind"})
    actual = rows.drop_duplicates([*KEYS, "period"])
    rows = pd.concat([rows, actual.assign(kind="actual", price=actual["actual_price"], sales=actual["forecast"])])
    keys = ["region", "basis", "basket", "kind"]
    monthly = rows.assign(basket_cost=rows["price"] * rows["weight"]).groupby([*keys, "period"])
    return monthly.agg({"basket_cost": "sum", "sales": "first"}).groupby(keys).mean().reset_index()


def frontier(traced: pd.DataFrame, points: list[pd.DataFrame]) -> pd.DataFrame:
    keys = ["region", "basis", "basket", "kind", "budget"]
    rows = pd.concat([traced.reindex(columns=[*keys, "basket_cost", "sales"]), *points])
    return in_order(rows.drop_duplicates(keys), "kind", "budget")
