"""The entry to the stage: from a shop's exports to its sales by period, with an account of every row."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from pathlib import Path

import pandas as pd

from fairshelf._settings.data import Source
from fairshelf._settings.shelf_reading import ReadSettings
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.long_frames import Parts
from fairshelf._shop.names import SERIES
from fairshelf._shop.periods import period_labels
from fairshelf._shop.read.catalogue.age import age_warnings
from fairshelf._shop.read.catalogue.catalogue import catalogue_of
from fairshelf._shop.read.catalogue.files import item_files
from fairshelf._shop.read.cpi import check_covered, read_cpi, with_cpi
from fairshelf._shop.read.frames import PUBLIC_AVAILABILITY
from fairshelf._shop.read.ledger import Ledger
from fairshelf._shop.read.lines.exports import Lines, read_lines
from fairshelf._shop.read.lines.parsed import Parsed, parse
from fairshelf._shop.read.months import calendar_of_whole_months, catalogue_for_the_fit, digest_of_months
from fairshelf._shop.read.sales.availability import availability
from fairshelf._shop.read.sales.by_period import CleanLines, SalesByPeriod, clean_lines, public_sales, sales_by_period
from fairshelf._shop.spool import Frames, in_order, joined


@dataclass(frozen=True)
class Shop:
    """What the later stages start from. Each frame is the one that frames.py declares under that name.

    Those that grow with the shop are on disk, a few whole products to a part.
    """

    sales: Parts
    calendar: pd.DataFrame
    catalogues: Frames
    availability: Frames
    closures: pd.DataFrame
    """The rest of the availability: the spells in which a store was shut."""
    products: pd.DataFrame
    """By product: its category, line and family, and its `rows` of sales."""
    stores: list[str]
    currency: str
    scratch: Path | None
    """The folder for what memory cannot hold."""
    till_cells: Frames
    months: "Months | None" = None
    """Its whole months, if those are what its demand is fitted to."""

    @cached_property
    def catalogue(self) -> pd.DataFrame:
        """All of it, in memory."""
        return joined(self.catalogues).sort_values(SERIES, ignore_index=True)


@dataclass(frozen=True)
class Months:
    """A shop's lines up to the end of a month. They are added up only when that is asked for."""

    calendar: pd.DataFrame
    lines: CleanLines
    tables: list[str]
    whole: Shop

    def digest(self) -> str:
        return digest_of_months(self.calendar, self.lines, self.whole.catalogues, self.whole.currency)

    def as_a_shop(self) -> Shop | None:
        """The lines are added up afresh, since later ones net their returns against these, and judge their prices."""
        steps = len(self.calendar) - 1
        scratch = self.whole.scratch
        revenue = self.lines.revenue[self.lines.periods.step_of_date < steps].sum()
        by_period = sales_by_period(self.lines, steps, Ledger.of_revenue(self.tables, revenue), scratch)
        if by_period.rows.empty:
            return None
        catalogues = Frames(scratch)
        for key, sold in by_period.sold.items():
            catalogues.add(key, catalogue_for_the_fit(self.whole.catalogues.read(key), sold))
        return _shop_of(by_period, self.calendar, catalogues, self.whole.currency, Frames(scratch))


@dataclass(frozen=True)
class Account:
    """What the user is told of the reading."""

    tables: dict[str, pd.DataFrame]
    """The public tables by name, but for the next two."""
    sales: Iterator[pd.DataFrame]
    availability: Iterator[pd.DataFrame]
    """`shelf_sales` and `shelf_availability`, in parts."""
    facts: ShopFacts


