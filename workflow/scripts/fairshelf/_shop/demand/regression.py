"""Each product's regression on whitened data, under a normal prior.

See "Step 4: the regression" and "Standard errors" in docs/demand.md.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from fairshelf._numerics.gaps import ratio
from fairshelf._numerics.ols import long_run_outer, times
from fairshelf._shop.demand.terms import PRICE, Coefficients, Terms

FLAT_PRECISION = 1e-9
"""The precision of a prior that says nothing. It only keeps a term that never moves from being singular."""
_RELATIVE_TOLERANCE = 1e-12


@dataclass(frozen=True)
class Prior:
    """Independent normal priors on the coefficients, in the order of the regression's terms."""

    mean: np.ndarray
    """By product and term."""
    precision: np.ndarray
    """By term."""


@dataclass(frozen=True)
class Posterior:
    mean: Coefficients
    covariance: np.ndarray
    """By product, term and term."""


@dataclass(frozen=True)
class Whitened:
    """Some products' data, transformed so that their errors are independent and have variance 1."""

    products: slice
    terms: Terms
    response: np.ndarray
    instruments: Terms

    @cached_property
    def second_stage_terms(self) -> Terms:
        """The terms, with the price replaced by its fitted value from the first stage."""
        if not self.instruments:
            return self.terms
        exogenous = self.instruments.followed_by(self.terms.without(PRICE))
        return self.terms.with_term(PRICE, projection(self.terms[PRICE], exogenous))


@dataclass(frozen=True)
class Regression:
    """Least squares, or two-stage least squares if there are instruments for the price."""

    names: tuple[str, ...]
    """Of its terms."""
    data: Callable[[], Iterable[Whitened]]
    """Yields a few products at a time. In a thousand stores, all of them would be most of a job's memory."""
    gram: np.ndarray
    moments: np.ndarray
    periods: np.ndarray
    """By product, the number in which any store has an observation."""
    error_lags: int

    @classmethod
    def of(
        cls, names: tuple[str, ...], data: Callable[[], Iterable[Whitened]], periods: np.ndarray, error_lags: int
    ) -> Self:
        gram = np.empty((len(periods), len(names), len(names)))
        moments = np.empty((len(periods), len(names)))
        for part in data():
            gram[part.products] = part.second_stage_terms.gram()
            moments[part.products] = part.second_stage_terms.moments(part.response)
        return cls(names, data, gram, moments, periods, error_lags)

    @property
    def degrees_of_freedom(self) -> np.ndarray:
        """The periods, less one for the constant and one for each term that varies."""
        varies = np.diagonal(self.gram, axis1=1, axis2=2) > FLAT_PRECISION
        return self.periods - varies.sum(axis=1) - 1

    def posterior(self, prior: Prior, flat_for: str | None = None) -> Posterior:
        """The term `flat_for` gets no prior, so that its coefficient is what the product's own sales say."""
        is_flat = np.array([name == flat_for for name in self.names])
        precision = np.where(is_flat, FLAT_PRECISION, prior.precision)
        covariance = np.linalg.inv(self.gram + np.diag(precision))
        mean = times(covariance, self.moments + precision * prior.mean)
        return Posterior(dict(zip(self.names, mean.T, strict=True)), covariance)

    def variances(self, posterior: Posterior, gradient: Coefficients) -> tuple[np.ndarray, np.ndarray]:
        """Return the model-based and the robust variance of a function of the coefficients, by the delta method.

        `gradient` has its derivative by each coefficient on which it depends.
        """
        zero = np.zeros(len(self.periods))
        slopes = np.stack([gradient.get(name, zero) for name in self.names], axis=1)
        direction = times(posterior.covariance, slopes)
        model_based = np.vecdot(slopes, direction)

        scores = []
        for part in self.data():
            mean = {name: values[part.products] for name, values in posterior.mean.items()}
            residuals = part.response - part.terms.effect(mean)
            influence = part.second_stage_terms.effect(part.terms.named(direction[part.products])) * residuals
            scores.append(influence.sum(axis=1))
        return model_based, self._driscoll_kraay(np.concatenate(scores))

    def first_stage_f(self) -> np.ndarray:
        """Return the robust F of the instruments, given the other terms."""
        explained = np.empty(len(self.periods))
        scores = []
        for part in self.data():
            fitted_price = part.second_stage_terms[PRICE]
            from_instruments = fitted_price - projection(fitted_price, part.terms.without(PRICE))
            explained[part.products] = np.square(from_instruments).sum(axis=(1, 2))
            scores.append((from_instruments * (part.terms[PRICE] - fitted_price)).sum(axis=1))
        variance = self._driscoll_kraay(np.concatenate(scores))
        wald = ratio(explained**2, np.maximum(variance, _RELATIVE_TOLERANCE * explained**2))
        return np.where(explained > FLAT_PRECISION, wald / len(part.instruments), 0)

    def _driscoll_kraay(self, by_period: np.ndarray) -> np.ndarray:
        """Return the variance of the scores' sum, from their sums over the stores. Near periods may be correlated.

        For one store and no lags it is HC1.
        """
        lags = min(self.error_lags, by_period.shape[1] - 1)
        variance = long_run_outer(by_period[..., None], lags)[:, 0, 0]
        return variance * self.periods / self.degrees_of_freedom.clip(1)


def projection(values: np.ndarray, terms: Terms) -> np.ndarray:
    """Return the part of the values that least squares on the terms explains. A tiny ridge allows collinear terms."""
    gram = terms.gram()
    ridge = np.eye(len(terms)) * (_RELATIVE_TOLERANCE * gram + FLAT_PRECISION)
    coefficients = np.linalg.solve(gram + ridge, terms.moments(values)[..., None])[..., 0]
    return terms.effect(terms.named(coefficients))
