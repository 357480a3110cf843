"""Accounts for every row of an export: what each rule touched, and what it left out."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd

from fairshelf._errors import some

NOTABLE = 0.01
"""A rule that leaves out more than this share of the units or the revenue gets a warning."""
MOST_LINES = 10
MOST_EXAMPLES = 5
_AMOUNTS = ["units", "revenue"]


@dataclass
class _Entry:
    count: int = 0
    warn: bool = False
    lines: list[tuple[int, int]] = field(default_factory=list)
    """The first few, each with its table."""
    examples: list[tuple[int, int, str]] = field(default_factory=list)
    """The first few lines that are to be named, each with its table and what is odd in it."""
    sums: np.ndarray | None = None
    """The rows, units and revenue that were left out."""
    unexpected: np.ndarray | float = 0
    """The units and revenue that were left out unexpectedly, whatever their sign."""


class Ledger:
    """The rows come in parts. Rules are listed in the order in which they were first tried."""

    def __init__(self, tables: list[str], warnings: list[str]) -> None:
        self.tables = tables
        self._warnings = warnings
        self._entries: dict[tuple[str, str], _Entry] = {}
        # The first two are rows, units and revenue. The third is the sales' units and revenue, whatever their sign.
        self._received = np.zeros(3)
        self._kept = np.zeros(3)
        self._gross = np.zeros(2)

    @classmethod
    def of_revenue(cls, tables: list[str], revenue: float) -> Self:
        """Return one for lines that were received elsewhere, and that took so much."""
        ledger = cls(tables, [])
        ledger._gross[1] = revenue
        return ledger

    def receive(self, rows: pd.DataFrame) -> pd.DataFrame:
        self._received += _sums(rows)
        self._gross += [rows[name].abs().where(rows["kind"] == "sale").sum() for name in _AMOUNTS]
        return rows

    def keep(self, sales: pd.DataFrame) -> None:
        self._kept += _sums(sales)

    def note(self, rule: str, rows: pd.DataFrame | int, action: str, warn: bool = False) -> None:
        """Record what was done to some rows, or to so many periods or tables."""
        entry = self._entries.setdefault((rule, action), _Entry(warn=warn))
        entry.count += rows if isinstance(rows, int) else len(rows)
        if not isinstance(rows, int) and len(rows):
            first = rows[["table", "line"]].nsmallest(MOST_LINES, ["table", "line"])
            entry.lines = sorted([*entry.lines, *first.itertuples(index=False, name=None)])[:MOST_LINES]

    def name_lines(self, rule: str, rows: pd.DataFrame, action: str, describe: Callable[[Any], str]) -> None:
        """Have the warning name the first of these rows, each with its line. Note or subtract them as well."""
        entry = self._entries.setdefault((rule, action), _Entry())
        first = rows.nsmallest(MOST_EXAMPLES, ["table", "line"])
        examples = [(row.table, row.line, describe(row)) for row in first.itertuples()]
        entry.examples = sorted([*entry.examples, *examples])[:MOST_EXAMPLES]

    def leave_out(
        self, rows: pd.DataFrame, gone: pd.Series | np.ndarray, rule: str, action: str, expected: bool = False
    ) -> pd.DataFrame:
        """Return the other rows. What is `expected` gets no warning, however much it is."""
        self.subtract(rows[gone], rule, action, expected)
        return rows[~gone] if gone.any() else rows

    def subtract(self, rows: pd.DataFrame, rule: str, action: str, expected: bool = False) -> None:
        self.note(rule, rows, action)
        if len(rows):
            entry = self._entries[rule, action]
            entry.sums = _sums(rows) + (0 if entry.sums is None else entry.sums)
            entry.unexpected += 0 if expected else rows[_AMOUNTS].abs().sum().to_numpy()

    def is_notable(self, revenue: pd.Series) -> pd.Series:
        """Say which sums are a notable share of the other revenue that the export has."""
        return revenue > NOTABLE * (self._gross[1] - revenue)

    def place_of(self, row: pd.Series) -> str:
        return f"{self.tables[int(row['table'])]}, line {int(row['line'])}"

    def warnings(self) -> list[str]:
        found = list(self._warnings)
        for (rule, action), entry in self._entries.items():
            units, revenue = entry.unexpected / self._gross.clip(1e-9)
            if entry.examples:
                found.append(f"{rule}: {self._examples(entry)} {action.removesuffix('.')}")
            elif max(units, revenue) > NOTABLE:
                share = f"{units:.1%} of the units" if units > NOTABLE else f"{revenue:.1%} of the revenue"
                rows = f"{entry.count:,} row{'s' if entry.count > 1 else ''}"
                found.append(f"{rule}: {share}, in {rows}. {action.removesuffix('.')}")
            elif entry.warn and entry.count:
                found.append(f"{rule}: {action.removesuffix('.')}")
        return found

    def notes(self) -> pd.DataFrame:
        kinds = {"rule": "str", "rows": int, "action": "str", "lines": "str"}
        notes = [
            (rule, each.count, f"{self._examples(each)} {action}".lstrip(), self._lines(each))
            for (rule, action), each in self._entries.items()
        ]
        return pd.DataFrame([note for note in notes if note[1]], columns=list(kinds)).astype(kinds)

    def reconciliation(self) -> pd.DataFrame:
        """The first row, less those between, is the last. That one is added up afresh, from the table of sales."""
        left_out = [(rule, *entry.sums) for (rule, _), entry in self._entries.items() if entry.sums is not None]
        entries = [("in the export", *self._received), *left_out, ("kept", *self._kept)]
        return pd.DataFrame(entries, columns=["entry", "rows", *_AMOUNTS]).astype({"rows": int}).round(6)

    def _examples(self, entry: _Entry) -> str:
        named = [f"{text} ({self.tables[table]}, line {line})" for table, line, text in entry.examples]
        more = [f"and {entry.count - len(named):,} more"] if entry.count > len(named) else []
        return "; ".join(named + more) + "." if named else ""

    def _lines(self, entry: _Entry) -> str:
        places = [line if len(self.tables) == 1 else f"{line} of {self.tables[table]}" for table, line in entry.lines]
        more = f"; and {entry.count - MOST_LINES} more" if entry.lines and entry.count > MOST_LINES else ""
        return some(places, MOST_LINES) + more


def _sums(rows: pd.DataFrame) -> np.ndarray:
    return np.array([rows["rows"].sum() if "rows" in rows else len(rows), *(rows[name].sum() for name in _AMOUNTS)])
