"""The entry to `sales/`: from the exports' lines to the sales of each period."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._errors import InputError, some
from fairshelf._settings.shelf_reading import Export
from fairshelf._shop.names import SERIES
from fairshelf._shop.read.frames import PUBLIC_SALES, SOLD
from fairshelf._shop.read.ledger import Ledger
from fairshelf._shop.read.lines.exports import Lines
from fairshelf._shop.read.sales.calendar import Periods, daily_takings, periods_of
from fairshelf._shop.read.sales.cleaning import sales_lines
from fairshelf._shop.read.sales.sums import starts_a_series, summed
from fairshelf._shop.read.spool import Parts

_LABELS = ["name", "category"]


@dataclass(frozen=True)
class SalesByPeriod:
    sales: Parts
    periods: Periods
    sold: pd.DataFrame
    """`SOLD`, by store and product."""
    stores: pd.Index
    """The categories of the sales' column of stores."""
    last_day: pd.Timestamp
    """The date of the last line that counts. In a file of weeks or months it is that period's own date."""
    former_names: dict[str, dict[str, str]]
    revenue_has_tax: bool
    """These two are as `ShopFacts` has them."""


def sales_by_period(
    read: Lines, export: Export, first_month: str, ledger: Ledger, scratch: Path | None
) -> SalesByPeriod:
    """The lines are gone through twice, since the periods depend on all of them. `first_month` is the CPI's."""
    counted = sales_lines(read.parts, export, first_month, ledger, scratch)
    lines = Parts(scratch)
    takings = []
    names = []
    any_sold = False
    for number, rows in enumerate(rows for rows in counted if len(rows)):
        takings.append(daily_takings(rows))
        names.append(latest_names(rows))
        lines.add(number, rows.drop(columns=["name", "category"]))
        any_sold |= (rows["units"] > 0).any()
    if not any_sold:
        raise InputError(f"{some(ledger.tables, 3)}: no row has both units and a price above zero.")
    periods = periods_of(pd.concat(takings, ignore_index=True), lines, export.period, ledger)

    sales = Parts(scratch)
    series = []
    for number, rows in enumerate(lines):
        sums = summed(periods.with_steps(rows, ledger), ledger)
        if len(sums):
            sales.add(number, sums)
            starts = starts_a_series(sums)
            series.append(sums.loc[starts, SERIES].assign(revenue=np.bincount(starts.cumsum() - 1, sums["revenue"])))
    sold = pd.concat(series)
    stores = sold["store"].cat.categories
    sold = sold.astype(dict.fromkeys(SERIES, "str")).sort_values(SERIES, ignore_index=True)
    sold = sold.join(pd.concat(names), on="product").reindex(columns=SOLD.names).astype(SOLD.empty().dtypes)
    last_day = periods.step_of_date.index.max()
    return SalesByPeriod(sales, periods, sold, stores, last_day, {"store": {}, "product": {}}, export.tax.included)


def public_sales(parts: Parts, calendar: pd.DataFrame, labels: pd.Series) -> Iterator[pd.DataFrame]:
    """Yield `PUBLIC_SALES`. `labels` name the periods."""
    return (_public_sales(part, calendar, labels) for part in parts)


def _public_sales(sales: pd.DataFrame, calendar: pd.DataFrame, labels: pd.Series) -> pd.DataFrame:
    sales = sales[(sales["units"] != 0) | (sales["revenue"].round(6) != 0)]
    store = sales["store"]
    table = sales.assign(
        period=pd.Categorical.from_codes(sales["step"], labels),
        store=store.cat.remove_categories("") if "" in store.cat.categories else store,
        cost=sales.get("cost", np.nan),
        part_period=calendar["part"].to_numpy()[sales["step"]],
    )
    return PUBLIC_SALES.select(table)


def latest_names(lines: pd.DataFrame) -> pd.DataFrame:
    """Return, by product, the name and category on the latest line that has one."""
    latest = {}
    for label in _LABELS:
        labelled = lines.loc[(lines[label] != "").to_numpy(), ["product", label, "date"]]
        last_used = labelled.groupby(["product", label], as_index=False, sort=False).max()
        last_used = last_used.astype({"product": "str", label: "str"}).sort_values(["date", label])
        latest[label] = last_used.groupby("product")[label].last()
    return pd.DataFrame(latest)
