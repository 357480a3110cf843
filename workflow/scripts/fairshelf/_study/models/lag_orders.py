"""Chooses lag orders by AIC or BIC, on the sample that the longest candidate allows."""

import math
from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from fairshelf._study.models.ardl import Order, Series, design, terms_of

FULL_SEARCH = 1024
"""With more candidates than this, one order is changed at a time until no change helps."""


def select_orders(series: Series, choices: Sequence[Sequence[int]], criterion: str) -> np.ndarray:
    """Return (p, q1..qk) for each model. `choices` lists what each may be. A q of 0 still keeps its price."""
    rate = _rater(series, Order(max(choices[0]), tuple(map(max, choices[1:]))), criterion)
    best = np.tile([min(options) for options in choices], (len(series.y), 1))
    score = rate(best)

    def keep_if_better(orders: np.ndarray) -> bool:
        rating = rate(orders)
        better = rating < score - 1e-9
        best[better], score[better] = orders[better], rating[better]
        return bool(better.any())

    if math.prod(map(len, choices)) <= FULL_SEARCH:
        for candidate in product(*choices):
            keep_if_better(np.broadcast_to(candidate, best.shape))
        return best
    moves = [(np.arange(len(choices)) == place, lags) for place, options in enumerate(choices) for lags in options]
    while sum(keep_if_better(np.where(place, lags, best)) for place, lags in moves):
        pass
    return best


def _rater(series: Series, largest: Order, criterion: str) -> Callable[[np.ndarray], np.ndarray]:
    """Form the cross products once. Each candidate's residual sum is then one small Cholesky factor."""
    fixed, start = len(series.fixed), largest.longest
    terms = terms_of(largest, fixed)
    matrix = np.concatenate([design(series, terms, start), series.y[:, start:, None]], axis=2)
    shared, rest = matrix[0, :, :fixed], matrix[:, :, fixed:]
    rest = rest - shared @ (np.linalg.pinv(shared) @ rest)
    identity = np.eye(rest.shape[2])
    cross = rest.mT @ rest + 1e-13 * identity
    place = [term.which + (term.kind == "price") for term in terms[fixed:]] + [0]
    lag = np.array([term.lag for term in terms[fixed:]] + [0])
    rows = matrix.shape[1]
    penalty = 2 if criterion == "aic" else math.log(rows)

    def rate(orders: np.ndarray) -> np.ndarray:
        used = lag <= orders[:, place]
        size = fixed + used.sum(axis=1) - 1
        fits = rows >= 2 * size
        both = used[:, :, None] & used[:, None, :] & fits[:, None, None]
        rss = np.linalg.cholesky(np.where(both, cross * (1 + 1e-12 * identity), identity))[:, -1, -1] ** 2
        return np.where(fits, rows * np.log(rss) + penalty * size, np.inf)

    return rate
