"""Reads prices, sales or the CPI from any file that holds them, and validates the result."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf import _months
from fairshelf._agency import members
from fairshelf._agency.layouts.layout import Layout
from fairshelf._agency.layouts.recognise import recognise
from fairshelf._agency.plausible import check_index, check_last_value
from fairshelf._agency.series import Gathered, WithYardsticks, gather, wanted, wrong_role
from fairshelf._errors import InputError, some, suggest
from fairshelf._read.column import without_totals
from fairshelf._read.grid import Grid, grid_of, open_grids
from fairshelf._read.numbers import decimal_marks, read_number
from fairshelf._read.periods import settle_months, with_centuries
from fairshelf._read.text import fold
from fairshelf._settings.data import Choice, Role
from fairshelf._tables import FORMULA

VALUE: dict[Role, str] = {"prices": "price", "sales": "sales", "cpi": "cpi"}


@dataclass(frozen=True)
class Reading:
    table: pd.DataFrame
    """The tidy columns, then the file, line and agency's series that each row comes from."""
    notes: list[str]

    @property
    def warnings(self) -> list[str]:
        return [note.removeprefix("warning: ") for note in self.notes if note.startswith("warning: ")]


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
        return _checked(_read(grids, str(path), role, choice, region, unnamed), role, choice)


def read_by_index(path: Path, choice: Choice, region: str | None) -> dict[str, Reading]:
    """Read the chosen index, Food and All-items in one pass. A file that names no index is of the chosen one."""
    wide = WithYardsticks.of(choice)
    with open_grids(path) as grids:
        found = _read(grids, str(path), "cpi", wide, region, None)
    names = wanted("cpi", wide)["index"]
    spelled = {fold(name): name for name in names} | {"": names[0]}
    index = found.table["series"].map({name: spelled[fold(name)] for name in found.table["series"].unique()})
    return {name: _checked(Reading(rows, found.notes), "cpi", choice) for name, rows in found.table.groupby(index)}


def read_frame(frame: pd.DataFrame, role: Role, choice: Choice) -> Reading:
    """Put a frame through the same checks as a file."""
    name, rows = f"the frame of {role}", frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    return _checked(_read([grid_of(name, chain([frame.columns], rows))], name, role, choice, None, None), role, choice)


def _read(
    grids: Iterable[Grid], path: str, role: Role, choice: Choice, region: str | None, unnamed: str | None
) -> Reading:
    notes: list[str] = []
    tables, refusals = [], []
    for grid in grids:
        try:
            layout = recognise(grid, role, notes)
            if layout and (cause := wrong_role(layout, role)):
                raise InputError(f"{grid.where}: {cause}")
        except InputError as refusal:
            refusals.append(refusal)
        else:
            if layout:
                tables.append((grid, layout))
    if not tables:
        refusals.sort(key=lambda refusal: "metadata" in str(refusal))
        raise refusals[0] if refusals else _unrecognised(path, role)
    # A workbook's other sheets tend to be the user's own workings.
    tables = [table for table in tables if table[1].agency] or tables
    frames = [
        _read_table(grid, layout, role, choice, region or layout.region or unnamed, notes) for grid, layout in tables
    ]
    table = pd.concat(frames, ignore_index=True)
    if region:
        table = _only(table, members.canonical("region", region), path)
    return Reading(table, notes)


def _checked(reading: Reading, role: Role, choice: Choice) -> Reading:
    notes = list(reading.notes)
    table = _once_each(reading.table, role, notes)
    if role == "cpi":
        check_index(table, choice.cpi_max_change, table["series"].max() or choice.cpi_index)
    count = len(table.drop_duplicates(keys(role)[:-1]))
    notes.append(f"{count:,} series, {len(table):,} values, {table['period'].min()} to {table['period'].max()}")
    return Reading(table, notes)


def _unrecognised(path: str, role: Role) -> InputError:
    columns = ", ".join(["period", *keys(role)[:-1], VALUE[role]])
    return InputError(
        f"{path}: no table was recognised. Expected a Statistics Canada download, one from FRED or the BLS, "
        f"or a header with the columns {columns}."
    )


