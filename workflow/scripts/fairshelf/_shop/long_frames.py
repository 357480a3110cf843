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


class _Stored(NamedTuple):
    """A column. If it has a `scale`, its numbers are the values divided by that, to the last bit."""

    values: np.ndarray
    scale: float | None = None

    def at(self, rows: np.ndarray | slice) -> "_Stored":
        return _Stored(self.values[rows] if isinstance(rows, slice) else self.values.take(rows), self.scale)


class Parts:
    """A long frame of numbers and categories, in parts. Its categorical columns have the same categories throughout.

    A column of numbers that only some parts have is NaN in the others.
    """

    def __init__(self, folder: Path | None) -> None:
        self._spool = Spool(folder)
        self._kinds: dict[str, pd.CategoricalDtype] = {}

    def add(self, key: Hashable, rows: pd.DataFrame, order: np.ndarray | None = None) -> None:
        """With an `order`, the rows at those places are added. They are quicker to move once they are stored."""
        columns = self._stored(rows)
        self._spool.add(key, columns if order is None else _at(columns, order))

    def deal(self, keys: np.ndarray, rows: pd.DataFrame, under: Hashable = None) -> None:
        """Add each row to the part of its number, keeping their order. With `under`, a part's key is that pair."""
        columns = self._stored(rows)
        if (keys[1:] < keys[:-1]).any():
            columns = _at(columns, order_into_runs(keys))
        ends = np.bincount(keys).cumsum()
        for key, (start, end) in enumerate(zip([0, *ends], ends, strict=False)):
            if end > start:
                self._spool.add(key if under is None else (under, key), _at(columns, slice(start, end)))

    def keys(self) -> list[Any]:
        return self._spool.keys()

    def read(self, *keys: Hashable) -> pd.DataFrame:
        pieces = [piece for key in keys for piece in self._spool.each(key)]
        sizes = [next(iter(piece.values())).values.size for piece in pieces]
        columns = {}
        for name in list(dict.fromkeys(name for piece in pieces for name in piece)):
            stored = [
                piece.pop(name) if name in piece else _Stored(np.full(size, np.nan))
                for piece, size in zip(pieces, sizes, strict=True)
            ]
            values = _end_to_end(stored)
            kind = self._kinds.get(name)
            columns[name] = pd.Categorical.from_codes(values, dtype=kind, validate=False) if kind else values
        return pd.DataFrame(columns, copy=False)

    def __iter__(self) -> Iterator[pd.DataFrame]:
        return map(self.read, self.keys())

    def _stored(self, rows: pd.DataFrame) -> dict[str, _Stored]:
        self._kinds = {name: kind for name, kind in rows.dtypes.items() if isinstance(kind, pd.CategoricalDtype)}
        return {
            name: _Stored(column.array.codes) if name in self._kinds else _scaled(column.to_numpy())
            for name, column in rows.items()
        }


def _at(columns: dict[str, _Stored], rows: np.ndarray | slice) -> dict[str, _Stored]:
    return {name: column.at(rows) for name, column in columns.items()}


def _scaled(values: np.ndarray) -> _Stored:
    """Store numbers as small integers if that loses nothing. It takes a fraction of the time of compressing them."""
    if values.dtype != float or len(values) < SHORTEST_SCALED:
        return _Stored(values)
    numbers = np.ascontiguousarray(values).view()
    numbers.flags.writeable = False  # Numba would compile the loop once for each.
    counts = np.empty(len(numbers), np.int32)
    for scale in _SCALES:
        if _count(numbers[:_SAMPLE], scale, counts) and _count(numbers, scale, counts):
            widest = max(-int(counts.min()), int(counts.max()))
            return _Stored(counts.astype(np.min_scalar_type(-widest - 1)), scale)
    return _Stored(values)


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


def _end_to_end(pieces: list[_Stored]) -> np.ndarray:
    if not any(piece.scale for piece in pieces):
        return np.concatenate([piece.values for piece in pieces]) if len(pieces) > 1 else pieces[0].values
    numbers = np.empty(sum(len(piece.values) for piece in pieces))
    start = 0
    for piece in pieces:
        own = numbers[start : start + len(piece.values)]
        if piece.scale in (None, 1):
            own[:] = piece.values
        else:
            np.divide(piece.values, piece.scale, out=own)
        start += len(own)
    return numbers
