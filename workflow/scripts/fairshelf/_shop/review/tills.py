"""What the tills say of each listed price. The sales come a few whole products at a time, as `shelf_sales` has them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairshelf._numerics.gaps import ratio
from fairshelf._shop.names import SERIES
from fairshelf._shop.periods import period_labels
from fairshelf._shop.prices.tax import before_tax
from fairshelf._shop.review.frames import OBSERVED

DEAL_BELOW = 0.95
"""A period in which less than this share of the shelf price was paid is a deal's. Coupons take off less."""
RECENT_SALES = 4
"""The shelf price is looked for in this many of a row's last periods with a sale. Few deals last longer."""
PERIODS_BEFORE = 26
"""Where a list does not say what it expected, the mean of up to this many periods before it stands in."""


@dataclass(frozen=True)
class Observed:
    rows: pd.DataFrame
    """`OBSERVED`, with the list's index."""
    takings: np.ndarray
    """The listed products' revenue in each whole period, before the list and since."""


class SalesInTurn:
    """Hands out the parts of `shelf_sales` to a list whose own parts come in the order of their products too."""

    def __init__(self, parts: Iterable[pd.DataFrame]) -> None:
        self._parts = iter(parts)
        self._held = next(self._parts)

    def up_to(self, product: str) -> Iterator[pd.DataFrame]:
        """Yield the parts that reach to a product. The last of them is yielded again by the next call."""
        yield self._held
        while self._held.empty or self._held["product"].iloc[-1] < product:
            following = next(self._parts, None)
            if following is None:
                return
            self._held = following
            yield following


def whole_periods(calendar: pd.DataFrame, unit: str) -> pd.Index:
    """Return those in which the shop traded, as `shelf_sales` names them."""
    return pd.Index(period_labels(calendar, unit)[calendar["sold"] & ~calendar["part"]])


