"""The units to expect at today's regular prices: what has been selling, less what deals and old prices did to it."""

import numpy as np

from fairshelf._numerics.gaps import mean, middle, ratio
from fairshelf._shop.demand.regression import combined
from fairshelf._shop.demand.terms import Terms

SHORTEST, LONGEST, YEAR = 4, 26, 52
ENOUGH = 100
"""A product's level is its mean over the fewest weeks, from `SHORTEST` to `LONGEST`, in which it sold this many."""


def lifts(terms: Terms, coefficients: np.ndarray, price: np.ndarray) -> np.ndarray:
    """Return each period's units as a multiple of those at a regular `price`, by product and store, with no deal."""
    regular = coefficients[:, :1, None].clip(max=0) * np.log(terms.nominal / price[..., None])
    offers = combined(terms.own[:, 1:], coefficients[:, 1:])
    return np.exp(np.nan_to_num(regular).clip(-0.7, 0.7) + offers.clip(-0.7, 4))


def level(units: np.ndarray, trading: np.ndarray, lift: np.ndarray, steps_a_week: float) -> np.ndarray:
    """Return the units of one period with no lift, by product and store."""

    def last(weeks: int) -> np.ndarray:
        return age < max(2, round(weeks * steps_a_week))

    def from_the_end(values: np.ndarray) -> np.ndarray:
        return values[:, ::-1].cumsum(axis=1)[:, ::-1] - values

    units, lift = units * trading, lift * trading
    age = from_the_end(np.sign(trading.sum(axis=1)))
    # A store's share of a product is slow to change, so it comes from a whole year.
    year = last(YEAR)[:, None]
    share = ratio((units * year).sum(axis=2) + 0.25 * trading.any(axis=2), (lift * year).sum(axis=2))
    sold, due = units.sum(axis=1), (share[..., None] * lift).sum(axis=1)

    # One odd period, such as a bulk order's, counts as an ordinary one.
    rates = np.where(last(LONGEST), ratio(sold, due, np.nan), np.nan)
    if rates.shape[1] >= 3:
        next_best = np.sort(np.nan_to_num(rates), axis=1)[:, -2:-1]
        sold = np.where((next_best > 0) & (sold > 2 * next_best * due + 5), middle(rates)[:, None] * due, sold)
        sold = np.where(last(LONGEST), sold, 0)
    recent = last(SHORTEST) | (last(LONGEST) & (from_the_end(sold) < ENOUGH))
    return share * ratio((sold * recent).sum(axis=1), (due * recent).sum(axis=1))[:, None]


def unsteadiness(units: np.ndarray, trading: np.ndarray, expected: np.ndarray, steps: int) -> np.ndarray:
    """Return how far each product's last periods stood from what was expected, as a share."""
    sold, due = ((values * trading)[..., -steps:].sum(axis=1) for values in (units, expected))
    return np.sqrt(np.nan_to_num(mean((ratio(sold, due, np.nan) - 1) ** 2))).clip(max=1)
