"""Reads prices, sales or the CPI from any file that holds them, and validates the result."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from fairshelf import _months
from fairshelf._errors import InputError, some, suggest
from fairshelf._settings.study import Choice, Role
from fairshelf._sources import members
from fairshelf._sources.dates import is_date
from fairshelf._sources.grid import Grid, open_grids
from fairshelf._sources.layouts import Layout, recognise
from fairshelf._sources.numbers import decimal_marks, is_number, read_number
from fairshelf._sources.periods import month_numbers, settle_months
from fairshelf._sources.series import Series, gather, wanted, wrong_role
from fairshelf._sources.text import fold
from fairshelf._tables import FORMULA

VALUE: dict[Role, str] = {"prices": "price", "sales": "sales", "cpi": "cpi"}


@dataclass(frozen=True)
class Reading:
    table: pd.DataFrame
    """The tidy columns, then the file, line and agency's series that each row comes from."""
    notes: list[str]


def keys(role: Role) -> list[str]:
    return ["region", "product", "period"] if role == "prices" else ["region", "period"]


def tidy(table: pd.DataFrame, role: Role) -> pd.DataFrame:
    return table[["period", *keys(role)[:-1], VALUE[role]]]


def to_csv(table: pd.DataFrame) -> str:
    """Write tidy rows. A name that a spreadsheet would run as a formula gets an apostrophe."""
    names = {key: table[key].str.replace(FORMULA, r"'\1", regex=True) for key in ("region", "product") if key in table}
    return table.assign(**names).to_csv(index=False, lineterminator="\n", float_format="%.15g")


def read_file(path: Path, role: Role, choice: Choice, region: str | None = None) -> Reading:
    """Read one file. `region` selects a region, or names it where the file does not."""
    with open_grids(path) as grids:
        tables, refusals = [], []
        for grid in grids:
            try:
                layout = recognise(grid)
                if layout and (cause := wrong_role(layout, role)):
                    raise InputError(f"{grid.where}: {cause}")
            except InputError as refusal:
                refusals.append(refusal)
            else:
                tables += [(grid, layout)] if layout else []
        if not tables:
            refusals.sort(key=lambda refusal: "metadata" in str(refusal))
            raise refusals[0] if refusals else _unrecognised(path, role)
        # A workbook's other sheets tend to be the user's own workings.
        tables = [table for table in tables if table[1].agency] or tables
        notes: list[str] = []
        frames = [_read_table(grid, layout, role, choice, region, notes) for grid, layout in tables]
    table = pd.concat(frames, ignore_index=True)
    if region:
        table = _only(table, members.canonical("region", region), path)
    table = _once_each(table, role, notes)
    count = len(table.drop_duplicates(keys(role)[:-1]))
    notes.append(f"{count:,} series, {len(table):,} values, {table['period'].min()} to {table['period'].max()}")
    return Reading(table, notes)


def _unrecognised(path: Path, role: Role) -> InputError:
    columns = ", ".join(["period", *keys(role)[:-1], VALUE[role]])
    return InputError(
        f"{path}: no table was recognised. Expected a Statistics Canada download, FRED's two columns, "
        f"or a header with the columns {columns}."
    )


def _read_table(
    grid: Grid, layout: Layout, role: Role, choice: Choice, region: str | None, notes: list[str]
) -> pd.DataFrame:
    where = grid.where
    notes.append(f"{where}: {layout.name} ({grid.form})")
    found = [series for series in gather(layout, role, choice, where, notes) if _drop_remarks(series, where, notes)]
    if not found:
        raise InputError(f"{where}: the table has no observations of {VALUE[role]}.")
    cells = [cell for series in found for cell in series.cells][::-1]
    dates = settle_months(dict(reversed({date: line for date, _, _, line in cells}.items())), where)
    texts = dict(reversed({value: line for _, value, _, line in cells}.items()))
    mark = _decimal_mark(texts, role, layout, where, notes)
    parts = [_rows(series, dates, mark, role, region, where) for series in found]
    table = pd.DataFrame({name: [value for part in parts for value in part[name]] for name in parts[0]})
    table["file"] = where
    if role == "prices" and layout.agency:
        _refuse_other_price_tables(table, where)
    if taken := table["series"].iloc[0]:
        notes.append(f"series taken: {taken}")
    if power := max(cell[2] for cell in cells):
        notes.append(f"values multiplied by {10**power:,}")
    if missing := int(table[VALUE[role]].isna().sum()):
        notes.append(f"{missing:,} suppressed or empty cells are left out")
    if missing == len(table):
        raise InputError(f"{where}: every value of {VALUE[role]} is empty or suppressed.")
    return table.dropna(subset=VALUE[role])


