"""The model's errors, and the transformation that makes them independent. See "Step 3: whitening" in docs/demand.md.

Each observation has an error of its own. With `drift`, a product's stores also share a shock in each period, and a
level that follows a random walk.
"""

import math
from dataclasses import dataclass

import numpy as np

from fairshelf._numerics import drift
from fairshelf._numerics.metropolis import summing
from fairshelf._shop.demand.averages import mean_over_stores

_NEAR_ZERO = 1e-300


@dataclass(frozen=True)
class SharedVariances:
    """By product, the variances of what its stores share."""

    shock: np.ndarray
    level: np.ndarray
    """That of the level's move in one period."""


@dataclass(frozen=True)
class ErrorModel:
    """`weights` are always the precisions of the observations' own errors, by product, store and period."""

    idiosyncratic: np.ndarray
    """By product, the variance of one store's log units in one period. For counts it is that beyond Poisson's."""
    shared: SharedVariances | None
    """None without `drift`."""

    def of_products(self, products: slice) -> "ErrorModel":
        shared = self.shared and SharedVariances(self.shared.shock[products], self.shared.level[products])
        return ErrorModel(self.idiosyncratic[products], shared)

    def period_precision(self, weights: np.ndarray) -> np.ndarray:
        """Return the precision of each period's mean over the stores, about the level."""
        total = weights.sum(axis=1)
        if self.shared is None:
            return total
        return total / (1 + total * self.shared.shock[:, None])

    def whiten(self, columns: np.ndarray, weights: np.ndarray, demean: bool) -> np.ndarray:
        """Transform columns by product, term, store and period, so that least squares on them is GLS.

        Each store gives its deviation from the period's mean, and those means follow as if they were one more store.
        With `demean`, each store first loses its own mean over time, which removes the store effects.
        """
        whitened, period_means = _deviations_and_means(columns, weights, demean)
        precision = self.period_precision(weights)
        extra_store = weights.shape[1]
        if self.shared is None:
            whitened[:, :, extra_store] = period_means * np.sqrt(precision)[:, None]
        else:
            whitened[:, :, extra_store] = drift.whitened(period_means, precision, self.shared.level)
        return whitened

    def smoothed_level(self, residuals: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Return the Kalman smoother's estimate of the level, in a shape that can be added to each store's."""
        if self.shared is None:
            return np.zeros((len(residuals), 1, 1))
        period_means = mean_over_stores(residuals, weights)
        return drift.smoothed(period_means, self.period_precision(weights), self.shared.level)[:, None]


@summing
def _deviations_and_means(columns: np.ndarray, weights: np.ndarray, demean: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return the weighted deviations, with room for one more store, and the periods' means.

    In NumPy most of a fit's time would go here, in six sweeps over arrays that no cache holds.
    """
    products, terms, stores, periods = columns.shape
    deviations = np.empty((products, terms, stores + 1, periods))
    period_means = np.zeros((products, terms, periods))
    if terms == 0:
        return deviations, period_means

    root_weight = np.empty((stores, periods))
    store_means = np.empty(stores)
    for product in range(products):
        store_weight = np.full(stores, _NEAR_ZERO)
        period_weight = np.full(periods, _NEAR_ZERO)
        for store in range(stores):
            weight = weights[product, store]
            total = 0.0
            for period in range(periods):
                total += weight[period]
                period_weight[period] += weight[period]
                root_weight[store, period] = math.sqrt(weight[period])
            store_weight[store] += total

        for term in range(terms):
            period_mean = period_means[product, term]
            for store in range(stores):
                weight = weights[product, store]
                values = columns[product, term, store]
                total = 0.0
                for period in range(periods):
                    total += weight[period] * values[period]
                store_mean = demean * total / store_weight[store]
                store_means[store] = store_mean
                for period in range(periods):
                    period_mean[period] += weight[period] * (values[period] - store_mean)
            for period in range(periods):
                period_mean[period] /= period_weight[period]

            for store in range(stores):
                deviation = deviations[product, term, store]
                values = columns[product, term, store]
                store_mean = store_means[store]
                for period in range(periods):
                    deviation[period] = (values[period] - store_mean - period_mean[period]) * root_weight[store, period]
    return deviations, period_means
