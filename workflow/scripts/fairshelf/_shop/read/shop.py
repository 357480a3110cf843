"""The entry to the stage: from a shop's exports to its sales by period, with an account of every row."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from fairshelf._settings.data import Source
from fairshelf._settings.shelf_reading import ReadSettings
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.periods import period_labels
from fairshelf._shop.read.catalogue.age import age_warnings
from fairshelf._shop.read.catalogue.catalogue import catalogue_of
from fairshelf._shop.read.catalogue.files import item_files
from fairshelf._shop.read.cpi import check_covered, read_cpi, with_cpi
from fairshelf._shop.read.frames import PUBLIC_AVAILABILITY
from fairshelf._shop.read.ledger import Ledger
from fairshelf._shop.read.lines.exports import read_lines
from fairshelf._shop.read.sales.availability import availability
from fairshelf._shop.read.sales.by_period import public_sales, sales_by_period
from fairshelf._shop.read.spool import Parts


@dataclass(frozen=True)
class Shop:
    """What the later stages start from. Each frame is the one that frames.py declares under that name."""

    sales: Parts
    """On disk, a few whole products to a part."""
    calendar: pd.DataFrame
    catalogue: pd.DataFrame
    availability: pd.DataFrame
    till_cells: pd.DataFrame
    currency: str
    scratch: Path | None
    """The folder for what memory cannot hold."""

    @cached_property
    def stores(self) -> list[str]:
        return list(self.catalogue["store"].unique())


@dataclass(frozen=True)
class Account:
    """What the user is told of the reading."""

    tables: dict[str, pd.DataFrame]
    """The public tables by name, but for the next."""
    sales: Iterator[pd.DataFrame]
    """`shelf_sales`, in parts."""
    facts: ShopFacts


def read_shop(
    exports: Sequence[Path],
    index: Source,
    settings: ReadSettings,
    scratch: Path | None = None,
) -> tuple[Shop, Account]:
    """What memory cannot hold goes to nameless files in `scratch`, or else in the system's folder for such."""
    cpi = read_cpi(index, settings)
    lines = read_lines(exports, settings, scratch)
    check_covered(lines.days, cpi, index.path)
    ledger = Ledger(lines.tables, cpi.warnings + lines.warnings)
    for where, reason in lines.passed_over.items():
        ledger.note("another table", 1, f"Passed over: {reason or f'{where}.'}", warn=bool(reason))

    by_period = sales_by_period(lines, settings, cpi.first_month, ledger, scratch)
    priced = by_period.periods.calendar["date"].iloc[-1]
    catalogue, till_cells = catalogue_of(by_period.sold, settings, priced, by_period.former_names, ledger)
    calendar = with_cpi(by_period.periods.calendar, cpi, ledger)
    spells = availability(by_period.sales, calendar, by_period.stores)
    shop = Shop(by_period.sales, calendar, catalogue, spells, till_cells, lines.currency, scratch)
    # A whole week or month of sales runs on beyond its own date.
    sales_end = by_period.last_day if calendar["part"].iloc[-2] else priced - pd.Timedelta(days=1)
    of_age = age_warnings(sales_end, cpi.last_month, [Path(file.path) for file in item_files(settings.items)])

    labels = period_labels(calendar, by_period.periods.unit)
    *_, last_period, priced_period = labels
    facts = ShopFacts(
        period_unit=by_period.periods.unit,
        last_period=last_period,
        priced_period=priced_period,
        currency=lines.currency,
        cpi=cpi.by_month.to_dict(),
        cpi_now=float(calendar["cpi"].iloc[-1]),
        agency_cpi_to=cpi.last_month if cpi.is_the_agencys else None,
        warnings=(*ledger.warnings(), *of_age),
        former_names=by_period.former_names,
        revenue_has_tax=by_period.revenue_has_tax,
    )
    tables = {
        "shelf_availability": _public_availability(spells, labels),
        "shelf_reconciliation": ledger.reconciliation(),
        "shelf_notes": ledger.notes(),
    }
    return shop, Account(tables, public_sales(shop.sales, calendar, labels), facts)


def _public_availability(spells: pd.DataFrame, labels: pd.Series) -> pd.DataFrame:
    table = spells.replace({"store": {"": None}}).assign(
        first_period=labels.array.take(spells["first"].to_numpy()),
        last_period=labels.array.take(spells["last"].to_numpy()),
    )
    return PUBLIC_AVAILABILITY.select(table)
