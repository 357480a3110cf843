"""Finds the products that a shop prices as one, such as the flavours of a size. See "Families" in docs/demand.md."""

import numpy as np
import pandas as pd

from fairshelf._numerics.gaps import count_marked, forward_fill, shifted
from fairshelf._shop.lookup import looked_up
from fairshelf._shop.panel import Panel
from fairshelf._shop.prices.regular import RegularPrices

MIN_SHARED_CHANGES = 2
"""Two products must have made this many changes of price together. Unrelated ones may share a price, or one change."""
MIN_SHARED_PRICES = 0.95
"""They must agree in this share of the regular prices that both showed. The rest allows for a tag changed late."""
WIDEST_FAMILY = 2
"""A file's family whose usual prices differ by more than this factor is a category or a slip, and is not used."""
_SCREENED_PERIODS = 8
_WHOLE_WITHIN = 0.01


def with_families(current: pd.DataFrame, panel: Panel, regular: RegularPrices, steps: np.ndarray) -> pd.DataFrame:
    """Fill in `family` from the history of prices, unless a file gives it. A family takes its first product's name."""
    if current["family_is_given"].any():
        return without_wide_families(current)
    first = _first_of_family(regular, steps, panel.group)
    has_family = np.bincount(first)[first] > 1
    names = pd.Series(panel.products[first], panel.products, dtype="str").where(has_family)
    return current.assign(family=looked_up(current["product"], names).astype("str"))


def without_wide_families(rows: pd.DataFrame) -> pd.DataFrame:
    """Move to `refused_family` those of a file that are too wide among these rows. Any that it has are judged again."""
    family = rows["family"].fillna(rows["refused_family"])
    usual = rows["usual_price"].fillna(rows["current_price"]).groupby([rows["store"], family])
    is_wide = usual.transform("max") > WIDEST_FAMILY * usual.transform("min")
    is_refused = family.isin(family[is_wide])
    return rows.assign(family=family.mask(is_refused), refused_family=family.where(is_refused))


def _first_of_family(regular: RegularPrices, steps: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Return, by product, the position of the first product of its group with which it is priced, or else its own."""
    seen = _prices_seen(regular, steps)
    # A few periods rule out nearly every pair, which spares comparing their whole histories.
    screened = forward_fill(seen)[..., :: -max(1, seen.shape[2] // _SCREENED_PERIODS)]
    position = np.arange(len(group))
    first = position.copy()
    is_free = _changes(seen) >= MIN_SHARED_CHANGES
    for product in position:
        if not is_free[product]:
            continue
        others = np.flatnonzero(is_free & (group == group[product]) & (position > product))
        others = others[(screened[others] == screened[product]).any(axis=(1, 2))]
        if len(others):
            members = others[_is_priced_alike(seen[others], seen[product])]
            first[members] = product
            is_free[members] = False
    return first


def _prices_seen(regular: RegularPrices, steps: np.ndarray) -> np.ndarray:
    """Return the regular prices that a sale showed, or else NaN. A mean that is not in whole steps shows none."""
    step = steps[:, None, None]
    in_steps = regular.price / step
    is_whole = np.abs(in_steps - in_steps.round()) < _WHOLE_WITHIN
    is_seen = regular.tag_was_seen & regular.is_known & (regular.deal_depth == 0) & is_whole
    return np.where(is_seen, (in_steps.round() * step).round(6), np.nan)


def _is_priced_alike(others: np.ndarray, prices: np.ndarray) -> np.ndarray:
    """Say which of the others nearly always had these prices, changed with them, and had them when last seen."""
    agrees = others == prices
    is_compared = ~np.isnan(others) & ~np.isnan(prices)
    is_alike = count_marked(agrees, (1, 2)) >= MIN_SHARED_PRICES * count_marked(is_compared, (1, 2))
    if is_alike.any():  # Few come so far.
        others = others[is_alike]
        changed_together = _changes(np.where(agrees[is_alike], others, np.nan)) >= MIN_SHARED_CHANGES
        last_gap = forward_fill(others - prices)[..., -1]
        is_alike[is_alike] = changed_together & (last_gap == 0).any(axis=1)
    return is_alike


def _changes(prices: np.ndarray) -> np.ndarray:
    """Count each product's changes of price from one sighting to the next, in the store that had the most."""
    previous = shifted(forward_fill(prices), 1)
    return count_marked(np.abs(prices - previous) > 0).max(axis=1)
