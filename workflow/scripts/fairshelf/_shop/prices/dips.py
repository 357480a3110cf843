"""Finds the dips in a series of prices. See "Deals" in docs/demand.md."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.ndimage import grey_closing

from fairshelf._numerics.gaps import fill_gaps, nanmean, ratio, shifted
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
        observed = np.take_along_axis(prices, period, 2)
        filled_costs = np.take_along_axis(fill_gaps(filled_from_other_stores(costs)), period, 2)
        return cls(observed, np.where(np.isnan(observed), np.nan, filled_costs), period)

    def by_period(self, values: np.ndarray) -> np.ndarray:
        """Put values by sale back in their periods."""
        placed = np.empty_like(values)
        np.put_along_axis(placed, self.period, values, 2)
        return placed

    def has_regular_price(self, is_dip: np.ndarray) -> np.ndarray:
        """Say, by product, whether it keeps to a price between its dips."""
        last_regular = shifted(fill_gaps(np.where(is_dip, np.nan, self.prices)), 1)
        is_unchanged = np.abs(self.prices / last_regular - 1) < UNCHANGED_WITHIN
        later_sales = (~np.isnan(self.prices[..., 1:])).sum(axis=(1, 2))
        is_steady = is_unchanged.sum(axis=(1, 2)) >= MIN_UNCHANGED_SHARE * later_sales
        return is_steady | (later_sales < MIN_SALES_TO_TELL)

    def mostly_changes(self) -> np.ndarray:
        """Say, by product, whether most sales are at another price than the one before."""
        changes = (np.abs(self.prices[..., 1:] / self.prices[..., :-1] - 1) >= UNCHANGED_WITHIN).sum(axis=(1, 2))
        later_sales = (~np.isnan(self.prices[..., 1:])).sum(axis=(1, 2))
        return (changes > MAX_CHANGING_SHARE * later_sales) & (later_sales >= MIN_SALES_TO_TELL)


def dip_depth(values: np.ndarray, longest: int, open_ended: bool = False) -> np.ndarray:
    """Return the share by which each value lies below the rim of a dip of at most `longest` entries.

    The rim is the series' morphological closing. If `open_ended`, the series is taken to stand at its highest value
    beyond both ends, so a dip need not be seen to come back.
    """
    window = longest + 1
    beyond_the_ends = np.fmax.reduce(values, axis=2, keepdims=True) if open_ended else 0
    padded = np.pad(values, ((0, 0), (0, 0), (window, window)), constant_values=np.nan)
    padded = np.nan_to_num(np.where(np.isnan(padded), beyond_the_ends, padded))
    rim = grey_closing(padded, (1, 1, window))[..., window:-window]
    return 1 - ratio(values, rim, np.nan)


def filled_from_other_stores(values: np.ndarray) -> np.ndarray:
    """Give a store that has no figure for a period the mean of the stores that have."""
    return np.where(np.isnan(values), nanmean(values, axis=1)[:, None], values)


def promotions_in_every_store(panel: Panel) -> dict[str, np.ndarray]:
    """A store that sold none is taken to have run the promotions that the others did."""
    return {name: np.nan_to_num(filled_from_other_stores(values)) for name, values in panel.promotions.items()}


def is_promoted(promotions: dict[str, np.ndarray], shape: tuple[int, ...]) -> np.ndarray:
    flagged = np.zeros(shape, bool)
    for values in promotions.values():
        flagged |= values != 0
    return flagged