def listed_sales(
    sales: pd.DataFrame,
    listed: pd.DataFrame,
    periods: pd.Index,
    revenue_has_tax: bool,
    history: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Return the listed products' sales in those periods, each with its `row` in the list, `step` and `profit`.

    Their `price` is the shelf's where the export shows that, and their `revenue` is before tax. A book's `history`
    gives each sale the cost and tax of its time, and adds `approved_price`, `replaced_price` and two flags: whether
    the book's last price was up by then (`is_at_last_price`), and whether nothing has changed since (`is_latest`).
    """
    store = sales["store"]
    if store.hasnans:
        store = store.astype("category").cat.add_categories("").fillna("")
    keys = pd.MultiIndex.from_arrays([store, sales["product"]])
    row = pd.MultiIndex.from_frame(listed[SERIES].fillna("")).get_indexer(keys)
    step = periods.get_indexer(sales["period"])
    sales = sales.assign(row=row, step=step)[(row >= 0) & (step >= 0)]
    if history is None:
        as_listed = listed[["cost", "tax_rate"]].iloc[sales["row"]].set_axis(sales.index)
    else:
        as_listed = _at_the_time(history, sales, len(periods))
        sales = sales.assign(
            approved_price=as_listed["price"],
            replaced_price=as_listed["replaced_price"],
            is_at_last_price=sales["step"] >= listed["price_from"].to_numpy()[sales["row"]],
            is_latest=sales["step"] >= history.groupby("row")["step"].last().to_numpy()[sales["row"]],
        )
    revenue = before_tax(sales["revenue"], as_listed) if revenue_has_tax else sales["revenue"]
    profit = revenue - sales["units"] * sales["cost"].fillna(as_listed["cost"])
    regular_profit = revenue - sales["units"] * as_listed["cost"]
    paid = sales.get("shelf_price", sales["price"])
    return sales.assign(price=paid, revenue=revenue, profit=profit, regular_profit=regular_profit)


def _at_the_time(history: pd.DataFrame, sales: pd.DataFrame, periods: int) -> pd.DataFrame:
    """Return the line of `HISTORY` that held at each sale. A sale from before its row's first line takes that."""
    width = periods + 2  # A step runs from -1 to `periods`.
    keys = (history["row"] * width + history["step"]).to_numpy()
    place = np.searchsorted(keys, sales["row"] * width + sales["step"], side="right") - 1
    first_of_row = np.searchsorted(history["row"], sales["row"])
    return history.iloc[np.maximum(place, first_of_row)].set_axis(sales.index)


def observe(
    parts: Iterable[pd.DataFrame],
    listed: pd.DataFrame,
    periods: pd.Index,
    first: int,
    revenue_has_tax: bool,
    history: pd.DataFrame | None = None,
) -> Observed:
    """`periods` are the whole ones, and the list began with the one at `first`. `history` is a book's `HISTORY`."""
    found = []
    takings = np.zeros(len(periods))
    for part in parts:
        sales = listed_sales(part, listed, periods, revenue_has_tax, history)
        takings += np.bincount(sales["step"], sales["revenue"], len(periods))
        found.append(_by_row(sales, listed, first, len(periods)))
    rows = pd.concat(found).reindex(listed.index)
    unsold_with_a_cost = rows["units"].isna() & listed["cost"].notna()
    rows["profit"] = rows["profit"].mask(unsold_with_a_cost, 0)
    rows["regular_profit"] = rows["regular_profit"].where(listed["cost"].notna())
    return Observed(OBSERVED.select(rows.fillna({"units": 0, "revenue": 0, "units_before": 0})), takings)


def _by_row(sales: pd.DataFrame, listed: pd.DataFrame, first: int, end: int) -> pd.DataFrame:
    since = sales[sales["step"] >= first]
    periods_before = min(first, PERIODS_BEFORE)
    before = sales[sales["step"].between(first - periods_before, first - 1)]
    # What was paid under an earlier approval says nothing of today's tag, or of today's cost.
    at_last_price = since[since["is_at_last_price"]] if "is_at_last_price" in since else since
    at_last_cost = since[since["is_latest"]] if "is_latest" in since else since
    recently_paid = at_last_price.dropna(subset="price").groupby("row").tail(RECENT_SALES).groupby("row")["price"]
    rows = since.groupby("row")[["units", "revenue", "profit"]].sum(min_count=1).reindex(sales["row"].unique())
    rows["last_paid"] = recently_paid.last()
    rows["highest_paid"] = recently_paid.max()
    rows["last_cost"] = at_last_cost[~_is_on_deal(at_last_cost, listed)].groupby("row")["cost"].last()
    rows["units_before"] = before.groupby("row")["units"].sum() / periods_before
    return rows.join(_without_deals(since, listed.loc[rows.index], first, end))


def _is_on_deal(since: pd.DataFrame, listed: pd.DataFrame) -> pd.Series:
    """A store that never put the listed price up is judged by its own highest.

    A book's price may stand for one period only, which has no highest. There, the tag that it replaced is no deal.
    """
    if "approved_price" in since:
        is_at_old_tag = (since["price"] / since["replaced_price"]).between(DEAL_BELOW, 1 / DEAL_BELOW)
        return (since["price"] < DEAL_BELOW * since["approved_price"]) & ~is_at_old_tag
    highest_paid = since.groupby("row")["price"].transform("max")
    return since["price"] < DEAL_BELOW * np.minimum(listed["price"].loc[since["row"]].to_numpy(), highest_paid)


def _without_deals(since: pd.DataFrame, listed: pd.DataFrame, first: int, end: int) -> pd.DataFrame:
    """Return the mean units and revenue of the periods with no deal. The period after a deal is left out too."""
    row = listed.index.get_indexer(since["row"])
    period = since["step"].to_numpy() - first

    def by_row_and_period(values: pd.Series) -> np.ndarray:
        table = np.zeros((len(listed), end - first))
        table[row, period] = values
        return table

    def over_stores(table: np.ndarray) -> np.ndarray:
        return pd.DataFrame(table).groupby(listed["product"].to_numpy()).transform("sum").to_numpy()

    sold_on_deal = by_row_and_period(_is_on_deal(since, listed))
    sold = by_row_and_period(since["price"].notna())
    # A store that sold none had the deal if most of the others did.
    on_deal = (sold_on_deal > 0) | (2 * over_stores(sold_on_deal) > over_stores(sold))
    after_deal = np.pad(on_deal, ((0, 0), (1, 0)))[:, :-1]
    is_regular = ~on_deal & ~after_deal

    means = {}
    for measure, column in {"units": "units", "revenue": "revenue", "profit": "regular_profit"}.items():
        total = (by_row_and_period(since[column]) * is_regular).sum(axis=1)
        means[f"regular_{measure}"] = ratio(total, is_regular.sum(axis=1), np.nan)
    return pd.DataFrame(means, listed.index)
