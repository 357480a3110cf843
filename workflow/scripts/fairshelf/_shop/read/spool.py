"""Keeps on disk what is too large to hold in memory."""

import os
import pickle
import tempfile
import weakref
from collections import defaultdict
from collections.abc import Hashable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd


class Spool:
    """Objects filed under keys. The file has no name, so it goes with the process however that ends."""

    def __init__(self, folder: Path | None) -> None:
        self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115 - it is closed when the spool goes
        weakref.finalize(self, self._file.close)
        self._places: dict[Any, list[int]] = defaultdict(list)

    def add(self, key: Hashable, content: Any) -> None:
        self._places[key].append(self._file.seek(0, os.SEEK_END))
        pickle.dump(content, self._file, pickle.HIGHEST_PROTOCOL)

    def keys(self) -> list[Any]:
        return sorted(self._places)

    def each(self, key: Hashable) -> Iterator[Any]:
        for place in self._places.get(key, ()):
            self._file.seek(place)
            yield pickle.load(self._file)


class Parts:
    """A frame in parts. Its categorical columns have the same categories throughout, which are kept once.

    A column of numbers that only some parts have is NaN in the others.
    """

    def __init__(self, folder: Path | None) -> None:
        self._spool = Spool(folder)
        self._kinds: dict[str, pd.CategoricalDtype] = {}

    def add(self, key: Hashable, rows: pd.DataFrame) -> None:
        self._spool.add(key, self._arrays(rows))

    def deal(self, keys: np.ndarray, rows: pd.DataFrame, under: Hashable = None) -> None:
        """Add each row to the part of its number, keeping their order. With `under`, a part's key is that pair."""
        narrow_keys = keys.astype(np.min_scalar_type(keys.max(initial=0)))  # NumPy sorts small integers by radix.
        order = np.argsort(narrow_keys, kind="stable")
        arrays = {name: values[order] for name, values in self._arrays(rows).items()}
        ends = np.bincount(keys).cumsum()
        for key, (start, end) in enumerate(zip([0, *ends], ends, strict=False)):
            if end > start:
                piece = {name: values[start:end] for name, values in arrays.items()}
                self._spool.add(key if under is None else (under, key), piece)

    def keys(self) -> list[Any]:
        return self._spool.keys()

    def read(self, *keys: Hashable) -> pd.DataFrame:
        pieces = [piece for key in keys for piece in self._spool.each(key)]
        columns = {}
        sizes = [len(next(iter(piece.values()))) for piece in pieces]
        for name in list(dict.fromkeys(name for piece in pieces for name in piece)):
            # Each piece lets go of a column once it is joined, so that the part is never held twice.
            arrays = [
                piece.pop(name) if name in piece else np.full(size, np.nan)
                for piece, size in zip(pieces, sizes, strict=True)
            ]
            values = np.concatenate(arrays) if len(arrays) > 1 else arrays[0]
            kind = self._kinds.get(name)
            columns[name] = pd.Categorical.from_codes(values, dtype=kind, validate=False) if kind else values
        return pd.DataFrame(columns, copy=False)

    def __iter__(self) -> Iterator[pd.DataFrame]:
        return map(self.read, self.keys())

    def _arrays(self, rows: pd.DataFrame) -> dict[str, np.ndarray]:
        self._kinds = {name: kind for name, kind in rows.dtypes.items() if isinstance(kind, pd.CategoricalDtype)}
        return {name: np.asarray(each.cat.codes if name in self._kinds else each) for name, each in rows.items()}
