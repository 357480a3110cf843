"""Cleans a grocer's rows into one for each store, product and period, and says what each rule touched."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._agency.members import known
from fairshelf._agency.reader import read_file
from fairshelf._errors import InputError, some
from fairshelf._settings.data import Choice, Source
from fairshelf._settings.shelf import Export
from fairshelf._shop.names import SERIES
from fairshelf._shop.read.columns import read_export

ODD_COST = 5
"""A cost this many times above or below the product's median is taken for an error."""


@dataclass
class Notes:
    rows: list[tuple[str, int, str, str]] = field(default_factory=list)

    def add(self, rule: str, lines: Sequence[int] | pd.Series, action: str, count: int | None = None) -> None:
        if count := len(lines) if count is None else count:
            self.rows.append((rule, count, action, some(sorted(lines), 10)))

    def table(self) -> pd.DataFrame:
        kinds = {"rule": "str", "rows": int, "action": "str", "lines": "str"}
        return pd.DataFrame(self.rows, columns=list(kinds)).astype(kinds)


def read_shop(
    path: Path, export: Export, cpi: Source, choice: Choice
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Return the sales, the calendar and the notes.

    Sales have `step`, which counts periods from 0. The calendar has each step's date and CPI, and ends with the period
    to be priced.
    """
    rows, passed_over = read_export(path, export)
    notes = Notes()
    notes.add("not sales", passed_over, "Titles, totals and remarks are passed over.")
    if "store" not in rows:
        rows["store"] = pd.Categorical([""] * len(rows))
    rows["step"], calendar = _steps(rows, path)
    rows = _combined(_usable(rows, export, notes), notes)
    if not (rows["units"] > 0).any():
        raise InputError(f"{path}: no row has both units and a price above zero.")
    notes.add(
        "no sales",
        rows.loc[~(rows["units"] > 0), "line"],
        "Left out of the fit, and never used as a lag. The price still counts.",
    )
    jumps = rows.groupby(SERIES)["step"].diff() - 1
    notes.add(
        "gaps",
        rows.loc[jumps > 0, "line"],
        "These rows follow missing periods. Nothing is filled in, and no lag crosses a gap.",
    )
    rows = rows.drop(columns="line").astype(dict.fromkeys(rows.select_dtypes("category"), "str"))
    return rows, _with_cpi(calendar, cpi, choice, notes), notes.table()


def period_priced(calendar: pd.DataFrame) -> dict[str, str | None]:
    """Describe the period, for the reports."""
    last, following = calendar["date"].iloc[-2:]
    days = (following - last).days
    monthly = last.day == following.day == 1 and days < 32
    return {
        "unit": "month" if monthly else {1: "day", 7: "week"}.get(days, f"{days}-day period"),
        "last": f"{last:%Y-%m}" if monthly else f"{last:%Y-%m-%d}",
        "agency_cpi_to": calendar["agency_cpi_to"].iloc[0] or None,
    }


def _steps(rows: pd.DataFrame, path: Path) -> tuple[np.ndarray, pd.DataFrame]:
    dates = rows["date"]
    distinct = rows[[*SERIES, "date"]].drop_duplicates().sort_values([*SERIES, "date"])
    gaps = distinct.groupby(SERIES)["date"].diff().dt.days.dropna()
    if gaps.empty:
        raise InputError(f"{path}: every product has one period only, so there is nothing to learn from.")
    days = int(gaps.quantile(0.25, interpolation="lower"))
    months = dates.dt.year * 12 + dates.dt.month
    if days >= 28 and months.nunique() == dates.nunique():
        steps = (months - months.min()).to_numpy()
        calendar = pd.date_range(dates.min().replace(day=1), periods=steps.max() + 2, freq="MS")
    else:
        # Rounding lets stores close their weeks on different days.
        steps = np.round((dates - dates.max()).dt.days / days).astype(int).to_numpy()
        calendar = dates.max() + pd.to_timedelta(np.arange(steps.min(), 2) * days, "D")
    return steps - steps.min(), pd.DataFrame({"step": range(len(calendar)), "date": calendar})


def _usable(rows: pd.DataFrame, export: Export, notes: Notes) -> pd.DataFrame:
    if export.repeats == "drop":
        repeated = rows.drop(columns="line").duplicated()
        notes.add(
            "repeated rows",
            rows.loc[repeated, "line"],
            "Identical rows count once. If they are till lines, set `shelf.repeats: add`.",
        )
        rows = rows[~repeated]
    # Some tills write a return with both its units and its price negative.
    rows = rows.assign(price=rows["price"].where(~(rows["units"] < 0), rows["price"].abs()))
    unpriced = ~(rows["price"] > 0)
    notes.add("no price", rows.loc[unpriced, "line"], "Rows whose price is empty, zero or negative are left out.")
    rows = rows[~unpriced]
    notes.add(
        "returns",
        rows.loc[rows["units"] < 0, "line"],
        "Netted against the period's sales. They do not affect its price.",
    )
    if "cost" in rows:
        ratio = rows["cost"] / rows["cost"].where(rows["cost"] > 0).groupby(rows["product"]).transform("median")
        odd = ~ratio.between(1 / ODD_COST, ODD_COST)
        notes.add(
            "doubtful cost",
            rows.loc[odd, "line"],
            f"A cost that is empty, or off the product's median by {ODD_COST} times, is ignored.",
        )
        rows = rows.assign(cost=rows["cost"].mask(odd))
    instruments = rows.filter(regex="^instrument ")
    notes.add("no instrument", rows.loc[instruments.isna().any(axis=1), "line"], "Left out of the fit.")
    return rows.fillna(dict.fromkeys(rows.filter(regex="^promotion "), 0))


def _combined(rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Add up the rows of one store, product and period. Price and cost are weighted by the units sold."""
    keys = [*SERIES, "step"]
    several = rows.duplicated(keys, keep=False)
    notes.add(
        "several rows in a period",
        rows.loc[several, "line"],
        "Units are added, and price and cost are weighted by them.",
    )
    parts = rows[several].assign(weight=lambda part: part["units"].clip(lower=0).fillna(0) + 1e-12)
    groups = [parts[key] for key in keys]
    combined = parts.groupby(keys).agg(
        {name: "max" if name.startswith("promotion ") else "first" for name in rows if name not in keys}
    )
    combined["units"] = parts.groupby(keys)["units"].sum()
    for name in rows.filter(regex="^(price|cost|instrument .*)$"):
        weight = parts["weight"].where(parts[name].notna())
        combined[name] = ((parts[name] * weight).groupby(groups).sum() / weight.groupby(groups).sum()).round(8)
    return pd.concat([rows[~several], combined.reset_index()]).sort_values(keys, ignore_index=True).drop(columns="date")


def _with_cpi(calendar: pd.DataFrame, source: Source, choice: Choice, notes: Notes) -> pd.DataFrame:
    table = read_file(Path(source.path), "cpi", choice, source.region, unnamed="the shop's region").table
    if table["region"].nunique() > 1:
        raise InputError(
            f"{source.path}: the file has several regions: {some(table['region'].unique())}. "
            "Choose one with `shelf.cpi: {path: FILE, region: NAME}`."
        )
    if (lowest := table.loc[table["cpi"].idxmin()])["cpi"] <= 0:
        raise InputError(f"{source.path}, line {lowest['line']}: the CPI is {lowest['cpi']:g} in {lowest['period']}.")
    cpi, months = table.set_index("period")["cpi"], calendar["date"].dt.strftime("%Y-%m")
    if not cpi.index[0] <= months.iloc[0] <= cpi.index[-1]:
        raise InputError(
            f"{source.path}: the CPI runs from {cpi.index[0]} to {cpi.index[-1]}, but the sales begin in "
            f"{months.iloc[0]}."
        )
    late = months[~months.isin(cpi.index)]
    notes.add(
        "CPI carried forward",
        [],
        f"The CPI is not out for {some(late.unique())}, so the last figure before stands in.",
        len(late),
    )
    agency = cpi.index[-1] if known("region", table["region"].iloc[0]) else ""
    return calendar.assign(cpi=cpi.reindex(months, method="ffill").to_numpy(), agency_cpi_to=agency)
