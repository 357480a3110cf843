"""How much a product's units vary for no reason that the model knows, and how that weighs its rows.

Each store's period has its own noise. All stores share the period's shock, and a popularity that drifts.
"""

import math
from dataclasses import dataclass

import numpy as np

from fairshelf._numerics import drift
from fairshelf._numerics.gaps import ratio
from fairshelf._numerics.metropolis import summing
from fairshelf._shop.cube import group_sums

_SHOCKS, _WEEKLY_STEPS = (
    grid.ravel() ** 2 for grid in np.meshgrid(np.geomspace(0.02, 1.5, 8), np.geomspace(0.004, 0.5, 7))
)
_LEAST = 1e-3


@dataclass(frozen=True)
class Noise:
    """Variances of log units, by product. With no drift there is only the first."""

    own: np.ndarray
    shock: np.ndarray | None = None
    step: np.ndarray | None = None

    def precision(self, weights: np.ndarray) -> np.ndarray:
        """Return that of each period's mean over the stores."""
        total = weights.sum(axis=1)
        return total if self.shock is None else total / (1 + total * self.shock[:, None])

    def independent(self, columns: np.ndarray, weights: np.ndarray, centred: bool = True) -> np.ndarray:
        """Turn columns by product, term, store and step into rows with independent errors of variance 1.

        Each store gives its departure from the period's mean, and the means follow as one more store. Columns that are
        `centred` lose each store's own mean first.
        """
        rows, means = _departures(columns, weights, centred)
        precision = self.precision(weights)
        if self.step is None:
            rows[:, :, -1] = means * np.sqrt(precision)[:, None]
        else:
            rows[:, :, -1] = drift.whitened(means, precision, self.step)
        return rows

    def popularity(self, residuals: np.ndarray, weights: np.ndarray) -> np.ndarray:
        if self.step is None:
            return np.zeros((len(residuals), 1, 1))
        return drift.smoothed(over_stores(residuals, weights), self.precision(weights), self.step)[:, None]


@summing
def _departures(columns: np.ndarray, weights: np.ndarray, centred: bool) -> tuple[np.ndarray, np.ndarray]:
    """Most of a fit's time would go here, in six sweeps of NumPy's over arrays that no cache holds."""
    products, terms, stores, steps = columns.shape
    rows, means = np.empty((products, terms, stores + 1, steps)), np.zeros((products, terms, steps))
    roots, centres = np.empty((stores, steps)), np.empty(stores)
    for product in range(products if terms else 0):
        of_store, of_step = np.full(stores, 1e-300), np.full(steps, 1e-300)
        for store in range(stores):
            total, weight = 0.0, weights[product, store]
            for step in range(steps):
                total += weight[step]
                of_step[step] += weight[step]
                roots[store, step] = math.sqrt(weight[step])
            of_store[store] += total
        for term in range(terms):
            mean = means[product, term]
            for store in range(stores):
                total, weight, values = 0.0, weights[product, store], columns[product, term, store]
                for step in range(steps):
                    total += weight[step] * values[step]
                centre = centres[store] = centred * total / of_store[store]
                for step in range(steps):
                    mean[step] += weight[step] * (values[step] - centre)
            for step in range(steps):
                mean[step] /= of_step[step]
            for store in range(stores):
                row, values, centre = rows[product, term, store], columns[product, term, store], centres[store]
                for step in range(steps):
                    row[step] = (values[step] - centre - mean[step]) * roots[store, step]
    return rows, means


def over_stores(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return ratio(np.einsum("...st,...st->...t", values, weights), weights.sum(axis=-2))


def over_time(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return ratio(np.vecdot(values, weights), weights.sum(axis=-1))[..., None]


def measured(noise: Noise, residuals: np.ndarray, weights: np.ndarray, group: np.ndarray, steps_a_week: float) -> Noise:
    """Estimate the variances again, each product's with the help of its group's."""
    used = weights > 0
    cells, means = used.sum(axis=(1, 2)), over_stores(residuals, weights)
    freedom = cells - used.any(axis=2).sum(axis=1)
    if noise.step is not None:
        freedom = (freedom - used.any(axis=1).sum(axis=1) + 1).clip(0)
        share = 1 - ratio(weights, weights.sum(axis=1, keepdims=True))
        residuals = residuals - means[:, None]
    else:
        share = np.ones(1)
    # One step of Fisher scoring, with the group counted as a tenth of a product more.
    excess = (weights * (weights * residuals**2 - share)).sum(axis=(1, 2)) * (freedom > 0)
    information = (weights**2 * share).sum(axis=(1, 2)) * (freedom > 0)
    total, pooled = information * noise.own + excess, group_sums(information, group)
    lent = 0.1 * pooled / group_sums(np.ones(len(group)), group)
    own = ratio(total + lent * ratio(group_sums(total, group), pooled), information + lent).clip(_LEAST, 10)
    if noise.step is None:
        return Noise(own)

    steps = _WEEKLY_STEPS / steps_a_week
    scores = drift.log_likelihood(means, weights.sum(axis=1), _SHOCKS, steps)
    likelihood = np.exp(scores - scores.max(axis=1, keepdims=True))
    prior = np.ones_like(likelihood)
    for _ in range(4):  # The group's products together say which variances are usual.
        chances = prior * likelihood / (prior * likelihood).sum(axis=1, keepdims=True)
        prior = group_sums(chances, group) + 1 / len(steps)
    return Noise(own, chances @ _SHOCKS, chances @ steps)
