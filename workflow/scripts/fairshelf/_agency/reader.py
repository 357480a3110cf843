"""Reads prices, sales or the CPI from any file that holds them, and validates the result."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._agency import members
from fairshelf._agency.cells import currency_signs, periods_of, values_of, without_remarks
from fairshelf._agency.layouts.layout import Layout
from fairshelf._agency.layouts.ons import Items
from fairshelf._agency.layouts.recognise import recognise
from fairshelf._agency.names import Names
from fairshelf._agency.origin import ABOUT, described
from fairshelf._agency.plausible import check_index, check_last_value
from fairshelf._agency.series import Gathered, WithYardsticks, gather, wanted, wrong_role
from fairshelf._csv_twin import FORMULA
from fairshelf._errors import InputError, some, suggest
from fairshelf._read.grid import Grid, grid_of, open_grids
from fairshelf._read.text import fold
from fairshelf._settings.data import OPTIONAL_ROLES, Choice, Role, Source

VALUE: dict[Role, str] = {
    "prices": "price",
    "sales": "sales",
    "cpi": "cpi",
    "wages": "wage",
    "producer_prices": "price",
}
_UNNAMED = {
    "region": "the file names no region. Give one with --region NAME, or in the settings as "
    "{path: FILE, region: NAME}.",
    "product": "the table has no `product` column. Add one, or name it in the settings as {path: FILE, product: NAME}.",
}


@dataclass(frozen=True)
class Reading:
    table: pd.DataFrame
    """The tidy columns, then the file, line and series that each row comes from, and `origin.ABOUT`.

    An index `stands_in` if its file has no other, so that it can serve where the settings name another.
    """
    notes: list[str]

    @property
    def warnings(self) -> list[str]:
        return [note.removeprefix("warning: ") for note in self.notes if note.startswith("warning: ")]


def keys(role: Role) -> list[str]:
    return ["region", "product", "period"] if role.endswith("prices") else ["region", "period"]


def tidy(table: pd.DataFrame, role: Role) -> pd.DataFrame:
    return table[["period", *keys(role)[:-1], VALUE[role]]]


def for_the_user(table: pd.DataFrame, role: Role) -> pd.DataFrame:
    """Return the tidy columns, and those others without which the rows would be read back as something else."""
    others = {
        "unit": role in OPTIONAL_ROLES and (table["unit"] != "").any(),
        "currency": (~table["currency"].isin(["", "$"])).any(),
        "is_food": role == "prices" and not table.loc[~table["product"].isin(members.not_foods()), "is_food"].all(),
    }
    needed = [name for name, is_needed in others.items() if is_needed]
    return tidy(table, role).join(table[needed].astype({name: "str" for name in needed if name != "is_food"}))


def to_csv(table: pd.DataFrame) -> str:
    """Write tidy rows. A name that a spreadsheet would run as a formula gets an apostrophe."""
    names = {key: table[key].str.replace(FORMULA, r"'\1", regex=True) for key in ("region", "product") if key in table}
    return table.assign(**names).to_csv(index=False, lineterminator="\n", float_format="%.15g")


def read_file(path: Path, role: Role, choice: Choice, region: str | None = None, unnamed: str | None = None) -> Reading:
    """Read one file. `region` selects a region, or names it where the file does not. `unnamed` does only the latter."""
    return read_source(Source(path=str(path), region=region), role, choice, unnamed)


def read_source(source: Source, role: Role, choice: Choice, unnamed: str | None = None) -> Reading:
    with open_grids(Path(source.path)) as grids:
        reading = _checked(_read(grids, source, role, choice, unnamed), role, choice)
    if role == "cpi":
        reading.notes.extend(stand_in_warnings(reading.table, choice.cpi_index))
    return reading


def read_by_index(source: Source, choice: Choice) -> dict[str, Reading]:
    """Read the chosen index, Food and All-items in one pass. A file that names no index is of the chosen one."""
    with open_grids(Path(source.path)) as grids:
        return _by_index(_read(grids, source, "cpi", WithYardsticks.of(choice), None), choice)


def read_frame(frame: pd.DataFrame, role: Role, choice: Choice) -> Reading:
    """Put a frame through the same checks as a file."""
    return _checked(_read_frame(frame, role, choice), role, choice)


def read_frame_by_index(frame: pd.DataFrame, choice: Choice) -> dict[str, Reading]:
    return _by_index(_read_frame(frame, "cpi", WithYardsticks.of(choice)), choice)


def stand_in_warnings(table: pd.DataFrame, chosen: str) -> list[str]:
    """Say so where an index serves that is not the chosen one, or is not even known to be a CPI."""
    chosen = members.canonical("index", chosen)
    standing_in = table[table["stands_in"] & (table["series"].map(fold) != fold(chosen))].drop_duplicates("file")
    is_food_too = chosen.startswith("Food") & standing_in["series"].str.startswith("Food")
    what = "not known to be an index of food" if chosen == "Food" else "not the index that the settings name"
    return [
        f"warning: {row.file} is {row.title}, which is {what}. It is used all the same, under its own name. If that "
        f"is meant, set `data.cpi_index: {row.series}`"
        for row in standing_in[~is_food_too].itertuples()
    ]


def _read_frame(frame: pd.DataFrame, role: Role, choice: Choice) -> Reading:
    name = f"the frame of {role}"
    rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    return _read([grid_of(name, chain([frame.columns], rows))], Source(path=name), role, choice, None)


def _by_index(found: Reading, choice: Choice) -> dict[str, Reading]:
    names = wanted("cpi", WithYardsticks.of(choice))["index"]
    spelled = {fold(name): name for name in names} | {"": names[0]}
    index = found.table["series"].map({name: spelled.get(fold(name), name) for name in found.table["series"].unique()})
    return {name: _checked(Reading(rows, found.notes), "cpi", choice) for name, rows in found.table.groupby(index)}


def _read(grids: Iterable[Grid], source: Source, role: Role, choice: Choice, unnamed: str | None) -> Reading:
    notes: list[str] = []
    tables, refusals = [], []
    ons_items: Items = {}
    for grid in grids:
        try:
            layout = recognise(grid, role, notes, ons_items)
            if layout and (cause := wrong_role(layout, role)):
                raise InputError(f"{grid.where}: {cause}")
        except InputError as refusal:
            refusals.append(refusal)
        else:
            if layout:
                tables.append((grid, layout))
    if not tables:
        refusals.sort(key=lambda refusal: "metadata" in str(refusal))
        raise refusals[0] if refusals else _unrecognised(source.path, role)
    # A workbook's other sheets tend to be the user's own workings.
    tables = [table for table in tables if table[1].agency or "publisher" in table[1].details] or tables
    frames = [_read_table(grid, layout, source, role, choice, unnamed, notes) for grid, layout in tables]
    table = pd.concat(frames, ignore_index=True)
    for key, name in (("region", source.region), ("product", source.product)):
        if name and key in table:
            # A name that was only taken from an id gives way to the user's.
            is_from_an_id = all(layout.region if key == "region" else "series" in layout.fields for _, layout in tables)
            is_renamed = is_from_an_id and table[key].nunique() == 1
            table = (
                table.assign(**{key: members.canonical(key, name)}) if is_renamed else _only(table, key, name, source)
            )
    return Reading(table, notes)


def _checked(reading: Reading, role: Role, choice: Choice) -> Reading:
    notes = list(reading.notes)
    table = _once_each(reading.table, role, notes)
    if role == "cpi":
        named = table.loc[~table["stands_in"], "series"]
        check_index(table, choice.cpi_max_change, max(named.unique(), default="") or choice.cpi_index)
    count = len(table.drop_duplicates(keys(role)[:-1]))
    notes.append(f"{count:,} series, {len(table):,} values, {table['period'].min()} to {table['period'].max()}")
    return Reading(table, notes)


def _unrecognised(path: str, role: Role) -> InputError:
    columns = ", ".join(["period", *keys(role)[:-1], VALUE[role]])
    return InputError(
        f"{path}: no table was recognised. Expected a download from Statistics Canada, FRED, the BLS, the ONS, the "
        f"World Food Programme or the FAO, or a header with the columns {columns}."
    )


def _read_table(
    grid: Grid, layout: Layout, source: Source, role: Role, choice: Choice, unnamed: str | None, notes: list[str]
) -> pd.DataFrame:
    where = grid.where
    notes.append(f"{where}: {layout.name} ({grid.form})")
    found = without_remarks(gather(layout, role, choice, where, notes), where, notes)
    cells, texts = found.cells, found.column("value").each(str, object)
    if cells.empty:
        raise InputError(f"{where}: the table has no observations of {VALUE[role]}.")
    table = _names(found, layout, source, role, unnamed, where)
    table["period"] = periods_of(found, where)
    table[VALUE[role]] = values_of(found, role, layout, where, notes)
    table = table.assign(line=cells["line"].to_numpy(), file=pd.Categorical([where]).repeat(len(cells)))
    if len(last := np.flatnonzero((cells["line"] == grid.ending.line) & (texts == grid.ending.cell))):
        upto = slice(last[-1] + 1)
        values = table[VALUE[role]].to_numpy()[upto]
        check_last_value(list(texts[upto]), values, f"{where}, line {grid.ending.line}", notes)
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


def _names(
    found: Gathered, layout: Layout, source: Source, role: Role, unnamed: str | None, where: str
) -> pd.DataFrame:
    """Return the columns that name and describe each observation's series."""
    named_by = keys(role)[:-1]
    given = {"region": source.region or layout.region or unnamed, "product": source.product}
    defaults = {key: members.canonical(key, name) for key, name in given.items() if name}
    signs = currency_signs(found)
    rows = {}
    for cell in found.cells.drop_duplicates("series").itertuples():
        names = defaults | found.series[cell.series]
        if absent := [key for key in named_by if key not in names]:
            raise InputError(f"{where}: {_UNNAMED[absent[0]]}")
        if blank := [key for key in named_by if not names[key]]:
            raise InputError(f"{where}, line {cell.line}: the row has a value but no {blank[0]}. Fill it in.")
        stands_in = role == "cpi" and layout.index is not None
        taken = layout.index if stands_in else ", ".join(names[key] for key in wanted(role, Choice()) if key in names)
        about = described(names, found.details[cell.series], signs.get(cell.series, {}), layout, source, role)
        rows[cell.series] = {key: names[key] for key in named_by} | {"series": taken, "stands_in": stands_in} | about
    series = pd.DataFrame.from_dict(rows, orient="index")
    series = series.astype({name: "category" for name in ABOUT if name != "is_food"})
    return series.loc[found.cells["series"]].reset_index(drop=True)


def _refuse_other_price_tables(table: pd.DataFrame, where: str) -> None:
    unknown = [name for name in table["product"].unique() if not members.known("product", name)]
    if table["period"].min() < "2017-01" and len(unknown) > table["product"].nunique() / 2:
        raise InputError(
            f"{where}: this is the wrong table, perhaps the archived 18-10-0002. Table 18-10-0245 begins in 2017-01, "
            f"and has no {some(unknown, 2)}."
        )


def _only(table: pd.DataFrame, key: str, name: str, source: Source) -> pd.DataFrame:
    """Select one region or product."""
    found = table[key].unique()
    match = Names(table, key).get(name)
    if match is None:
        raise InputError(
            f"{source.path}: there is no {key} '{name}'. The file has: {some(found)}.{suggest(name, found)}"
        )
    return table[table[key] == match]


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
