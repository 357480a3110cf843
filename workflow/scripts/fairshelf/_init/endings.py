"""Finds the endings that most of a shop's prices have, for its first settings."""

import numpy as np
import pandas as pd

from fairshelf._shop.endings import CENT, in_steps, is_on_a_step
from fairshelf._shop.prices.price_steps import shop_step

FEWEST_PRICES = 20
"""Fewer prices could share an ending by chance."""
LEAST_SHARE = 0.8
"""An ending is the shop's if more than this share of its prices have it."""
_IN_CENTS = (["000"], ["00"], ["0"], ["5"], ["0", "5"])
_WITHOUT_CENTS = (["000"], ["8"], ["9"], ["5"], ["0", "5"])
"""Both are tried in order. "000" is tens in cents, and so also takes in hundreds, which the prices' steps keep."""


def usual_endings(prices: pd.Series, currency: str) -> list[str] | None:
    """Return `rules.endings`, or None where the default will do. `prices` are the sales', a product's adjoining."""
    paid = prices.dropna().to_numpy()
    if not len(paid):
        return None
    has_cents = shop_step(paid[None, None], currency) < 1
    step = CENT if has_cents else 1
    counts = np.round(in_steps(paid[is_on_a_step(paid, step)], step)).astype(int)
    if len(counts) >= FEWEST_PRICES:
        for endings in _IN_CENTS if has_cents else _WITHOUT_CENTS:
            digits = 100 * counts if endings == ["000"] and not has_cents else counts
            if np.isin(digits % 10 ** len(endings[0]), list(map(int, endings))).mean() > LEAST_SHARE:
                return endings
    return None if has_cents else ["00"]
