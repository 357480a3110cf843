"""The ARDL(p, q1..qk), for many models at once.

    ln y[t] = fixed[t] c + sum_i b[i] ln y[t-i] + sum_j sum_l g[j,l] ln x[j,t-l]

The paper's model has a constant, p = 2 and every q = 0. Its elasticities are g[j,0].
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fairshelf._numerics.ols import Ols, ols, times


class Order(NamedTuple):
    sales: int
    prices: tuple[int, ...]

    @property
    def longest(self) -> int:
        return max(self.sales, *self.prices)

    def __str__(self) -> str:
        return f"({', '.join(map(str, (self.sales, *self.prices)))})"


class Term(NamedTuple):
    kind: str
    """fixed, sales or price."""
    which: int
    lag: int


@dataclass(frozen=True)
class Series:
    """Log sales (model, month), log prices (model, month, product), and the fixed regressors that all share."""

    y: np.ndarray
    x: np.ndarray
    fixed: dict[str, np.ndarray]

    def first(self, months: int) -> "Series":
        return Series(self.y[:, :months], self.x[:, :months], {name: v[:months] for name, v in self.fixed.items()})

    def take(self, models: np.ndarray) -> "Series":
        return replace(self, y=self.y[models], x=self.x[models])


@dataclass(frozen=True)
class Fit:
    series: Series
    order: Order
    terms: list[Term]
    regression: Ols
    covariance: np.ndarray

    @property
    def coefficients(self) -> np.ndarray:
        return self.regression.coefficients

    def columns(self, kind: str, lag: int | None = None) -> list[int]:
        return [n for n, term in enumerate(self.terms) if term.kind == kind and lag in (None, term.lag)]


def terms_of(order: Order, fixed: int) -> list[Term]:
    return [
        *(Term("fixed", which, 0) for which in range(fixed)),
        *(Term("sales", 0, lag) for lag in range(1, order.sales + 1)),
        *(Term("price", which, lag) for which, q in enumerate(order.prices) for lag in range(q + 1)),
    ]


def design(series: Series, terms: list[Term], start: int) -> np.ndarray:
    models, end = series.y.shape
    fixed = list(series.fixed.values())
    matrix = np.empty((models, end - start, len(terms)))
    for column, (kind, which, lag) in enumerate(terms):
        source = fixed[which] if kind == "fixed" else series.y if kind == "sales" else series.x[:, :, which]
        matrix[:, :, column] = source[..., start - lag : end - lag]
    return matrix


def fit(series: Series, order: Order, hac: bool = False) -> Fit:
    terms = terms_of(order, len(series.fixed))
    regression = ols(design(series, terms, order.longest), series.y[:, order.longest :])
    return Fit(series, order, terms, regression, regression.hac_covariance() if hac else regression.covariance)


def forecast(model: Fit, x: np.ndarray, fixed: dict[str, np.ndarray]) -> np.ndarray:
    """Forecast log sales dynamically, each month feeding on the forecasts before it.

    `x` and `fixed` run from the first month of training to the last month of the forecast.
    """
    known, lags = model.series.y.shape[1], model.order.sales
    given = Series(np.zeros(x.shape[:2]), x, {name: fixed[name] for name in model.series.fixed})
    y = np.concatenate([model.series.y, times(design(given, model.terms, known), model.coefficients)], axis=1)
    oldest_first = model.coefficients[:, model.columns("sales")[::-1]]
    for month in range(known, y.shape[1]):
        y[:, month] += (oldest_first * y[:, month - lags : month]).sum(axis=1)
    return y[:, known:]
