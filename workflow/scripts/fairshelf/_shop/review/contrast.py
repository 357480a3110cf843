"""Sets a trial's two arms against each other. See docs/trial.md, "In a trial".

A cluster, which is what was drawn whole, is one observation. Its outcome, less what was expected of it, is regressed on
its arm by weighted least squares, with fixed effects for categories and stores. The variance is Neyman's for a
randomised trial, in its HC2 form.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fairshelf._shop.pricing.trial import LIST

_CLUSTERINGS = (["store"], ["category"], ["product"], ["store", "category"], ["store", "product"])
"""What may have been drawn whole. The first that fits the arms is taken, since it claims the least precision."""
SWEEPS = 30
"""Rounds of alternating projections that take out two sets of fixed effects. A full layout needs only a few."""
LEAST_RESIDUAL_SHARE = 0.01
"""HC2 divides by 1 less the leverage. This floor keeps a cluster that is fitted exactly from dividing by zero."""
_TRACE_OF_WEIGHT = 1e-6
"""As a share of the mean. A cluster of which nothing was expected still needs a weight above zero."""
_NO_VARIATION = 1e-9
"""As a share of all weight. Below it, the fixed effects have absorbed the arms."""


@dataclass(frozen=True)
class Effect:
    """In percent, with its 95% interval."""

    found: float = np.nan
    low: float = np.nan
    high: float = np.nan


def clustering_of(parts: Callable[[], Iterable[pd.DataFrame]]) -> list[str]:
    """Return the columns that name what was drawn whole. Each call of `parts` gives the list anew."""
    return next((keys for keys in _CLUSTERINGS[:-1] if _has_one_arm_each(parts(), keys)), _CLUSTERINGS[-1])


def _has_one_arm_each(parts: Iterable[pd.DataFrame], keys: list[str]) -> bool:
    seen: list[pd.DataFrame] = []
    for rows in parts:
        seen = [pd.concat([*seen, rows[[*keys, "arm"]].fillna("")]).drop_duplicates()]
        if seen[0].duplicated(keys).any():
            return False
    return True


class Arms:
    """The design of a trial. Its arrays are by cluster, but for `cluster` itself, which is by row."""

    def __init__(self, rows: pd.DataFrame, expected_revenue: np.ndarray) -> None:
        """`rows` have store, product, category and arm. The revenue that was expected of them gives the weights."""
        names = rows[["store", "product", "category"]].fillna("")
        self.keys = clustering_of(lambda: [rows])
        self.cluster = names.groupby(self.keys).ngroup().to_numpy()
        self.is_listed = self.sums((rows["arm"] == LIST).to_numpy()) > 0
        self.fixed_effects = self._fixed_effects(names)
        trace = _TRACE_OF_WEIGHT * max(np.nansum(expected_revenue), 1) / len(self.is_listed)
        self.weights = self.sums(expected_revenue) + trace
        self.treatment = self._demeaned(self.is_listed.astype(float))

    @classmethod
    def of_sums(cls, expected_revenue: pd.Series) -> Self:
        """Take a figure for each cluster, indexed by the keys of `clustering_of` its rows, and by arm."""
        rows = expected_revenue.index.to_frame().reindex(columns=["store", "product", "category", "arm"], fill_value="")
        return cls(rows.reset_index(drop=True), expected_revenue.to_numpy())

    def sums(self, values: np.ndarray) -> np.ndarray:
        """Add rows up by cluster."""
        return np.bincount(self.cluster, np.nan_to_num(values))

    def effect(self, outcome: np.ndarray, expected: np.ndarray) -> Effect:
        """Return what the list does to the whole shop's outcome. Both arrays are by cluster."""
        variation = self.weights @ self.treatment**2
        if variation < _NO_VARIATION * self.weights.sum():
            return Effect()
        # By the Frisch-Waugh-Lovell theorem, the slope is that of the demeaned outcome on the demeaned treatment.
        response = self._demeaned((outcome - expected) / self.weights)
        influence = self.weights * self.treatment / variation
        slope = influence @ response

        leverage = self._leverage(influence)
        residuals = response - slope * self.treatment
        error = np.sqrt(np.sum((influence * residuals) ** 2 / (1 - leverage).clip(LEAST_RESIDUAL_SHARE)))
        half_width = error * self._critical_value(influence, leverage)

        under_control = abs(outcome.sum() - slope * self.weights[self.is_listed].sum())
        if not under_control:
            return Effect()
        slopes = slope + np.array([0, -half_width, half_width])
        return Effect(*(100 * slopes * self.weights.sum() / under_control))

    def _fixed_effects(self, names: pd.DataFrame) -> list[np.ndarray]:
        """Return each cluster's level of each factor. With no factor there is one level for all: the intercept."""
        _, first_rows = np.unique(self.cluster, return_index=True)
        factors = [pd.factorize(names[key])[0][first_rows] for key in self.keys] if len(self.keys) == 2 else []
        # A factor with no level in both arms would absorb the effect.
        usable = [levels for levels in factors if self._has_level_in_both_arms(levels)]
        return usable or [np.zeros(len(first_rows), int)]

    def _has_level_in_both_arms(self, levels: np.ndarray) -> bool:
        in_list = np.bincount(levels, self.is_listed) > 0
        in_control = np.bincount(levels, ~self.is_listed) > 0
        return bool((in_list & in_control).any())

    def _demeaned(self, values: np.ndarray) -> np.ndarray:
        for _ in range(SWEEPS if len(self.fixed_effects) > 1 else 1):
            for levels in self.fixed_effects:
                means = np.bincount(levels, self.weights * values) / np.bincount(levels, self.weights)
                values = values - means[levels]
        return values

    def _leverage(self, influence: np.ndarray) -> np.ndarray:
        """The factors' parts are added as if they were orthogonal, which counts the intercept once too often."""
        of_factors = sum(self.weights / np.bincount(levels, self.weights)[levels] for levels in self.fixed_effects)
        counted_twice = (len(self.fixed_effects) - 1) * self.weights / self.weights.sum()
        return of_factors - counted_twice + influence * self.treatment

    def _critical_value(self, influence: np.ndarray, leverage: np.ndarray) -> float:
        """Return Student's t for a 95% interval, or NaN where there are too few clusters for one."""
        parameters = 2 + sum(levels.max() for levels in self.fixed_effects)
        residual_freedom = len(self.weights) - parameters
        smaller_arm = min(self.is_listed.sum(), (~self.is_listed).sum())
        if residual_freedom < 1 or smaller_arm < 2:
            return np.nan
        # After Satterthwaite: a few large clusters count for fewer degrees of freedom than their number.
        effective = (influence @ influence) ** 2 / np.sum(influence**4) / (1 + leverage.mean())
        return stdtrit(max(min(residual_freedom, effective - 1), 1), 0.975)