def _drop_remarks(series: Series, where: str, notes: list[str]) -> bool:
    """Drop footnotes, units and totals. Return whether any observation is left."""
    kept = []
    for cell in series.cells:
        date, value, _, line = cell
        if is_date(date):
            kept.append(cell)
        elif is_number(value):
            named = series.names and all(series.names.values())
            if re.match(r"(grand )?(tota|sum|som|av|mean|moy|min|max)", fold(date)) or not (named or date.strip()):
                notes.append(f"line {line} is passed over as a total")
            else:
                raise InputError(f"{where}, line {line}: '{date}' is not a month. Write months as YYYY-MM.")
    series.cells = kept
    return bool(kept)


def _decimal_mark(texts: dict[str, int], role: Role, layout: Layout, where: str, notes: list[str]) -> str:
    marks = decimal_marks(texts, where)
    if any(re.fullmatch(r"\d[.,]\d{1,5}E\+(09|1\d)", text) for text in texts):
        notes.append("warning: a spreadsheet has rounded some values to a few digits, as in 5.04E+10")
    if len(marks) == 1:
        return marks.pop()
    # Every number that has a mark is like 22,800. No index or food price is in the thousands, and the agency's sales
    # have no decimals.
    comma = any("," in text for text in texts)
    if role != "sales":
        return "," if comma else "."
    return "," if layout.agency and not comma else "."


def _rows(series: Series, dates: dict, mark: str, role: Role, region: str | None, where: str) -> dict[str, list]:
    names = {"region": members.canonical("region", region or "")} | series.names
    line = series.cells[0][3]
    if "region" not in series.names and not region:
        raise InputError(
            f"{where}: the file names no region. Give one with --region NAME, "
            "or in the settings as {path: FILE, region: NAME}."
        )
    for key in (key for key in keys(role)[:-1] if not names[key]):
        raise InputError(f"{where}, line {line}: the row has a value but no {key}. Fill it in.")
    values = [read_number(value, mark, power) for _, value, power, _ in series.cells]
    for value, cell in zip(values, series.cells, strict=True):
        if math.isinf(value):
            raise InputError(f"{where}, line {cell[3]}: '{cell[1]}' is too large to be a {VALUE[role]}.")
    return {
        **{key: [names[key]] * len(values) for key in keys(role)[:-1]},
        "period": [_months.label(number) for number in month_numbers([dates[cell[0]] for cell in series.cells])],
        VALUE[role]: values,
        "line": [cell[3] for cell in series.cells],
        "series": [", ".join(names[key] for key in wanted(role, Choice()) if key in names)] * len(values),
    }


def _refuse_other_price_tables(table: pd.DataFrame, where: str) -> None:
    unknown = [name for name in table["product"].unique() if not members.known("product", name)]
    if table["period"].min() < "2017-01" and len(unknown) > table["product"].nunique() / 2:
        raise InputError(
            f"{where}: this is the wrong table, perhaps the archived 18-10-0002. Table 18-10-0245 begins in 2017-01, "
            f"and has no {some(unknown, 2)}."
        )


def _only(table: pd.DataFrame, region: str, path: Path) -> pd.DataFrame:
    regions = table["region"].unique()
    chosen = table[table["region"].isin([name for name in regions if fold(name) == fold(region)])]
    if chosen.empty:
        raise InputError(
            f"{path}: there is no region '{region}'. The file has: {some(regions)}.{suggest(region, regions)}"
        )
    return chosen


def _once_each(table: pd.DataFrame, role: Role, notes: list[str]) -> pd.DataFrame:
    distinct = table.drop_duplicates([*keys(role), VALUE[role]]).sort_values(keys(role), kind="stable")
    doubled = distinct[distinct.duplicated(keys(role), keep=False)]
    if len(doubled):
        first, second = doubled.iloc[0], doubled.iloc[1]
        elsewhere = "" if second["file"] == first["file"] else f" of {second['file']}"
        raise InputError(
            f"{first['file']}, line {first['line']}: {first['period']} is doubled, with two different values for "
            f"{', '.join(first[keys(role)[:-1]])}: {first[VALUE[role]]:.12g} here and {second[VALUE[role]]:.12g} "
            f"on line {second['line']}{elsewhere}. Keep one."
        )
    if repeated := len(table) - len(distinct):
        notes.append(f"warning: {repeated:,} doubled rows repeat a month with the same value, and count once")
    return distinct.reset_index(drop=True)
