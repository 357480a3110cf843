"""Finds the dips in a series of prices. See "Deals" in docs/demand.md."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from fairshelf._numerics.gaps import count_marked, fill_gaps, flat_places, nanmean, ratio, shifted, zero_filled
from fairshelf._shop.panel import Panel

UNCHANGED_WITHIN = 0.01
"""A price within this share of the last regular one is unchanged, since a mean paid wavers a little."""
MIN_UNCHANGED_SHARE = 0.3
"""A product whose price is unchanged in less than this share of its sales is priced afresh each period."""
MAX_CHANGING_SHARE = 0.5
"""For a price book, so is one whose price differs from the last in over this share of its sales, dips or not."""
MIN_SALES_TO_TELL = 8
"""With fewer sales than this after its first, a product is taken to have a regular price, as most do."""


@dataclass(frozen=True)
class ObservedPrices:
    """Each series with its gaps closed up, so that a slow seller's neighbours are its last and next sales.

    Arrays are by product, store and sale. Each series is padded at its end with NaN.
    """

    prices: np.ndarray
    costs: np.ndarray
    period: np.ndarray
    """The period from which each entry came."""

    @classmethod
    def of(cls, prices: np.ndarray, costs: np.ndarray) -> Self:
        """`costs` may have gaps. A store with none for a period takes the others' mean, or else its own last."""
        period = np.argsort(np.isnan(prices), axis=2, kind="stable")
        cells = flat_places(period)
        observed = prices.take(cells)
        filled_costs = fill_gaps(filled_from_other_stores(costs)).take(cells)
        return cls(observed, np.where(np.isnan(observed), np.nan, filled_costs), period)

    def by_period(self, values: np.ndarray) -> np.ndarray:
        """Put values by sale back in their periods."""
        placed = np.empty(values.size, values.dtype)
        placed[flat_places(self.period).ravel()] = values.ravel()
        return placed.reshape(values.shape)

    def has_regular_price(self, is_dip: np.ndarray) -> np.ndarray:
        """Say, by product, whether it keeps to a price between its dips."""
        last_regular = shifted(fill_gaps(np.where(is_dip, np.nan, self.prices)), 1)
        is_unchanged = np.abs(self.prices / last_regular - 1) < UNCHANGED_WITHIN
        is_steady = count_marked(is_unchanged, (1, 2)) >= MIN_UNCHANGED_SHARE * self._later_sales
        return is_steady | (self._later_sales < MIN_SALES_TO_TELL)

    def mostly_changes(self) -> np.ndarray:
        """Say, by product, whether most sales are at another price than the one before."""
        changes = count_marked(np.abs(self.prices[..., 1:] / self.prices[..., :-1] - 1) >= UNCHANGED_WITHIN, (1, 2))
        return (changes > MAX_CHANGING_SHARE * self._later_sales) & (self._later_sales >= MIN_SALES_TO_TELL)

    @cached_property
    def _later_sales(self) -> np.ndarray:
        """By product, those after each store's first."""
        return count_marked(~np.isnan(self.prices[..., 1:]), (1, 2))


def dip_depth(values: np.ndarray, longest: int, open_ended: bool = False) -> np.ndarray:
    """Return the share by which each value lies below the rim of a dip of at most `longest` entries.

    The rim is the series' morphological closing. If `open_ended`, the series is taken to stand at its highest value
    beyond both ends, so a dip need not be seen to come back.
    """
    window = longest + 1
    beyond_the_ends = zero_filled(np.fmax.reduce(values, axis=2, keepdims=True)) if open_ended else 0.0
    products, stores, length = values.shape
    padded = np.full((products, stores, length + 2 * longest), beyond_the_ends)
    padded[..., longest : longest + length] = np.where(np.isnan(values), beyond_the_ends, values)
    # No window that counts reaches beyond a series' own padding, so all can be gone through as one.
    rims = _running(np.minimum, _running(np.maximum, padded.ravel(), window), window)
    return 1 - ratio(values, rims.reshape(padded.shape)[..., :length], np.nan)


def _running(extreme: np.ufunc, values: np.ndarray, window: int) -> np.ndarray:
    """Return the extreme of each entry's window, which begins with it. Each step joins two, and so may double them."""
    covered = 1
    while covered < window:
        step = min(covered, window - covered)
        joined = np.empty_like(values)
        extreme(values[:-step], values[step:], out=joined[:-step])
        joined[-step:] = values[-step:]
        values = joined
        covered += step
    return values


def filled_from_other_stores(values: np.ndarray) -> np.ndarray:
    """Give a store that has no figure for a period the mean of the stores that have."""
    return np.where(np.isnan(values), nanmean(values, axis=1)[:, None], values)


def promotions_in_every_store(panel: Panel) -> dict[str, np.ndarray]:
    """A store that sold none is taken to have run the promotions that the others did."""
    return {name: zero_filled(filled_from_other_stores(values)) for name, values in panel.promotions.items()}


def is_promoted(promotions: dict[str, np.ndarray], shape: tuple[int, ...]) -> np.ndarray:
    flagged = np.zeros(shape, bool)
    for values in promotions.values():
        flagged |= values != 0
    return flagged
