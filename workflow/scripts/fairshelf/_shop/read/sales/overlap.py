"""Finds the sales that two exports both hold."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, groupby
from operator import itemgetter
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._errors import InputError
from fairshelf._shop.long_frames import Parts
from fairshelf._shop.read.ledger import Ledger

MIN_AGREEMENT = 0.9
"""Two exports are of the same sales if this share agree. The rest allows for refunds that were entered between them."""
MIN_AGREEMENT_IN_TURN = 0.5
"""Less will do where one export follows the other, since two tills would not take turns."""
MIN_AGREEING_DAYS = 20
"""Daily sums that must agree where the rows themselves differ, as they do in a column that numbers them."""
_DAY = ["store", "product", "date"]
_LEFT_OUT = "overlapping exports", "Sales that two exports both hold count once."


@dataclass(frozen=True)
class _Table:
    """What one export covers."""

    number: int
    parts: set[int]
    rows: int
    summed: bool
    """Whether it has one row for a product's period."""
    start: pd.Timestamp
    end: pd.Timestamp
    stores: set[int]
    revenue: pd.Series
    """By product."""


class _Coverage:
    """Tallies all the exports of a part at once. A chain has thousands of pairs of part and export."""

    def __init__(self) -> None:
        self._spans: list[pd.DataFrame] = []
        self._revenues: list[pd.Series] = []
        self._stores: dict[int, set[int]] = defaultdict(set)

    def see(self, part: int, rows: pd.DataFrame) -> None:
        lines = rows[["table", "date", "revenue"]].assign(
            store=rows["store"].cat.codes, product=rows["product"].cat.codes
        )
        lines["is_repeat"] = lines.duplicated(["table", *_DAY])
        by_table = lines.groupby("table")
        spans = by_table.agg(
            rows=("date", "size"), start=("date", "min"), end=("date", "max"), has_repeats=("is_repeat", "any")
        )
        self._spans.append(spans.assign(part=part))
        self._revenues.append(lines.groupby(["table", "product"])["revenue"].sum())
        for table, stores in by_table["store"].unique().items():
            self._stores[table].update(stores.tolist())

    def dated_tables(self) -> list[_Table]:
        revenues = dict(list(pd.concat(self._revenues).groupby("table")))
        return [
            _Table(
                number=number,
                parts=set(spans["part"]),
                rows=spans["rows"].sum(),
                summed=not spans["has_repeats"].any(),
                start=spans["start"].min(),
                end=spans["end"].max(),
                stores=self._stores[number],
                revenue=revenues[number].droplevel("table"),
            )
            for number, spans in pd.concat(self._spans).groupby("table")
            if spans["start"].notna().any()
        ]


def without_overlap(
    parts: Iterable[pd.DataFrame], may_overlap: np.ndarray, ledger: Ledger, scratch: Path | None
) -> Iterator[pd.DataFrame]:
    """Count once the sales that two exports both hold. Two that share days but not sales, as two tills do, add up."""
    if not may_overlap.any():
        yield from parts
        return
    held = Parts(scratch)
    coverage = _Coverage()
    count = 0
    for part, rows in enumerate(parts):
        table = rows["table"].to_numpy()
        held.deal(table, rows.assign(place=count + np.arange(len(rows))), under=part)
        coverage.see(part, rows[may_overlap[table]])
        count += len(rows)
    gone = _held_twice(held, coverage.dated_tables(), count, ledger)
    for _, keys in groupby(held.keys(), itemgetter(0)):
        rows = held.read(*keys)
        yield ledger.leave_out(rows, gone[rows.pop("place")], *_LEFT_OUT)


