"""Finds the sales that two exports both hold."""

from itertools import combinations

import numpy as np
import pandas as pd

from fairshelf._errors import InputError
from fairshelf._shop.read.ledger import Ledger

ALIKE = 0.9
ENOUGH = 20
"""Daily sums that must agree where the rows themselves differ, as they do in a column that numbers them."""
_DAY = ["store", "product", "date"]


def without_overlap(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """Count once the sales that two exports both hold. Two that share days but not sales, as two tills do, add up."""
    if len(ledger.tables) == 1:
        return rows
    places = rows.groupby("table").indices
    spans = rows.groupby("table")["date"].agg(["min", "max"]).sort_values("max", kind="stable")
    stores = {table: set(rows["store"].cat.codes.iloc[each].unique()) for table, each in places.items()}
    gone, added = np.zeros(len(rows), bool), []
    for older, newer in combinations(spans.itertuples(), 2):
        common = stores[older.Index] & stores[newer.Index]
        if newer.min > older.max or not common:
            continue
        start, names = max(older.min, newer.min), (ledger.tables[older.Index], ledger.tables[newer.Index])
        whole = [rows.iloc[places[span.Index]].assign(place=places[span.Index]) for span in (older, newer)]
        first, second = (
            part[part["date"].between(start, older.max) & part["store"].cat.codes.isin(common) & ~gone[part["place"]]]
            for part in whole
        )
        in_turn = older.min < newer.min and older.max < newer.max and older.max - start < (newer.max - older.min) / 2
        summed = in_turn and all(len(part) > ENOUGH and not part.duplicated(_DAY).any() for part in whole)
        twice = _held_twice(first, second, in_turn, summed)
        if twice is not None:
            gone[twice] = True
            continue
        _refuse_a_summary(whole, names)
        if len(first[_DAY].drop_duplicates().merge(second[_DAY].drop_duplicates())):
            added.append(names)
    if added:
        action = (
            f"{' and '.join(added[0])} cover the same products and days, but their sales differ, so both are counted. "
            "If they are of one till, cut them so that they do not overlap."
        )
        ledger.note("same days in two exports", len(added), action, warn=True)
    return ledger.leave_out(rows, gone, "overlapping exports", "Sales that two exports both hold count once.")


def _held_twice(first: pd.DataFrame, second: pd.DataFrame, in_turn: bool, summed: bool) -> np.ndarray | None:
    """Return the places of the rows to leave out, or None if the two are not of the same sales.

    `in_turn` says that one export follows the other, and `summed` that both have one row for a product's period.
    """
    days = pd.concat([_by_day(first), _by_day(second)], axis=1, keys=["older", "newer"]).dropna()
    if days.empty:
        return None
    older, newer = days["older"], days["newer"]
    agreeing = np.isclose(older[["units", "revenue"]], newer[["units", "revenue"]]).all(axis=1)
    repeated = _numbered(first).isin(_numbered(second))
    matched = repeated.sum() / min(len(first), len(second))
    if in_turn and not summed and matched and first["date"].nunique() == 1:
        return first["place"][repeated].to_numpy()  # Both were cut in the course of this one day.
    most = min(len(part.drop_duplicates(_DAY)) for part in (first, second))
    same = (
        (matched >= ALIKE and agreeing.mean() >= ALIKE)
        or agreeing.sum() >= max(ENOUGH, ALIKE * most)
        or (in_turn and matched >= 0.5)
        or (summed and first["date"].nunique() == 1 and (newer["units"] >= older["units"]).all())
    )
    if not same:
        return None
    # A product's day comes from the export with more rows for it, or else from the newer.
    newer_wins = newer["rows"] >= older["rows"]
    sides = (first, newer_wins), (second, ~newer_wins)
    return np.concatenate(
        [part["place"][pd.MultiIndex.from_frame(part[_DAY]).isin(days.index[lost])] for part, lost in sides]
    )


def _numbered(rows: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_arrays([rows["fingerprint"], rows.groupby("fingerprint").cumcount()])


def _by_day(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.groupby(_DAY).agg(rows=("line", "size"), units=("units", "sum"), revenue=("revenue", "sum"))


def _refuse_a_summary(tables: list[pd.DataFrame], names: tuple[str, str]) -> None:
    older, newer = (part.groupby("product")["revenue"].sum() for part in tables)
    if len(older) >= 3 and older.index.equals(newer.index) and np.allclose(older, newer):
        raise InputError(
            f"{names[0]} and {names[1]}: every product has the same total in both, so one seems to sum up the other. "
            "Keep one of them."
        )
