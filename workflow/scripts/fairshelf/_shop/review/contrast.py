"""Sets a trial's two arms against each other, with an error that comes from the way they were drawn.

What was drawn whole is one observation. Its outcome, less what was expected of it, is regressed on its arm, with an
effect for each category and each store. The variance is Neyman's for a randomised trial, in its HC2 form.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fairshelf._shop.pricing.trial import LIST

_DRAWN = (["store"], ["category"], ["product"], ["store", "category"], ["store", "product"])
"""What may have been drawn whole. The first that fits is taken, as it claims the least."""
_SWEEPS = 30


@dataclass(frozen=True)
class Effect:
    """In percent."""

    found: float = np.nan
    low: float = np.nan
    high: float = np.nan


class Arms:
    def __init__(self, rows: pd.DataFrame, size: np.ndarray) -> None:
        """`rows` have store, product, category and arm. `size` is what each was expected to take in, beforehand."""
        names = rows[["store", "product", "category"]].fillna("")
        listed = (rows["arm"] == LIST).to_numpy()
        for keys in _DRAWN:
            self.unit = names.groupby(keys).ngroup().to_numpy()
            self.listed = self.sums(listed) > 0
            if (self.listed[self.unit] == listed).all():
                break
        self.keys = keys
        first = np.unique(self.unit, return_index=True)[1]
        factors = [pd.factorize(names[key])[0][first] for key in keys] if len(keys) == 2 else [0 * first]
        # A factor with no level in both arms would swallow the effect.
        self.factors = [codes for codes in factors if self._splits(codes)] or [0 * first]
        self.size = self.sums(size) + 1e-6 * max(np.nansum(size), 1) / len(first)
        self.contrast = self._within(self.listed * 1.0)

    def sums(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.unit, np.nan_to_num(values))

    def _splits(self, codes: np.ndarray) -> bool:
        return bool(((np.bincount(codes, self.listed) > 0) & (np.bincount(codes, ~self.listed) > 0)).any())

    def _within(self, values: np.ndarray) -> np.ndarray:
        for codes in self.factors * (_SWEEPS if len(self.factors) > 1 else 1):
            values = values - (np.bincount(codes, self.size * values) / np.bincount(codes, self.size))[codes]
        return values

    def effect(self, outcome: np.ndarray, expected: np.ndarray) -> Effect:
        """Return what the list does to the whole shop's outcome. Both arrays are by what was drawn."""
        spread = self.size @ self.contrast**2
        freedom = len(outcome) - sum(codes.max() for codes in self.factors) - 2
        if spread < 1e-9 * self.size.sum():
            return Effect()
        surprise, influence = self._within((outcome - expected) / self.size), self.size * self.contrast / spread
        slope = influence @ surprise
        leverage = sum(self.size / np.bincount(codes, self.size)[codes] for codes in self.factors)
        leverage = leverage - (len(self.factors) - 1) * self.size / self.size.sum() + influence * self.contrast
        error = np.sqrt(np.sum((influence * (surprise - slope * self.contrast)) ** 2 / (1 - leverage).clip(0.01)))
        # A few large shelves count for fewer degrees of freedom than their number, and so does a small arm.
        effective = (influence @ influence) ** 2 / np.sum(influence**4) / (1 + leverage.mean())
        enough = freedom >= 1 and min(self.listed.sum(), (~self.listed).sum()) >= 2
        reach = error * stdtrit(max(min(freedom, effective - 1), 1), 0.975) if enough else np.nan
        control = abs(outcome.sum() - slope * self.size[self.listed].sum())
        if not control:
            return Effect()
        return Effect(*(100 * (slope + np.array([0, -reach, reach])) * self.size.sum() / control))
