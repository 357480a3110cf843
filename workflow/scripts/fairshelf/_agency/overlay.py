"""Lays the files of one role over each other."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from fairshelf._agency import snapshots
from fairshelf._agency.indexes import chosen_index, leading_index
from fairshelf._agency.plausible import check_index
from fairshelf._agency.reader import VALUE, Reading, keys, read_by_index, read_source, stand_in_warnings
from fairshelf._errors import InputError
from fairshelf._read.text import fold
from fairshelf._settings.data import Choice, Role, Source


def read_files(sources: Sequence[Source], role: Role, choice: Choice) -> Reading:
    """Read every file. Where two have a value for the same month, the later one wins."""
    if role != "cpi":
        return laid_over([_read(source, role, choice) for source in sources], role)
    found = read_indexes(sources, choice)
    return replace(found, table=chosen_index(found.table, choice.cpi_index))


def read_indexes(sources: Sequence[Source], choice: Choice) -> Reading:
    """Read the chosen index, Food and All-items, as far as the files have them. The table gains a column `index`."""
    return laid_indexes([read_by_index(source, choice) for source in sources], choice)


def laid_indexes(files: list[dict[str, Reading]], choice: Choice) -> Reading:
    tables, notes = [], []
    for name in sorted({name for file in files for name in file}):
        readings = [file[name] for file in files if name in file]
        laid = laid_over(readings, "cpi")
        if len(readings) > 1:
            check_index(laid.table, choice.cpi_max_change, name)
        tables.append(laid.table.assign(index=name))
        notes += laid.notes
    table = pd.concat(tables, ignore_index=True)
    if table["stands_in"].any():
        notes += stand_in_warnings(table[table["index"] == leading_index(table, choice.cpi_index)], choice.cpi_index)
    return Reading(table, list(dict.fromkeys(notes)))


def laid_over(readings: list[Reading], role: Role) -> Reading:
    notes = [note for reading in readings for note in reading.notes]
    if len(readings) == 1:
        return readings[0]
    table = pd.concat([reading.table for reading in readings], ignore_index=True)
    for key in keys(role)[:-1]:
        names = table[key].unique()
        first = {fold(name): name for name in names[::-1]}
        table[key] = table[key].map({name: first[fold(name)] for name in names})
    _refuse_splices(table, role)
    return Reading(table.drop_duplicates(keys(role), keep="last").sort_values(keys(role), ignore_index=True), notes)


def _read(source: Source, role: Role, choice: Choice) -> Reading:
    path = Path(source.path)
    reading = read_source(source, role, choice)
    if snapshots.holds(path):
        reading.table["series"] = snapshots.manifest(path.parent)["tables"][role]["series"]
    return reading


def _refuse_splices(table: pd.DataFrame, role: Role) -> None:
    """Refuse to make one series out of two that measure different things."""
    series = keys(role)[:-1]
    wins = ~table.duplicated(keys(role), keep="last")
    left = table[wins]
    named = left[left["series"] != ""].drop_duplicates([*series, "series"])
    spliced = named[named.duplicated(series, keep=False)].sort_values(series, kind="stable")
    if len(spliced):
        first, second = spliced.iloc[0], spliced.iloc[1]
        raise InputError(
            f"{second['file']}: for {first['region']} it has '{second['series']}', and {first['file']} has "
            f"'{first['series']}'. They cannot be joined. List one of them, or set `data.store_kind` and "
            "`data.adjustment`."
        )
    for column in ("currency", "unit"):
        _refuse_two(left, series, column)
    # Tidy files do not say what they measure, but another base or unit shows where they overlap.
    pairs = table[~wins].merge(left, on=keys(role), suffixes=("_under", ""))
    pairs = pairs.merge(left[[*series, "file"]].drop_duplicates().rename(columns={"file": "file_under"}))
    pairs["ratio"] = pairs[VALUE[role]] / pairs[f"{VALUE[role]}_under"]
    overlaps = pairs.groupby([*series, "file", "file_under"])["ratio"].agg(["median", "size"]).reset_index()
    apart = overlaps[(overlaps["size"] >= 12) & ~overlaps["median"].between(2 / 3, 3 / 2)]
    if len(apart):
        row = apart.iloc[0]
        raise InputError(
            f"{row['file']}: for {', '.join(row[key] for key in series)} its values are {row['median']:.3g} times "
            f"those of {row['file_under']} in the same months, so the two cannot be joined. List one of them."
        )


def _refuse_two(table: pd.DataFrame, series: list[str], column: str) -> None:
    known = table[table[column] != ""].drop_duplicates([*series, column])
    mixed = known[known.duplicated(series, keep=False)].sort_values(series, kind="stable")
    if len(mixed):
        first, second = mixed.iloc[0], mixed.iloc[1]
        raise InputError(
            f"{second['file']}: for {', '.join(first[series])} its {column} is '{second[column]}', and that of "
            f"{first['file']} is '{first[column]}'. They cannot be joined. List one of them."
        )
