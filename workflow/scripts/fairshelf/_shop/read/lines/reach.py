"""Finds the few tables that could overlap, so that a chain's others need not be compared."""

import numpy as np
import pandas as pd


class Reach:
    """The days and the stores of each table's lines."""

    def __init__(self, tables: int, stores: int) -> None:
        self._first = np.full(tables, np.datetime64("NaT", "s"))
        self._last = self._first.copy()
        self._has_store = np.zeros((tables, stores), bool)

    def see(self, rows: pd.DataFrame) -> None:
        table = rows["table"].iloc[0]
        dates = rows["date"].to_numpy()
        self._first[table] = np.fmin.reduce(dates, initial=self._first[table])
        self._last[table] = np.fmax.reduce(dates, initial=self._last[table])
        self._has_store[table, rows["store"].cat.codes] = True

    def may_overlap(self) -> np.ndarray:
        """Mark the tables that have a day and a store in common with another."""
        marked = np.zeros(len(self._first), bool)
        for table, stores in enumerate(self._has_store):
            at_once = np.flatnonzero((self._first <= self._last[table]) & (self._last >= self._first[table]))
            marked[table] = (self._has_store[at_once[at_once != table]] & stores).any()
        return marked
