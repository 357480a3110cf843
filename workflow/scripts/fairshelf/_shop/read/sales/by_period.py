"""The entry to `sales/`: from the exports' lines to the sales of each period."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._errors import InputError, some
from fairshelf._settings.shelf_reading import Export
from fairshelf._shop.long_frames import Parts
from fairshelf._shop.names import SERIES
from fairshelf._shop.read.frames import PUBLIC_SALES, SOLD
from fairshelf._shop.read.ledger import Ledger
from fairshelf._shop.read.lines.exports import Lines
from fairshelf._shop.read.sales.amounts import Conventions
from fairshelf._shop.read.sales.availability import Trading
from fairshelf._shop.read.sales.calendar import Periods, daily_takings, joined_takings, periods_of
from fairshelf._shop.read.sales.cleaning import sales_lines
from fairshelf._shop.read.sales.line_kind import LineKind, line_kind
from fairshelf._shop.read.sales.sequence import order_by_series
from fairshelf._shop.read.sales.series import sums_and_series
from fairshelf._shop.read.sales.stray_dates import stray_dates
from fairshelf._shop.read.sales.turnover import note_turnover, widest_spans
from fairshelf._shop.spool import Frames, joined

_LABELS = ["name", "category"]
_PARTS_AT_ONCE = 10
"""The takings of so many parts are added up together."""


@dataclass(frozen=True)
class CleanLines:
    """The lines that count, and what all of them together show."""

    parts: Parts
    periods: Periods
    revenue: pd.Series
    """By date."""
    strays: pd.DatetimeIndex
    kind: LineKind | None
    """None for an export of weeks or months."""
    labels: pd.DataFrame
    """By product: its name, category, item_id and code."""
    stores: pd.Index
    """The categories of the lines' column of stores."""
    revenue_has_tax: bool
    """As `ShopFacts` has it."""

    @property
    def last_day(self) -> pd.Timestamp:
        """The date of the last line that counts. In a file of weeks or months it is that period's own date."""
        return self.periods.step_of_date.index.max()


@dataclass(frozen=True)
class SalesByPeriod:
    sales: Parts
    sold: Frames
    """`SOLD`, in the same parts."""
    trading: Trading
    rows: pd.Series
    """By product, its rows of sales."""


def clean_lines(read: Lines, export: Export, first_month: str, ledger: Ledger, scratch: Path | None) -> CleanLines:
    """`first_month` is the CPI's."""
    first_part = next(read.parts)
    till = Conventions.of(first_part, export)
    stores = first_part["store"].cat.categories
    parts = chain([first_part], read.parts)
    del first_part
    counted = sales_lines(parts, read.may_overlap, till, export, first_month, ledger, scratch)
    lines, takings, names = _held(counted, ledger, scratch)

    strays = stray_dates(takings)
    takings = takings[~takings["date"].isin(strays)]
    periods = periods_of(takings, (rows[~rows["date"].isin(strays)] for rows in lines), export.period, ledger)
    return CleanLines(
        parts=lines,
        periods=periods,
        revenue=takings.groupby("date")["revenue"].sum(),
        strays=strays,
        kind=line_kind(lines, export) if periods.export_unit == "day" else None,
        labels=pd.concat([names, read.keys], axis=1),
        stores=stores,
        revenue_has_tax=till.tax_included and till.tax_in_sales,
    )


def sales_by_period(lines: CleanLines, steps: int, ledger: Ledger, scratch: Path | None) -> SalesByPeriod:
    """Add up the lines of the first so many periods, as if the export had no others."""
    sales = Parts(scratch)
    sold = Frames(scratch)
    trading = Trading(lines.stores, steps)
    rows_of_products = []
    spans: dict[str, list[pd.DataFrame]] = {column: [] for column in SERIES}
    for number, rows in enumerate(lines.parts):
        rows = _without_strays(rows, lines.strays, ledger)
        rows = lines.periods.with_steps(rows, ledger)
        rows = rows[rows["step"] < steps]
        if rows.empty:
            continue
        sums, series = sums_and_series(rows, lines.kind, ledger)
        if sums.empty:
            continue
        sales.add(number, sums)
        trading.see(sums)
        series = series.sort_values(SERIES, ignore_index=True)
        product, products = pd.factorize(series["product"])
        labels = lines.labels.reindex(products).take(product).reset_index(drop=True)
        sold.add(number, SOLD.completed(series.join(labels)))
        rows_of_products.append(series.groupby("product")["periods"].sum())
        for column in SERIES:
            spans[column].append(widest_spans(series, column))
    for column in SERIES if rows_of_products else ():
        note_turnover(joined(spans[column]), column, lines.periods.calendar["date"], ledger)
    return SalesByPeriod(sales, sold, trading, pd.concat(rows_of_products or [pd.Series()]))


def _held(
    counted: Iterable[pd.DataFrame], ledger: Ledger, scratch: Path | None
) -> tuple[Parts, pd.DataFrame, pd.DataFrame]:
    """Put the lines on disk, and return them with their daily takings and their products' latest names."""
    lines = Parts(scratch)
    takings: list[pd.DataFrame] = []
    names = []
    any_sold = False
    for number, rows in enumerate(rows for rows in counted if len(rows)):
        takings.append(daily_takings(rows))
        if len(takings) > _PARTS_AT_ONCE:
            takings = [joined_takings(takings)]
        names.append(latest_names(rows))
        lines.add(number, rows.drop(columns=_LABELS), order_by_series(rows))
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
    if (sales["units"] == 0).any():
        sales = sales[(sales["units"] != 0) | (sales["revenue"].round(6) != 0)]
    store = sales["store"]
    table = sales.assign(
        product=_within_their_range(sales["product"].array),
        period=pd.Categorical.from_codes(sales["step"], labels),
        store=store.cat.remove_categories("") if "" in store.cat.categories else store,
        cost=sales.get("cost", np.nan),
        part_period=calendar["part"].to_numpy()[sales["step"]],
    )
    return PUBLIC_SALES.select(table)


def _within_their_range(names: pd.Categorical) -> pd.Categorical:
    """Leave out the categories before the first and after the last in use, which are most of a chain's products."""
    first, last = (names.codes.min(), names.codes.max()) if len(names) else (0, 0)
    return pd.Categorical.from_codes(names.codes - first, names.categories[first : last + 1], validate=False)


def latest_names(lines: pd.DataFrame) -> pd.DataFrame:
    """Return, by product, the name and category on the latest line that has one."""
    product = lines["product"].array.codes.astype(np.intp)
    dates = lines["date"].to_numpy().view(np.int64)
    latest = {}
    for label in _LABELS:
        named = np.flatnonzero(lines[label] != "")
        last_date = np.full(product.max() + 1, np.iinfo(np.int64).min)
        np.maximum.at(last_date, product[named], dates[named])
        labelled = lines[["product", label]].take(named[dates[named] == last_date[product[named]]])
        last_used = labelled.drop_duplicates().astype("str").sort_values(label)
        latest[label] = last_used.groupby("product")[label].last()
    return pd.DataFrame(latest)
