"""Sums and weighted means of a panel's arrays, which are by product, store and period."""

import numpy as np

from fairshelf._numerics.gaps import ratio
from fairshelf._numerics.runs import starts_a_run


def mean_over_stores(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return an array by product and period. It is 0 where nothing has weight."""
    return ratio(np.einsum("...st,...st->...t", values, weights), weights.sum(axis=-2))


def mean_over_time(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Keep the axis of periods, with length one, so that the mean can be subtracted."""
    return ratio(np.vecdot(values, weights), weights.sum(axis=-1))[..., None]


def first_of_each_group(group: np.ndarray) -> np.ndarray:
    return np.flatnonzero(starts_a_run(group))


def group_totals(values: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Return one sum for each group."""
    return np.add.reduceat(values, first_of_each_group(group), axis=0)


def group_sums(values: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Return, for each product, the sum over its group."""
    return group_totals(values, group)[group]