def _held_twice(held: Parts, tables: list[_Table], count: int, ledger: Ledger) -> np.ndarray:
    """Mark the lines to leave out, by their `place` among all `count` lines."""
    gone = np.zeros(count, bool)
    added = []
    for older, newer in combinations(sorted(tables, key=lambda table: table.end), 2):
        stores = older.stores & newer.stores
        if newer.start > older.end or not stores or not older.revenue.index.isin(newer.revenue.index).any():
            continue
        both = _Comparison()
        for part in sorted(older.parts | newer.parts):
            sides = [held.read((part, table.number)) for table in (older, newer) if part in table.parts]
            rows = pd.concat(sides, ignore_index=True)
            is_shared_day = rows["date"].between(max(older.start, newer.start), older.end)
            rows = rows[is_shared_day & rows["store"].cat.codes.isin(stores)]
            rows = rows[~gone[rows["place"]]]
            both.see(rows[rows["table"] == older.number], rows[rows["table"] == newer.number])
        overlap_is_short = older.end - newer.start < (newer.end - older.start) / 2
        in_turn = older.start < newer.start and older.end < newer.end and overlap_is_short
        summed = in_turn and all(table.rows > MIN_AGREEING_DAYS and table.summed for table in (older, newer))
        if twice := both.twice(in_turn, summed):
            gone[np.concatenate(twice)] = True
            continue
        names = ledger.tables[older.number], ledger.tables[newer.number]
        _refuse_a_summary(older, newer, names)
        if both.counts["shared days"]:
            added.append(names)
    if added:
        action = (
            f"{' and '.join(added[0])} cover the same products and days, but their sales differ, so both are counted. "
            "If they are of one till, cut them so that they do not overlap."
        )
        ledger.note("same days in two exports", len(added), action, warn=True)
    return gone


class _Comparison:
    """Two exports' rows of the days and stores that both cover."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self.dates: set[pd.Timestamp] = set()
        self.repeated: list[np.ndarray] = []
        """The places of the older one's rows that the newer has too."""
        self.superseded: list[np.ndarray] = []
        """A product's day comes from the export with more rows for it, or else the newer. These are the other's."""

    def see(self, first: pd.DataFrame, second: pd.DataFrame) -> None:
        by_day = _by_day(first), _by_day(second)
        self.dates.update(first["date"].unique())
        self.counts.update({"older rows": len(first), "newer rows": len(second)})
        self.counts.update({"older days": len(by_day[0]), "newer days": len(by_day[1])})
        if first.empty or second.empty:
            return
        days = pd.concat(by_day, axis=1, keys=["older", "newer"]).dropna()
        older, newer = days["older"], days["newer"]
        agreeing = np.isclose(older[["units", "revenue"]], newer[["units", "revenue"]]).all(axis=1).sum()
        self.counts.update({"shared days": len(days), "agreeing": agreeing})
        self.counts["shrunk"] += (newer["units"] < older["units"]).sum()
        self.repeated.append(first["place"][_numbered(first).isin(_numbered(second))].to_numpy())
        newer_wins = newer["rows"] >= older["rows"]
        for side, lost in ((first, newer_wins), (second, ~newer_wins)):
            self.superseded.append(
                side["place"][pd.MultiIndex.from_frame(side[_DAY]).isin(days.index[lost])].to_numpy()
            )

    def twice(self, in_turn: bool, summed: bool) -> list[np.ndarray] | None:
        """Return the places of the rows to leave out, or None if the two are not of the same sales.

        `in_turn` says that one export follows the other, and `summed` that both have one row for a product's period.
        """
        counts = self.counts
        one_day = len(self.dates) == 1
        if not counts["shared days"]:
            return None
        matched = sum(map(len, self.repeated)) / min(counts["older rows"], counts["newer rows"])
        if in_turn and not summed and matched and one_day:
            return self.repeated  # Both were cut in the course of this one day.
        rows_agree = matched >= MIN_AGREEMENT and counts["agreeing"] >= MIN_AGREEMENT * counts["shared days"]
        fewer_days = min(counts["older days"], counts["newer days"])
        sums_agree = counts["agreeing"] >= max(MIN_AGREEING_DAYS, MIN_AGREEMENT * fewer_days)
        follows_on = in_turn and matched >= MIN_AGREEMENT_IN_TURN
        completes_a_period = summed and one_day and not counts["shrunk"]
        return self.superseded if rows_agree or sums_agree or follows_on or completes_a_period else None


def _numbered(rows: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_arrays([rows["fingerprint"], rows.groupby("fingerprint").cumcount()])


def _by_day(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.groupby(_DAY).agg(rows=("line", "size"), units=("units", "sum"), revenue=("revenue", "sum"))


def _refuse_a_summary(older: _Table, newer: _Table, names: tuple[str, str]) -> None:
    first, second = older.revenue, newer.revenue
    if len(first) >= 3 and first.index.equals(second.index) and np.allclose(first, second):
        raise InputError(
            f"{names[0]} and {names[1]}: every product has the same total in both, so one seems to sum up the other. "
            "Keep one of them."
        )
