"""Reads a shop's CPI, and gives each period its figure."""

import datetime
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from fairshelf._agency.layouts.layout import STATISTICS_CANADA
from fairshelf._agency.reader import read_file
from fairshelf._errors import InputError, some
from fairshelf._settings.data import Choice, Source
from fairshelf._settings.shelf_reading import ReadSettings
from fairshelf._shop.read.ledger import Ledger

USUAL_DELAY_MONTHS = 3
"""An index comes out weeks after its month. More missing months than this mean an old file, and get a warning."""
MOST_DELAY_MONTHS = 12
"""Sales that all come later than this after an index's last month cannot be held to it."""


@dataclass(frozen=True)
class Cpi:
    by_month: pd.Series
    """Indexed by YYYY-MM, in order."""
    is_the_agencys: bool
    """Whether it is Statistics Canada's."""
    warnings: list[str]

    @property
    def first_month(self) -> str:
        return self.by_month.index[0]

    @property
    def last_month(self) -> str:
        return self.by_month.index[-1]


def read_cpi(source: Source, settings: ReadSettings) -> Cpi:
    choice = Choice(cpi_index=settings.cpi_index, cpi_max_change=settings.cpi_max_change)
    reading = read_file(Path(source.path), "cpi", choice, source.region, unnamed="the shop's region")
    table = reading.table
    regions = table["region"].unique()
    if len(regions) > 1:
        raise InputError(
            f"{source.path}: the file has several regions: {some(regions)}. "
            "Choose one with `shelf.cpi: {path: FILE, region: NAME}`."
        )
    lowest = table.loc[table["cpi"].idxmin()]
    if lowest["cpi"] <= 0:
        raise InputError(f"{source.path}, line {lowest['line']}: the CPI is {lowest['cpi']:g} in {lowest['period']}.")
    return Cpi(
        table.set_index("period")["cpi"], bool((table["publisher"] == STATISTICS_CANADA).any()), reading.warnings
    )


def check_covered(days: list[datetime.date], cpi: Cpi, where: str) -> None:
    first = f"{min(days):%Y-%m}"
    last = f"{max(days):%Y-%m}"
    if last < cpi.first_month or pd.Period(first) > pd.Period(cpi.last_month) + MOST_DELAY_MONTHS:
        raise InputError(
            f"{where}: the CPI runs from {cpi.first_month} to {cpi.last_month}, but the sales from {first} to {last}. "
            "Name a file that covers them as `shelf.cpi`."
        )


def with_cpi(calendar: pd.DataFrame, cpi: Cpi, ledger: Ledger) -> pd.DataFrame:
    months = calendar["date"].dt.strftime("%Y-%m").clip(lower=cpi.first_month)
    late = months[~months.isin(cpi.by_month.index)]
    action = f"The CPI is not out for {some(late.unique())}, so the last figure before stands in."
    ledger.note("CPI carried forward", len(late), action, warn=late.nunique() > USUAL_DELAY_MONTHS)
    return calendar.assign(cpi=cpi.by_month.reindex(months, method="ffill").to_numpy())
