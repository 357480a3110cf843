"""Accounts for every row of an export: what each rule touched, and what it left out."""

import numpy as np
import pandas as pd

from fairshelf._errors import some

NOTABLE = 0.01
"""A rule that leaves out more than this share of the units or the revenue gets a warning."""
MOST_LINES = 10


class Ledger:
    def __init__(self, rows: pd.DataFrame, tables: list[str]) -> None:
        self.tables = tables
        self.warnings: list[str] = []
        self._notes: list[tuple[str, int, str, str]] = []
        self._entries = [_sums("in the export", rows)]
        self._whole = rows.loc[rows["kind"] == "sale", ["units", "revenue"]].abs().sum().clip(lower=1e-9)

    def note(self, rule: str, rows: pd.DataFrame | int, action: str, warn: bool = False) -> None:
        """Record what was done to some rows, or to so many periods or tables."""
        if count := rows if isinstance(rows, int) else len(rows):
            self._notes.append((rule, count, action, "" if isinstance(rows, int) else self._lines(rows)))
            if warn:
                self.warnings.append(f"{rule}: {action.removesuffix('.')}")

    def leave_out(
        self, rows: pd.DataFrame, gone: pd.Series | np.ndarray, rule: str, action: str, expected: bool = False
    ) -> pd.DataFrame:
        """Return the other rows. What is `expected` gets no warning, however much it is."""
        if not gone.any():
            return rows
        self.subtract(rows[gone], rule, action, expected)
        return rows[~gone]

    def subtract(self, rows: pd.DataFrame, rule: str, action: str, expected: bool = False) -> None:
        self.note(rule, rows, action)
        self._entries.append(_sums(rule, rows))
        shares = rows[["units", "revenue"]].abs().sum() / self._whole
        if shares.max() > NOTABLE and not expected:
            what = "units" if shares["units"] > NOTABLE else "revenue"
            amount = f"{shares[what]:.1%} of the {what}, in {len(rows):,} row{'s' if len(rows) > 1 else ''}"
            self.warnings.append(f"{rule}: {amount}. {action.removesuffix('.')}")

    def place_of(self, row: pd.Series) -> str:
        return f"{self.tables[int(row['table'])]}, line {int(row['line'])}"

    def notes(self) -> pd.DataFrame:
        kinds = {"rule": "str", "rows": int, "action": "str", "lines": "str"}
        return pd.DataFrame(self._notes, columns=list(kinds)).astype(kinds)

    def reconciliation(self, sales: pd.DataFrame) -> pd.DataFrame:
        """The first row, less those between, is the last. That one is added up afresh, from the table of sales."""
        kept = ("kept", int(sales["rows"].sum()), *_sums("", sales)[2:])
        return pd.DataFrame([*self._entries, kept], columns=["entry", "rows", "units", "revenue"])

    def _lines(self, rows: pd.DataFrame) -> str:
        first = rows[["table", "line"]].nsmallest(MOST_LINES, ["table", "line"]).to_numpy()
        places = [line if len(self.tables) == 1 else f"{line} of {self.tables[table]}" for table, line in first]
        more = f"; and {len(rows) - MOST_LINES} more" if len(rows) > MOST_LINES else ""
        return some(places, MOST_LINES) + more


def _sums(entry: str, rows: pd.DataFrame) -> tuple[str, int, float, float]:
    count = rows["rows"].sum() if "rows" in rows else len(rows)
    return entry, int(count), round(rows["units"].sum(), 6), round(rows["revenue"].sum(), 6)
