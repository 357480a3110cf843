"""From a shop's exports to its table of sales, with an account of every row."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from fairshelf._errors import InputError, some
from fairshelf._settings.data import Choice, Source
from fairshelf._settings.shelf import Export
from fairshelf._shop.data import ShopData
from fairshelf._shop.names import SERIES
from fairshelf._shop.read.availability import availability
from fairshelf._shop.read.calendar import check_covered, in_periods, read_cpi, with_cpi
from fairshelf._shop.read.cleaning import sales_lines, with_amounts
from fairshelf._shop.read.ledger import Ledger
from fairshelf._shop.read.lines import read_lines
from fairshelf._shop.read.products import described
from fairshelf._shop.read.sums import summed


@dataclass(frozen=True)
class Account:
    tables: dict[str, pd.DataFrame]
    """The public tables, by name."""
    facts: dict[str, Any]
    """For the reports: the unit, the last period and the one priced, the currency, the CPI and the warnings."""


def read_shop(
    paths: Sequence[Path], products: Path | None, export: Export, index: Source, choice: Choice
) -> tuple[ShopData, Account]:
    cpi, from_the_agency = read_cpi(index, choice)
    lines = read_lines(paths, export)
    rows = with_amounts(lines.rows)
    check_covered(rows["date"][rows["kind"] == "sale"], cpi, index.path)
    ledger = Ledger(rows, lines.tables)
    ledger.warnings += lines.warnings
    for where, lacks in lines.passed_over.items():
        ledger.note("another table", 1, f"Passed over: {lacks or f'{where}.'}", warn=bool(lacks))
    rows = sales_lines(rows, export, cpi.index[0], ledger)
    if not (rows["units"] > 0).any():
        raise InputError(f"{some(lines.tables, 3)}: no row has both units and a price above zero.")
    steps, calendar, unit = in_periods(rows, export.period, ledger)
    sums = summed(rows.assign(step=steps), ledger)
    sales = sums[sums.groupby(SERIES)["price"].transform("count") > 0].drop(columns="rows")
    sales = sales.astype(dict.fromkeys(SERIES, "str")).reset_index(drop=True)
    items = described(rows, sales, products, export, ledger)
    shop = ShopData(sales, with_cpi(calendar, cpi, ledger), items, availability(sales, calendar))

    labels = calendar["date"].dt.strftime("%Y-%m" if unit == "month" else "%Y-%m-%d")
    tables = {
        "shelf_sales": _public_sales(shop, labels),
        "shelf_availability": _public_spells(shop.spells, labels),
        "shelf_reconciliation": ledger.reconciliation(sums),
        "shelf_notes": ledger.notes(),
    }
    facts = {"unit": unit, "last": labels.iloc[-2], "currency": lines.currency, "warnings": ledger.warnings}
    facts |= {"period": labels.iloc[-1], "cpi": cpi.to_dict(), "cpi_now": float(shop.calendar["cpi"].iloc[-1])}
    return shop, Account(tables, facts | {"agency_cpi_to": cpi.index[-1] if from_the_agency else None})


def _public_sales(shop: ShopData, labels: pd.Series) -> pd.DataFrame:
    sales = shop.sales[(shop.sales["units"] != 0) | (shop.sales["revenue"].round(6) != 0)]
    table = sales.reindex(columns=[*SERIES, "units", "revenue", "price", "cost"]).replace({"store": {"": None}})
    table.insert(0, "period", labels.array.take(sales["step"].to_numpy()))
    return table.assign(part_period=shop.calendar["part"].to_numpy()[sales["step"]]).reset_index(drop=True)


def _public_spells(spells: pd.DataFrame, labels: pd.Series) -> pd.DataFrame:
    ends = {f"{end}_period": labels.array.take(spells[end].to_numpy()) for end in ("first", "last")}
    return spells[[*SERIES, "state"]].replace({"store": {"": None}}).assign(**ends)
