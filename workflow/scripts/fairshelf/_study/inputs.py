"""All the input series on one axis of months, and what is wrong with any of them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairshelf import _months
from fairshelf._errors import some

Key = tuple[str, ...]


@dataclass(frozen=True)
class Aligned:
    """The series of one role. A key is (region, product) for prices, and (region,) otherwise."""

    noun: str
    table: pd.DataFrame
    months: list[str]
    values: dict[Key, np.ndarray]

    def last(self, key: Key) -> str:
        return self.months[int(np.flatnonzero(np.isfinite(self.values[key]))[-1])]

    def files(self, key: Key | None = None) -> str:
        return ", ".join(self._rows(key or ())["file"].unique())

    def fault(self, key: Key, wanted: np.ndarray, varying: slice | None = None) -> tuple[str, str] | None:
        """Return the kind of fault and its description, if the series cannot serve in the `wanted` months."""
        what = f"{self.noun} of {' in '.join(key[::-1])}"
        if key not in self.values:
            return "absent", f"{self.files()}: the data have no {what}"
        values = self.values[key]
        missing = [self.months[n] for n in wanted[np.isnan(values[wanted])]]
        if missing:
            first, last = self.months[int(np.argmax(np.isfinite(values)))], self.last(key)
            if inside := [month for month in missing if first < month < last]:
                return "gap", f"{self.files(key)}: the {what} is missing for {some(inside)}"
            return "too short", (
                f"{self.files(key)}: the {what} runs from {first} to {last}, but `window` and the base month need "
                f"{self.months[wanted.min()]} to {self.months[wanted.max()]}"
            )
        if len(bad := wanted[values[wanted] <= 0]):
            row = self._rows(key).set_index("period").loc[self.months[bad[0]]]
            return "not positive", (
                f"{row['file']}, line {row['line']}: the {what} is {values[bad[0]]:g} in {row.name}, "
                "and a value that is zero or negative has no logarithm"
            )
        if varying and np.ptp(values[varying]) == 0:
            cause = f"the {what} never changes in the training months, so nothing can be fitted"
            return "constant", f"{self.files(key)}: {cause}"
        return None

    def _rows(self, key: Key) -> pd.DataFrame:
        rows = self.table
        for column, name in zip(("region", "product"), key, strict=False):
            rows = rows[rows[column] == name]
        return rows


@dataclass(frozen=True)
class Inputs:
    months: list[str]
    prices: Aligned
    sales: Aligned
    cpi: Aligned

    def at(self, month: str) -> int:
        return _months.number(month) - _months.number(self.months[0])

    def between(self, first: str, last: str) -> slice:
        return slice(self.at(first), self.at(last) + 1)


def align(prices: pd.DataFrame, sales: pd.DataFrame, cpi: pd.DataFrame, include: list[str]) -> Inputs:
    """Put the tidy tables on an axis that also spans the months in `include`."""
    periods = set(include).union(*(table["period"].unique() for table in (prices, sales, cpi)))
    months = _months.span(min(periods), max(periods))

    def aligned(noun: str, table: pd.DataFrame, keys: list[str], value: str) -> Aligned:
        row, index = pd.MultiIndex.from_frame(table[keys]).factorize()
        values = np.full((len(index), len(months)), np.nan)
        values[row, pd.Index(months).get_indexer(table["period"])] = table[value]
        return Aligned(noun, table, months, dict(zip(index, values, strict=True)))

    return Inputs(
        months,
        aligned("price", prices, ["region", "product"], "price"),
        aligned("sales figure", sales, ["region"], "sales"),
        aligned("CPI", cpi, ["region"], "cpi"),
    )
