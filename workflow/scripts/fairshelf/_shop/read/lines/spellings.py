"""Gives each store, product, name and category one spelling across a shop's exports."""

import itertools
from collections import defaultdict
from functools import cached_property

import numpy as np
import pandas as pd

from fairshelf._read.column import Column


class Spellings:
    """Spellings that differ only in case are one name, and the commonest is kept. All are counted before any is."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = defaultdict(itertools.count().__next__)
        """Each spelling's, in the order in which they came."""
        self._counts = np.zeros(0, int)

    def count(self, column: Column) -> None:
        counts = np.bincount(column.codes, minlength=len(column.texts))
        numbers = self._numbers_of(column)
        self._counts = np.pad(self._counts, (0, len(self._numbers) - len(self._counts)))
        np.add.at(self._counts, numbers, counts)

    def __len__(self) -> int:
        return len(self._numbers)

    @cached_property
    def kind(self) -> pd.CategoricalDtype:
        return pd.CategoricalDtype(pd.Index(sorted(self._commonest.values()), dtype="str"))

    def kept(self, column: Column) -> pd.Categorical:
        places = self._places.take(self._numbers_of(column))
        return pd.Categorical.from_codes(places.take(column.codes), dtype=self.kind, validate=False)

    def lines(self) -> np.ndarray:
        """Return the count of each name that is kept."""
        return np.bincount(self._places, self._counts)

    def _numbers_of(self, column: Column) -> np.ndarray:
        return np.fromiter(map(self._numbers.__getitem__, column.texts), np.intp, len(column.texts))

    @cached_property
    def _commonest(self) -> dict[str, str]:
        return {name.casefold(): name for _, name in sorted(zip(self._counts.tolist(), self._numbers, strict=True))}

    @cached_property
    def _places(self) -> np.ndarray:
        """By the number of a spelling, the place of the one that is kept."""
        kept = [self._commonest[name.casefold()] for name in self._numbers]
        return self.kind.categories.get_indexer(kept).astype(np.min_scalar_type(-len(kept) - 1))
