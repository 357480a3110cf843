"""Gives each store, product, name and category one spelling across a shop's exports."""

from collections import Counter
from functools import cached_property

import numpy as np
import pandas as pd

from fairshelf._read.column import Column


class Spellings:
    """Spellings that differ only in case are one name, and the commonest is kept. All are counted before any is."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()

    def count(self, column: Column) -> None:
        counts = np.bincount(column.codes, minlength=len(column.texts))
        self.counts.update(dict(zip(column.texts, counts.tolist(), strict=True)))

    @cached_property
    def kind(self) -> pd.CategoricalDtype:
        return pd.CategoricalDtype(pd.Index(sorted(self._commonest.values()), dtype="str"))

    def kept(self, column: Column) -> pd.Categorical:
        places = np.fromiter(map(self._places.get, column.texts), np.min_scalar_type(-len(self.counts) - 1))
        return pd.Categorical.from_codes(places.take(column.codes), dtype=self.kind, validate=False)

    def lines(self) -> np.ndarray:
        """Return the count of each name that is kept."""
        return np.bincount(list(self._places.values()), list(self.counts.values()))

    @cached_property
    def _commonest(self) -> dict[str, str]:
        return {name.casefold(): name for name in sorted(self.counts, key=lambda name: (self.counts[name], name))}

    @cached_property
    def _places(self) -> dict[str, int]:
        """By spelling, the place of the one that is kept."""
        place_of_kept = {name: place for place, name in enumerate(self.kind.categories)}
        return {name: place_of_kept[self._commonest[name.casefold()]] for name in self.counts}
