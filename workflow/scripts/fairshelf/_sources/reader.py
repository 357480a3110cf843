"""Reads prices, sales or the CPI from any file that holds them, and validates the result."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf import _months
from fairshelf._errors import InputError, some, suggest
from fairshelf._settings.study import Choice, Role
from fairshelf._sources import members
from fairshelf._sources.dates import Date, is_date
from fairshelf._sources.grid import Grid, grid_of, open_grids
from fairshelf._sources.layouts import Layout, recognise
from fairshelf._sources.numbers import decimal_marks, is_number, read_number
from fairshelf._sources.periods import settle_months, with_centuries
from fairshelf._sources.series import Gathered, gather, wanted, wrong_role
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


def read_file(path: Path, role: Role, choice: Choice, region: str | None = None, unnamed: str | None = None) -> Reading:
    """Read one file. `region` selects a region, or names it where the file does not. `unnamed` does only the latter."""
    with open_grids(path) as grids:
        return _read(grids, str(path), role, choice, region, unnamed)


def read_frame(frame: pd.DataFrame, role: Role) -> Reading:
    """Put a frame through the same checks as a file."""
    name, rows = f"the frame of {role}", frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    return _read([grid_of(name, chain([frame.columns], rows))], name, role, Choice(), None, None)


def _read(
    grids: Iterable[Grid], path: str, role: Role, choice: Choice, region: str | None, unnamed: str | None
) -> Reading:
    tables, refusals = [], []
    for grid in grids:
        try:
            layout = recognise(grid, role)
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
    frames = [_read_table(grid, layout, role, choice, region or unnamed, notes) for grid, layout in tables]
    table = pd.concat(frames, ignore_index=True)
    if region:
        table = _only(table, members.canonical("region", region), path)
    table = _once_each(table, role, notes)
    count = len(table.drop_duplicates(keys(role)[:-1]))
    notes.append(f"{count:,} series, {len(table):,} values, {table['period'].min()} to {table['period'].max()}")
    return Reading(table, notes)


def _unrecognised(path: str, role: Role) -> InputError:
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
    found = gather(layout, role, choice, where, notes)
    cells = _without_remarks(found, where, notes)
    if cells.empty:
        raise InputError(f"{where}: the table has no observations of {VALUE[role]}.")
    table = _names(found, cells, role, region, where)
    table["period"] = _periods(found, cells, where)
    table[VALUE[role]] = _values(found, cells, role, layout, where, notes)
    table = table.assign(line=cells["line"].to_numpy(), file=pd.Categorical([where]).repeat(len(cells)))
    if role == "prices" and layout.agency:
        _refuse_other_price_tables(table, where)
    if taken := table["series"].iloc[0]:
        notes.append(f"series taken: {taken}")
    if power := int(cells["power"].max()):
        notes.append(f"values multiplied by {10**power:,}")
    if missing := int(table[VALUE[role]].isna().sum()):
        notes.append(f"{missing:,} suppressed or empty cells are left out")
    if missing == len(table):
        raise InputError(f"{where}: every value of {VALUE[role]} is empty or suppressed.")
    return table.dropna(subset=VALUE[role])


def _first_lines(cells: pd.DataFrame, column: str, texts: list[str]) -> dict[str, int]:
    first = cells.drop_duplicates(column)
    return {texts[number]: line for number, line in zip(first[column], first["line"], strict=True)}


def _without_remarks(found: Gathered, where: str, notes: list[str]) -> pd.DataFrame:
    """Drop footnotes, units and totals."""
    dated = np.array([is_date(text) for text in found.dates], bool)[found.cells["date"]]
    totals = {}
    for cell in found.cells[~dated].itertuples():
        date, names = found.dates[cell.date], found.series[cell.series]
        if not is_number(found.values[cell.value]):
            continue
        if not re.match(r"(grand )?(tota|sum|som|av|mean|moy|min|max)", fold(date)) and (
            date.strip() or (names and all(names.values()))
        ):
            raise InputError(f"{where}, line {cell.line}: '{date}' is not a month. Write months as YYYY-MM.")
        totals[cell.line] = f"line {cell.line} is passed over as a total"
    notes += totals.values()
    return found.cells[dated]


def _names(found: Gathered, cells: pd.DataFrame, role: Role, region: str | None, where: str) -> pd.DataFrame:
    rows = {}
    for cell in cells.drop_duplicates("series").itertuples():
        if "region" not in found.series[cell.series] and not region:
            raise InputError(
                f"{where}: the file names no region. Give one with --region NAME, "
                "or in the settings as {path: FILE, region: NAME}."
            )
        names = {"region": members.canonical("region", region or "")} | found.series[cell.series]
        for key in (key for key in keys(role)[:-1] if not names[key]):
            raise InputError(f"{where}, line {cell.line}: the row has a value but no {key}. Fill it in.")
        taken = ", ".join(names[key] for key in wanted(role, Choice()) if key in names)
        rows[cell.series] = {key: names[key] for key in keys(role)[:-1]} | {"series": taken}
    return pd.DataFrame.from_dict(rows, orient="index").loc[cells["series"]].reset_index(drop=True)


def _periods(found: Gathered, cells: pd.DataFrame, where: str) -> pd.Index:
    reading = settle_months(_first_lines(cells, "date", found.dates), where)
    dates = [reading.get(text, Date(0, 1)) for text in found.dates]
    numbers = np.array([date.year * 12 + date.month - 1 for date in dates])[cells["date"]]
    if any(date.short_year for date in dates):
        for places in cells.groupby("series").indices.values():
            numbers[places] = with_centuries(numbers[places])
    codes, distinct = pd.factorize(numbers)
    return pd.Index(map(_months.label, distinct))[codes]


def _values(
    found: Gathered, cells: pd.DataFrame, role: Role, layout: Layout, where: str, notes: list[str]
) -> np.ndarray:
    mark = _decimal_mark(_first_lines(cells, "value", found.values), role, layout, where, notes)
    codes, distinct = pd.factorize(cells["value"].to_numpy(int) * 100 + cells["power"].to_numpy())
    values = np.array([read_number(found.values[both // 100], mark, int(both % 100)) for both in distinct])[codes]
    for cell in cells[np.isinf(values)].itertuples():
        raise InputError(f"{where}, line {cell.line}: '{found.values[cell.value]}' is too large to be a {VALUE[role]}.")
    return values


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


def _refuse_other_price_tables(table: pd.DataFrame, where: str) -> None:
    unknown = [name for name in table["product"].unique() if not members.known("product", name)]
    if table["period"].min() < "2017-01" and len(unknown) > table["product"].nunique() / 2:
        raise InputError(
            f"{where}: this is the wrong table, perhaps the archived 18-10-0002. Table 18-10-0245 begins in 2017-01, "
            f"and has no {some(unknown, 2)}."
        )


def _only(table: pd.DataFrame, region: str, path: str) -> pd.DataFrame:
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
