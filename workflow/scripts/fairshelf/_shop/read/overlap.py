"""Finds the sales that two exports both hold."""

from itertools import combinations

import numpy as np
import pandas as pd

from fairshelf._errors import InputError
from fairshelf._shop.read.ledger import Ledger

ALIKE = 0.9
"""Two exports are of the same sales if this share of what they hold for their common days agrees."""
ENOUGH = 20
"""Daily sums that must agree where the rows themselves differ, as they do in a column that numbers them."""
_DAY = ["store", "product", "date"]


def without_overlap(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """Where two exports are of the same sales, a product's day comes from the one with more rows, or the newer.

    Exports that share days but not sales, such as those of two tills, are both kept.
    """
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
        whole = [rows.iloc[places[span.Index]].assign(place=places[span.Index]) for span in (older, newer)]
        first, second = (
            part[part["date"].between(max(older.min, newer.min), older.max) & part["store"].cat.codes.isin(common)]
            for part in whole
        )
        first, second = first[~gone[first["place"]]], second[~gone[second["place"]]]
        names = ledger.tables[older.Index], ledger.tables[newer.Index]
        days = pd.concat([_by_day(first), _by_day(second)], axis=1, keys=["older", "newer"]).dropna()
        if len(days) and (_same_rows(first, second) or _same_sums(first, second, days)):
            newer_wins = days["newer", "rows"] >= days["older", "rows"]
            for part, loses in ((first, newer_wins), (second, ~newer_wins)):
                gone[part["place"][pd.MultiIndex.from_frame(part[_DAY]).isin(days.index[loses])]] = True
        else:
            _refuse_a_summary(whole, names)
            if len(days):
                added.append(names)
    if added:
        action = f"{' and '.join(added[0])} have other rows for the same products and days, so both are counted."
        ledger.note("same days in two exports", len(added), action, warn=True)
    action = "Sales that two exports both hold count once."
    return ledger.leave_out(rows, gone, "overlapping exports", action, expected=True)


def _by_day(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.groupby(_DAY).agg(rows=("line", "size"), units=("units", "sum"), revenue=("revenue", "sum"))


def _same_rows(first: pd.DataFrame, second: pd.DataFrame) -> bool:
    counts = pd.concat([part["fingerprint"].value_counts() for part in (first, second)], axis=1, join="inner")
    return counts.min(axis=1).sum() >= ALIKE * min(len(first), len(second))


def _same_sums(first: pd.DataFrame, second: pd.DataFrame, days: pd.DataFrame) -> bool:
    agree = np.isclose(days["older"][["units", "revenue"]], days["newer"][["units", "revenue"]]).all(axis=1).sum()
    return agree >= max(ENOUGH, ALIKE * min(len(part.drop_duplicates(_DAY)) for part in (first, second)))


def _refuse_a_summary(tables: list[pd.DataFrame], names: tuple[str, str]) -> None:
    older, newer = (part.groupby("product")["revenue"].sum() for part in tables)
    if len(older) >= 3 and older.index.equals(newer.index) and np.allclose(older, newer):
        raise InputError(
            f"{names[0]} and {names[1]}: every product has the same total in both, so one seems to sum up the other. "
            "Keep one of them."
        )
