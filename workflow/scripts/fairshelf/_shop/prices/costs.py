"""The cost that goes with a regular price. See "Current and base prices" in docs/demand.md."""

import numpy as np

from fairshelf._numerics.gaps import backward_fill, forward_fill
from fairshelf._shop.endings import CENT


def regular_costs(costs: np.ndarray, in_deal: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Return the cost outside deals, which suppliers often fund. `steps` are by product, and the rest as in a panel."""
    seen = forward_fill(_shared_by_stores(costs, steps))
    outside_deals = _shared_by_stores(np.where(in_deal, np.nan, costs), steps)
    regular = forward_fill(outside_deals)
    # A product that began on a deal takes the first cost after it.
    regular = np.where(np.isnan(regular) & ~np.isnan(seen), backward_fill(outside_deals), regular)
    # No deal raises a cost, so a higher one in a deal is the supplier's new price.
    return np.fmax(regular, seen)


def _shared_by_stores(costs: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Give a store with no cost for a period the others', if the product always costs the same in all."""
    lowest = np.fmin.reduce(costs, axis=1, keepdims=True)
    highest = np.fmax.reduce(costs, axis=1, keepdims=True)
    same_within = np.minimum(steps, CENT)[:, None, None] / 2
    ever_differs = (highest - lowest > same_within).any(axis=2, keepdims=True)
    return np.where(np.isnan(costs) & ~ever_differs, highest, costs)
