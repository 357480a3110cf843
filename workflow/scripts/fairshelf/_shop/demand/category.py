"""What a product's category did in each period, and how much of a lost sale stays in it."""

import numpy as np
from scipy.ndimage import median_filter

from fairshelf._numerics.gaps import carried, middle, ratio
from fairshelf._shop.cube import group_sums

DIVERSION_ERROR = 0.3
"""Before the data, the share of lost units that go to the category is 0, give or take this."""
_NEAR = 9
"""Periods of the same weekday, against whose median one is set."""


def rest_of_category(unexplained: np.ndarray, precision: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Return the other products' mean in each period. Where they say little it stays near 0."""
    weighted = precision * unexplained
    return (group_sums(weighted, group) - weighted) / (group_sums(precision, group) - precision + 10)


def diversion(
    unexplained: np.ndarray, offered: np.ndarray, precision: np.ndarray, group: np.ndarray, week: int
) -> tuple[np.ndarray, np.ndarray]:
    """Regress a group's ups and downs on what its products' prices turned away. Return the slope and its variance.

    Deals are timed for holidays, so Tukey's weights leave out the periods that stand far from the rest.
    """
    first = np.flatnonzero(np.diff(group, prepend=-1))
    total = group_sums(precision, group)[first]
    y, x = (ratio(group_sums(precision * values, group)[first], total, np.nan) for values in (unexplained, offered))
    seen, moves = total > 0, _less_the_usual(x, week)
    slope = np.zeros((len(first), 1))
    for _ in range(10):
        errors = _less_the_usual(y - slope * x, week)
        scale = 1.48 * np.nan_to_num(middle(np.where(seen & (errors != 0), np.abs(errors), np.nan)))[:, None] + 1e-3
        weights = seen * (1 - (errors / scale / 4.7) ** 2).clip(0) ** 2
        spread = (weights * moves**2).sum(axis=1, keepdims=True)
        slope = slope + ratio((weights * moves * errors).sum(axis=1, keepdims=True), spread)
    variance = np.where(seen.sum(axis=1) >= 2 * _NEAR, ratio(1.5 * scale**2, spread, np.inf)[:, 0], np.inf)
    return slope[group, 0], variance[group]


def _less_the_usual(series: np.ndarray, week: int) -> np.ndarray:
    filled = carried(series)
    filled[np.isnan(filled)] = 0
    for day in range(min(week, series.shape[1])):
        filled[:, day::week] -= median_filter(filled[:, day::week], (1, _NEAR), mode="mirror")
    return filled
