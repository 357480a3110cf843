"""Each product's regression on rows with independent errors, and what it says of one coefficient."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fairshelf._numerics.gaps import ratio
from fairshelf._numerics.ols import long_run_outer, times
from fairshelf._shop.cube import group_sums

FLAT = 1e-9
"""The precision of a prior that says nothing. It only keeps a term that never moves from being singular."""
WIDER = 4
"""Before the data, a group's mean coefficient is 0, give or take this many times the spread of its products."""


@dataclass(frozen=True)
class Regression:
    """Arrays are by product, term, store and step. The first term is the price."""

    terms: np.ndarray
    target: np.ndarray
    instruments: np.ndarray
    periods: np.ndarray
    lags: int

    @cached_property
    def fitted(self) -> np.ndarray:
        """The terms, with the price replaced by what its instruments explain of it."""
        if not self.instruments.shape[1]:
            return self.terms
        given = np.concatenate([self.instruments, self.terms[:, 1:]], axis=1)
        return np.concatenate([projected(self.terms[:, 0], given)[:, None], self.terms[:, 1:]], axis=1)

    @cached_property
    def cross(self) -> np.ndarray:
        return _products(self.fitted, self.fitted)

    @cached_property
    def moments(self) -> np.ndarray:
        return _products(self.fitted, self.target[:, None])[..., 0]

    def group_means(self, precision: np.ndarray, group: np.ndarray) -> np.ndarray:
        """Return the mean coefficients of each product's group, about which its own have this precision."""
        prior = np.diag(precision)
        share = prior @ np.linalg.inv(self.cross + prior)
        pooled = group_sums(share @ self.cross, group) + prior / WIDER**2
        return times(np.linalg.inv(pooled), group_sums(times(share, self.moments), group))

    def solved(self, precision: np.ndarray, means: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the coefficients under a normal prior, and their covariance."""
        covariance = np.linalg.inv(self.cross + np.diag(precision))
        return times(covariance, self.moments + precision * means), covariance

    def evidence(self, term: int, precision: np.ndarray, means: np.ndarray) -> tuple[np.ndarray, ...]:
        """Return one coefficient with no prior of its own, its variance under the model, and its robust variance."""
        coefficients, covariance = self.solved(np.where(np.arange(len(precision)) == term, FLAT, precision), means)
        residuals = self.target - combined(self.terms, coefficients)
        robust = self._robust(combined(self.fitted, covariance[:, term]) * residuals)
        return coefficients[:, term], covariance[:, term, term], robust

    def first_stage_f(self) -> np.ndarray:
        """Return the robust F of the instruments, given the other terms."""
        explained = self.fitted[:, 0] - projected(self.fitted[:, 0], self.terms[:, 1:])
        size, noise = np.square(explained).sum(axis=(1, 2)), self._robust(explained * (self.terms - self.fitted)[:, 0])
        strength = ratio(size**2, np.maximum(noise, 1e-12 * size**2)) / self.instruments.shape[1]
        return np.where(size > 1e-9, strength, 0)

    @property
    def freedom(self) -> np.ndarray:
        return self.periods - (np.diagonal(self.cross, axis1=1, axis2=2) > FLAT).sum(axis=1) - 1

    def _robust(self, scores: np.ndarray) -> np.ndarray:
        """Driscoll and Kraay's variance: scores are summed over stores, and may be correlated a few periods apart.

        For one store and no lags it is HC1.
        """
        variance = long_run_outer(scores.sum(axis=1)[..., None], min(self.lags, scores.shape[2] - 1))[:, 0, 0]
        return variance * self.periods / self.freedom.clip(1)


def combined(terms: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    count, width, stores, steps = terms.shape
    return (coefficients[:, None] @ terms.reshape(count, width, stores * steps)).reshape(count, stores, steps)


def projected(values: np.ndarray, terms: np.ndarray) -> np.ndarray:
    """Return the part of the values that least squares on the terms explains."""
    cross = _products(terms, terms)
    ridge = np.eye(terms.shape[1]) * (1e-12 * cross + FLAT)
    return combined(terms, np.linalg.solve(cross + ridge, _products(terms, values[:, None]))[..., 0])


def _products(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    cells = left.shape[2] * left.shape[3]
    return left.reshape(*left.shape[:2], cells) @ right.reshape(*right.shape[:2], cells).mT
