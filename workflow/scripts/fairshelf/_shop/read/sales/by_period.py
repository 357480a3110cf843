"""The entry to `sales/`: from the exports' lines to the sales of each period."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._errors import InputError, some
from fairshelf._settings.shelf_reading import Export
from fairshelf._shop.names import SERIES
from fairshelf._shop.read.frames import PUBLIC_SALES, SOLD
from fairshelf._shop.read.ledger import Ledger
from fairshelf._shop.read.lines.exports import Lines
from fairshelf._shop.read.sales.amounts import Conventions
from fairshelf._shop.read.sales.calendar import Periods, daily_takings, periods_of
from fairshelf._shop.read.sales.cleaning import sales_lines
from fairshelf._shop.read.sales.line_kind import line_kind
from fairshelf._shop.read.sales.series import sums_and_series
from fairshelf._shop.read.sales.stray_dates import stray_dates
from fairshelf._shop.read.sales.turnover import note_turnover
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
    first_part = next(read.parts)
    till = Conventions.of(first_part, export)
    parts = chain([first_part], read.parts)
    del first_part
    lines, takings, names = _held(sales_lines(parts, till, export, first_month, ledger, scratch), ledger, scratch)

    strays = stray_dates(takings)
    takings = takings[~takings["date"].isin(strays)]
    periods = periods_of(takings, (rows[~rows["date"].isin(strays)] for rows in lines), export.period, ledger)
    kind = line_kind(lines, export) if periods.export_unit == "day" else None

    sales = Parts(scratch)
    series = []
    for number, rows in enumerate(lines):
        rows = _without_strays(rows, strays, ledger)
        if len(rows):
            sums, described = sums_and_series(periods.with_steps(rows, ledger), kind, ledger)
            if len(sums):
                sales.add(number, sums)
                series.append(described)
    sold = pd.concat(series)
    stores = sold["store"].cat.categories
    sold = sold.astype(dict.fromkeys(SERIES, "str")).sort_values(SERIES, ignore_index=True)
    for column in SERIES:
        note_turnover(sold, column, periods.calendar["date"], ledger)
    sold = sold.join(names, on="product").join(read.keys, on="product")
    return SalesByPeriod(
        sales=sales,
        periods=periods,
        sold=sold.reindex(columns=SOLD.names).astype(SOLD.empty().dtypes),
        stores=stores,
        last_day=periods.step_of_date.index.max(),
        former_names=read.former_names,
        revenue_has_tax=till.tax_included and till.tax_in_sales,
    )


def _held(
    counted: Iterable[pd.DataFrame], ledger: Ledger, scratch: Path | None
) -> tuple[Parts, pd.DataFrame, pd.DataFrame]:
    """Put the lines on disk, and return them with their daily takings and their products' latest names."""
    lines = Parts(scratch)
    takings = []
    names = []
    any_sold = False
    for number, rows in enumerate(rows for rows in counted if len(rows)):
        takings.append(daily_takings(rows))
        names.append(latest_names(rows))
        lines.add(number, rows.drop(columns=_LABELS))
        any_sold |= (rows["units"] > 0).any()
    if not any_sold:
        raise InputError(f"{some(ledger.tables, 3)}: no row has both units and a price above zero.")
    return lines, pd.concat(takings, ignore_index=True), pd.concat(names)


def _without_strays(rows: pd.DataFrame, strays: pd.DatetimeIndex, ledger: Ledger) -> pd.DataFrame:
    if strays.empty:
        return rows
    is_stray = rows["date"].isin(strays)
    action = "A date that stands so far from the others is taken for a slip, and left out. Correct it in the export."
    ledger.name_lines("stray date", rows[is_stray], action, lambda line: f"{line.product} on {line.date:%Y-%m-%d}")
    return ledger.leave_out(rows, is_stray, "stray date", action)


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