def read_shop(
    exports: Sequence[Path],
    index: Source,
    settings: ReadSettings,
    scratch: Path | None = None,
    pieces: Sequence[Parsed] = (),
    by_month: bool = False,
) -> tuple[Shop, Account]:
    """The exports are parsed here, unless their `pieces` already are. `by_month` asks for the shop's `months`.

    What memory cannot hold goes to nameless files in `scratch`, or else in the system's folder for such.
    """
    cpi = read_cpi(index, settings)
    lines = _lines_of(exports, pieces, settings, scratch)
    check_covered(lines.days, cpi, index.path)
    ledger = Ledger(lines.tables, cpi.warnings + lines.warnings)
    for where, reason in lines.passed_over.items():
        ledger.note("another table", 1, f"Passed over: {reason or f'{where}.'}", warn=bool(reason))
    clean = clean_lines(lines, settings, cpi.first_month, ledger, scratch)
    former_names = lines.former_names
    currency = lines.currency
    del lines  # That frees its disk.

    unit = clean.periods.unit
    priced = clean.periods.calendar["date"].iloc[-1]
    by_period = sales_by_period(clean, len(clean.periods.calendar) - 1, ledger, scratch)
    catalogues, till_cells = catalogue_of(by_period.sold, settings, priced, former_names, ledger)
    calendar = with_cpi(clean.periods.calendar, cpi, ledger)
    shop = _shop_of(by_period, calendar, catalogues, currency, till_cells)
    if by_month and (months := calendar_of_whole_months(calendar, unit, cpi.last_month)) is not None:
        shop = replace(shop, months=Months(months, clean, ledger.tables, shop))
    # A whole week or month of sales runs on beyond its own date.
    sales_end = clean.last_day if calendar["part"].iloc[-2] else priced - pd.Timedelta(days=1)
    of_age = age_warnings(sales_end, cpi.last_month, [Path(file.path) for file in item_files(settings.items)])

    labels = period_labels(calendar, unit)
    *_, last_period, priced_period = labels
    facts = ShopFacts(
        period_unit=unit,
        last_period=last_period,
        priced_period=priced_period,
        currency=currency,
        cpi=cpi.by_month.to_dict(),
        cpi_now=float(calendar["cpi"].iloc[-1]),
        agency_cpi_to=cpi.last_month if cpi.is_the_agencys else None,
        warnings=(*ledger.warnings(), *of_age),
        former_names=former_names,
        revenue_has_tax=clean.revenue_has_tax,
    )
    tables = {"shelf_reconciliation": ledger.reconciliation(), "shelf_notes": ledger.notes()}
    return shop, Account(tables, public_sales(shop.sales, calendar, labels), _public_availability(shop, labels), facts)


def _lines_of(exports: Sequence[Path], pieces: Sequence[Parsed], settings: ReadSettings, scratch: Path | None) -> Lines:
    if pieces:
        return read_lines(exports, pieces, settings, scratch)
    with tempfile.TemporaryFile(dir=scratch) as file:
        whole = Parsed(parse(exports, settings, file, scratch), lambda: nullcontext(file))
        return read_lines(exports, [whole], settings, scratch)


def _shop_of(
    by_period: SalesByPeriod, calendar: pd.DataFrame, catalogues: Frames, currency: str, till_cells: Frames
) -> Shop:
    scratch = catalogues.folder
    stores: set[str] = set()
    products = []
    for part in catalogues:
        stores.update(part["store"].unique())
        products.append(part.groupby("product")[["category", "line", "family"]].first())
    return Shop(
        sales=by_period.sales,
        calendar=calendar,
        catalogues=catalogues,
        availability=Frames.of((availability(part, calendar, by_period.trading) for part in by_period.sales), scratch),
        closures=by_period.trading.closures(),
        products=pd.concat(products).assign(rows=by_period.rows),
        stores=sorted(stores),
        currency=currency,
        scratch=scratch,
        till_cells=till_cells,
    )


def _public_availability(shop: Shop, labels: pd.Series) -> Iterator[pd.DataFrame]:
    for spells in in_order(chain([shop.closures], shop.availability), ["store"], [*SERIES, "first"], shop.scratch):
        table = spells.replace({"store": {"": None}}).assign(
            first_period=labels.array.take(spells["first"].to_numpy()),
            last_period=labels.array.take(spells["last"].to_numpy()),
        )
        yield PUBLIC_AVAILABILITY.select(table)
