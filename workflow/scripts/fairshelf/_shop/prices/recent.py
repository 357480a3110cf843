"""Sets the price that a file gives against the latest sales. See "Current and base prices" in docs/demand.md."""

import numpy as np

from fairshelf._numerics.gaps import forward_fill, shifted
from fairshelf._shop.endings import is_on_a_step, rounded
from fairshelf._shop.panel import Panel
from fairshelf._shop.periods import periods_in
from fairshelf._shop.prices.dips import UNCHANGED_WITHIN
from fairshelf._shop.prices.tags import MARKDOWNS

RECENT_WEEKS = 2
"""Only a sale in the export's last so many weeks can contradict a file. The tag may have changed since an older one."""


def recent_prices(panel: Panel, in_deal: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Return, by product and store, what its recent sales outside deals paid.

    That is the file's own price where they bear it out, and NaN where there is no such price or no such sale.
    """
    given = panel.by_product_and_store(panel.catalogue["current_price"])
    if np.isnan(given).all():
        return given
    step = steps[:, None]
    plain = np.where(in_deal, np.nan, panel.price_paid)
    recent = slice(-periods_in(panel.calendar, RECENT_WEEKS), None)
    last = _last(plain[..., recent])
    before_last = _last(np.where(np.isnan(plain), np.nan, shifted(forward_fill(plain), 1)))

    def is_the_same(prices: np.ndarray, others: np.ndarray) -> np.ndarray:
        return np.abs(prices - others) < step / 2

    # What looks like a deal at the end of the export may be the very cut that the file has.
    agrees = is_the_same(last, given) | is_the_same(_last(panel.price_paid[..., recent]), given)
    # Coupons pull a mean a little below the tag, and weighing blurs it. A price that repeats is a tag.
    is_near = (last > given * (1 - MARKDOWNS)) & (last < given * (1 + UNCHANGED_WITHIN))
    agrees |= is_near & ~(is_the_same(last, before_last) & is_on_a_step(last, step))
    # The tag changed to the file's price within the period, whose mean lies between the two.
    agrees |= ~is_on_a_step(last, step) & ~is_the_same(last, before_last) & ((last - before_last) * (given - last) > 0)
    return np.where(np.isnan(given) | np.isnan(last), np.nan, np.where(agrees, given, rounded(last, step)))


def _last(values: np.ndarray) -> np.ndarray:
    return forward_fill(values)[..., -1]
