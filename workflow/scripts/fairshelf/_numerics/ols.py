"""Least squares for many small regressions at once. The first axis is always the regression."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True)
class Ols:
    design: np.ndarray
    target: np.ndarray
    coefficients: np.ndarray
    """NaN throughout for a regression whose columns are collinear, or that has too few rows."""
    bread: np.ndarray
    """The inverse of X'X."""

    @cached_property
    def residuals(self) -> np.ndarray:
        return self.target - times(self.design, self.coefficients)

    @property
    def freedom(self) -> int:
        return self.design.shape[1] - self.design.shape[2]

    @property
    def rss(self) -> np.ndarray:
        return np.square(self.residuals).sum(axis=1)

    @property
    def r_squared(self) -> np.ndarray:
        return 1 - self.rss / (self.target.var(axis=1) * self.target.shape[1])

    @cached_property
    def covariance(self) -> np.ndarray:
        return self.bread * (self.rss / max(self.freedom, 1))[:, None, None]

    def hac_covariance(self) -> np.ndarray:
        lags = newey_west_lags(self.design.shape[1])
        return long_run_outer((self.design @ self.bread) * self.residuals[..., None], lags)


def ols(design: np.ndarray, target: np.ndarray) -> Ols:
    count, rows, width = design.shape
    if rows <= width:
        return Ols(design, target, np.full((count, width), np.nan), np.full((count, width, width), np.nan))
    # QR rather than normal equations: log sales are near 25 and vary in the second decimal.
    triangle = np.asarray(np.linalg.qr(np.concatenate([design, target[..., None]], axis=2), mode="r"))
    r, projected = triangle[:, :width, :width], triangle[:, :width, width]
    pivots = np.abs(np.diagonal(r, axis1=1, axis2=2))
    solvable = (pivots > 1e-10 * np.linalg.norm(r, axis=1)).all(axis=1)[:, None, None]
    inverse = np.where(solvable, np.linalg.inv(np.where(solvable, r, np.eye(width))), np.nan)
    return Ols(design, target, times(inverse, projected), inverse @ inverse.mT)


def times(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    return (matrices @ vectors[..., None])[..., 0]


def errors(covariance: np.ndarray) -> np.ndarray:
    return np.sqrt(np.diagonal(covariance, axis1=-2, axis2=-1))


def newey_west_lags(periods: int) -> int:
    return int(4 * (periods / 100) ** (2 / 9))


def long_run_outer(scores: np.ndarray, lags: int) -> np.ndarray:
    """Sum the outer products of scores that are up to `lags` rows apart, under Bartlett's weights."""
    total = scores.mT @ scores
    for lag in range(1, lags + 1):
        cross = scores[..., lag:, :].mT @ scores[..., :-lag, :]
        total += (1 - lag / (lags + 1)) * (cross + cross.mT)
    return total
