"""Keeps a chain's millions of lines on disk, in a form that is quick to write and to read again."""

from collections.abc import Hashable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fairshelf._numerics.metropolis import compiled
from fairshelf._numerics.runs import order_into_runs
from fairshelf._shop.spool import Spool

SHORTEST_SCALED = 200_000
"""A shorter column is stored as it is, so that a small shop does not wait for the loop to be compiled."""
_SCALES = (1.0, 100.0, 10_000.0)
"""Most units are whole, and most money is in cents. A mean price often has four decimals."""
_SAMPLE = 200
_LARGEST_COUNT = np.iinfo(np.int32).max
_DATES = np.dtype("datetime64[s]")
_SECONDS_IN_A_DAY = 86_400


class _Stored(NamedTuple):
    """A column, in a form from which it can be had back to the last bit."""

    kind: np.dtype
    values: np.ndarray | np.generic
    """One alone stands for every row's, as a weekly file's date does. Dates may be stored as numbers of days."""
    scale: float = 1
    """What the values are to be divided by."""

    def at(self, rows: np.ndarray | slice) -> "_Stored":
        if not isinstance(self.values, np.ndarray):
            return self
        return self._replace(values=self.values[rows] if isinstance(rows, slice) else self.values.take(rows))

    def restore(self, column: np.ndarray) -> None:
        if column.dtype == _DATES and self.values.dtype != _DATES:
            np.multiply(self.values, _SECONDS_IN_A_DAY, out=column.view(np.int64), dtype=np.int64)
        elif self.scale != 1:
            np.divide(self.values, self.scale, out=column)
        else:
            column[:] = self.values


class _Piece(NamedTuple):
    size: int
    columns: dict[str, _Stored]

    def at(self, rows: np.ndarray | slice) -> "_Piece":
        size = rows.stop - rows.start if isinstance(rows, slice) else len(rows)
        return _Piece(size, {name: column.at(rows) for name, column in self.columns.items()})


_LACKING = _Stored(np.dtype(float), np.float64(np.nan))


class Parts:
    """A long frame of numbers and categories, in parts. Its categorical columns have the same categories throughout.

    A column of numbers that only some parts have is NaN in the others.
    """

    def __init__(self, folder: Path | None) -> None:
        self._spool = Spool(folder)
        self._kinds: dict[str, pd.CategoricalDtype] = {}

    def add(self, key: Hashable, rows: pd.DataFrame, order: np.ndarray | None = None) -> None:
        """With an `order`, the rows at those places are added. They are quicker to move once they are stored."""
        piece = self._piece(rows)
        self._spool.add(key, piece if order is None else piece.at(order))

    def deal(self, keys: np.ndarray, rows: pd.DataFrame, under: Hashable = None) -> None:
        """Add each row to the part of its number, keeping their order. With `under`, a part's key is that pair."""
        piece = self._piece(rows)
        if (keys[1:] < keys[:-1]).any():
            piece = piece.at(order_into_runs(keys))
        ends = np.bincount(keys).cumsum()
        for key, (start, end) in enumerate(zip([0, *ends], ends, strict=False)):
            if end > start:
                self._spool.add(key if under is None else (under, key), piece.at(slice(start, end)))

    def keys(self) -> list[Any]:
        return self._spool.keys()

    def read(self, *keys: Hashable) -> pd.DataFrame:
        pieces = [piece for key in keys for piece in self._spool.each(key)]
        sizes = [piece.size for piece in pieces]
        columns = {}
        for name in list(dict.fromkeys(name for piece in pieces for name in piece.columns)):
            values = _end_to_end([piece.columns.pop(name, _LACKING) for piece in pieces], sizes)
            kind = self._kinds.get(name)
            columns[name] = pd.Categorical.from_codes(values, dtype=kind, validate=False) if kind else values
        return pd.DataFrame(columns, copy=False)

    def __iter__(self) -> Iterator[pd.DataFrame]:
        return map(self.read, self.keys())

    def _piece(self, rows: pd.DataFrame) -> _Piece:
        self._kinds = {name: kind for name, kind in rows.dtypes.items() if isinstance(kind, pd.CategoricalDtype)}
        arrays = {name: each.array.codes if name in self._kinds else each.to_numpy() for name, each in rows.items()}
        return _Piece(len(rows), {name: _stored(values) for name, values in arrays.items()})


def _stored(values: np.ndarray) -> _Stored:
    """Use small integers where that loses nothing. It takes a fraction of the time of compressing the values."""
    if len(values) < SHORTEST_SCALED or values.dtype == object:
        return _Stored(values.dtype, values)
    if values.dtype == float:
        return _scaled(values)
    if values[0] == values[-1] and (values == values[0]).all():
        return _Stored(values.dtype, values[0])
    if values.dtype == _DATES:
        days = values.view(np.int64) // _SECONDS_IN_A_DAY
        are_whole_days = np.array_equal(days * _SECONDS_IN_A_DAY, values.view(np.int64))
        return _Stored(values.dtype, _narrowed(days) if are_whole_days else values)
    return _Stored(values.dtype, _narrowed(values) if values.dtype.kind == "i" else values)


def _scaled(values: np.ndarray) -> _Stored:
    numbers = np.ascontiguousarray(values).view()
    numbers.flags.writeable = False  # Numba would compile the loop once for each.
    counts = np.empty(len(numbers), np.int32)
    for scale in _SCALES:
        if _count(numbers[:_SAMPLE], scale, counts) and _count(numbers, scale, counts):
            return _Stored(values.dtype, _narrowed(counts), scale)
    return _Stored(values.dtype, values)


def _narrowed(integers: np.ndarray) -> np.ndarray:
    lowest = min(int(integers.min()), -int(integers.max()) - 1)
    return integers.astype(np.min_scalar_type(lowest), copy=False)


@compiled
def _count(numbers: np.ndarray, scale: float, counts: np.ndarray) -> bool:
    """Write each number times the scale, and say whether all can be had back from that."""
    bits = numbers.view(np.int64)
    misses = 0
    for place in range(len(numbers)):
        count = np.rint(numbers[place] * scale)
        counts[place] = np.int32(count if abs(count) <= _LARGEST_COUNT else 0.0)
        misses += np.float64(counts[place] / scale).view(np.int64) != bits[place]
    return misses == 0


def _end_to_end(pieces: list[_Stored], sizes: list[int]) -> np.ndarray:
    column = np.empty(sum(sizes), np.result_type(*{piece.kind for piece in pieces}))
    start = 0
    for piece, size in zip(pieces, sizes, strict=True):
        piece.restore(column[start : start + size])
        start += size
    return column