def _read_table(
    grid: Grid, layout: Layout, role: Role, choice: Choice, region: str | None, notes: list[str]
) -> pd.DataFrame:
    where = grid.where
    notes.append(f"{where}: {layout.name} ({grid.form})")
    found = _without_remarks(gather(layout, role, choice, where, notes), where, notes)
    cells, texts = found.cells, found.column("value").each(str, object)
    if cells.empty:
        raise InputError(f"{where}: the table has no observations of {VALUE[role]}.")
    table = _names(found, role, region, where)
    table["period"] = _periods(found, where)
    table[VALUE[role]] = _values(found, role, layout, where, notes)
    table = table.assign(line=cells["line"].to_numpy(), file=pd.Categorical([where]).repeat(len(cells)))
    if len(last := np.flatnonzero((cells["line"] == grid.ending.line) & (texts == grid.ending.cell))):
        upto = slice(last[-1] + 1)
        values = table[VALUE[role]].to_numpy()[upto]
        check_last_value(list(texts[upto]), values, f"{where}, line {grid.ending.line}", notes)
    if role == "cpi" and layout.index not in (None, chosen := wanted(role, choice)["index"][0]):
        notes.append(
            f"warning: {where} is the {layout.index} CPI, and is taken for the {chosen} one. "
            f"Set `data.cpi_index: {layout.index}`"
        )
    if role == "prices" and layout.agency:
        _refuse_other_price_tables(table, where)
    if taken := some(filter(None, table["series"].unique())):
        notes.append(f"series taken: {taken}")
    if power := int(cells["power"].max()):
        notes.append(f"values multiplied by {10**power:,}")
    if missing := int(table[VALUE[role]].isna().sum()):
        notes.append(f"{missing:,} suppressed or empty cells are left out")
    if missing == len(table):
        raise InputError(f"{where}: every value of {VALUE[role]} is empty or suppressed.")
    return table.dropna(subset=VALUE[role])


def _without_remarks(found: Gathered, where: str, notes: list[str]) -> Gathered:
    """Drop footnotes, units and totals."""
    dates = found.column("date")
    named = [number for number, names in found.series.items() if names and all(names.values())]
    blank = ~dates.each(str.strip) & ~found.cells["series"].isin(named).to_numpy()
    data, totals = without_totals(dates, found.column("value"), blank, where, "a month. Write months as YYYY-MM")
    notes += [f"line {line} is passed over as a total" for line in np.unique(dates.lines[totals])]
    return replace(found, cells=found.cells[data])


def _names(found: Gathered, role: Role, region: str | None, where: str) -> pd.DataFrame:
    rows, named_by = {}, keys(role)[:-1]
    for cell in found.cells.drop_duplicates("series").itertuples():
        if "region" not in found.series[cell.series] and not region:
            raise InputError(
                f"{where}: the file names no region. Give one with --region NAME, "
                "or in the settings as {path: FILE, region: NAME}."
            )
        names = {"region": members.canonical("region", region or "")} | found.series[cell.series]
        if blank := [key for key in named_by if not names[key]]:
            raise InputError(f"{where}, line {cell.line}: the row has a value but no {blank[0]}. Fill it in.")
        taken = ", ".join(names[key] for key in wanted(role, Choice()) if key in names)
        rows[cell.series] = {key: names[key] for key in named_by} | {"series": taken}
    return pd.DataFrame.from_dict(rows, orient="index").loc[found.cells["series"]].reset_index(drop=True)


def _periods(found: Gathered, where: str) -> pd.Index:
    column = found.column("date")
    dates = settle_months(column.first_lines(), where)
    months = {text: date.year * 12 + date.month - 1 for text, date in dates.items()}
    numbers = column.each(lambda text: months.get(text, 0), int)
    if any(date.short_year for date in dates.values()):
        for places in found.cells.groupby("series").indices.values():
            numbers[places] = with_centuries(numbers[places])
    codes, distinct = pd.factorize(numbers)
    return pd.Index(map(_months.label, distinct))[codes]


def _values(found: Gathered, role: Role, layout: Layout, where: str, notes: list[str]) -> np.ndarray:
    column = found.column("value")
    mark = _decimal_mark(column.first_lines(), role, layout, where, notes)
    codes, distinct = pd.factorize(column.codes.astype(int) * 100 + found.cells["power"].to_numpy())
    values = np.array([read_number(column.texts[both // 100], mark, int(both % 100)) for both in distinct])[codes]
    if too_large := column.take(np.isinf(values)).first_lines():
        text, line = next(iter(too_large.items()))
        raise InputError(f"{where}, line {line}: '{text}' is too large to be a {VALUE[role]}.")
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
