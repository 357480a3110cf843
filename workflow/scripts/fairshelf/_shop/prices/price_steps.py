"""Finds the step of each product's tags, such as a cent or a hundred won. See "Price steps" in docs/demand.md."""

from dataclasses import replace

import numpy as np

from fairshelf._numerics.gaps import backward_fill, forward_fill, shifted
from fairshelf._shop.endings import CENT, in_steps, is_on_a_step
from fairshelf._shop.panel import Panel

WHOLE_CURRENCIES = frozenset(
    {
        "JPY",
        "円",
        "JP¥",
        "YEN",
        "KRW",
        "₩",
        "￦",
        "원",
        "WON",
        "VND",
        "₫",
        "CLP",
        "ISK",
        "PYG",
        "₲",
        "UGX",
        "XAF",
        "XOF",
    }
)
"""The codes and signs of currencies that have no cents."""
YEN_OR_YUAN = frozenset({"¥", "￥"})
MIN_WHOLE_PRICE = 100
"""Whole prices with this median are in a currency without cents. Lower ones may be a shop's taste for round dollars."""
MIN_STEP_SHARE = 0.9
"""A shop's step fits this share of its tags. The rest allows for odd lines and standing discounts."""
MIN_COARSE_TAGS = 3
"""It takes this many distinct tags to show a step of ten or a hundred. Fewer could be round by chance."""
COARSE_STEPS = (100, 10)
"""The steps above one that a currency without cents may have."""
FINEST_STEP = 1e-6
"""The finest step that is looked for, as in a price for each gram."""
MIN_ROUNDED_PRICE = 0.1
"""A price below this would lose too much by being rounded to cents, so it keeps the digits that it has."""
MIN_FINE_SIGHTINGS = 3
"""A step finer than the shop's must show in this many of a product's sales. A mean may repeat once by chance."""
_TENTH_OF_A_CENT = 0.001


def shop_step(paid: np.ndarray, currency: str) -> float:
    """Return the step of most of a shop's tags. `paid` is by product, store and period."""
    tags = paid[_is_repeated(paid)]
    if not len(tags):
        tags = paid[~np.isnan(paid)]
    if not len(tags):
        return CENT
    currency = currency.strip().upper()
    are_large = np.median(tags) >= MIN_WHOLE_PRICE
    are_whole = is_on_a_step(tags, 1).mean() >= MIN_STEP_SHARE
    # No grocer's usual price is a hundred yuan, so under their shared sign either mark of yen is enough.
    has_no_cents = (are_large or are_whole) if currency in YEN_OR_YUAN else (are_large and are_whole)
    if not has_no_cents and currency not in WHOLE_CURRENCIES:
        return CENT
    for step in COARSE_STEPS:
        fits = is_on_a_step(tags, step)
        if fits.mean() >= MIN_STEP_SHARE and len(np.unique(tags[fits])) >= MIN_COARSE_TAGS:
            return float(step)
    return 1.0


def with_steps_as_cents(panel: Panel, steps: np.ndarray) -> Panel:
    """Scale each product's money so that its step is a cent, which is what the search for tags and deals goes by."""
    scale = (CENT / steps)[:, None, None]
    return replace(panel, price_paid=panel.price_paid * scale, cost=panel.cost * scale)


def product_steps(panel: Panel, usual: float) -> np.ndarray:
    """Return each product's step: the shop's `usual` one, unless its own tags need a finer."""
    paid = panel.price_paid
    given = panel.by_product_and_store(panel.catalogue["current_price"])
    steps = np.full(len(paid), usual)
    highest = np.fmax.reduce(paid, axis=(1, 2))
    is_cheap = np.fmax(highest, np.fmax.reduce(given, axis=1)) < MIN_ROUNDED_PRICE
    finest = np.where(is_cheap, FINEST_STEP, _TENTH_OF_A_CENT if usual < 1 else 1)
    is_repeated = _is_repeated(paid)
    sightings = (~np.isnan(paid)).sum(axis=(1, 2))

    for exponent in range(round(np.log10(usual)) - 1, round(np.log10(finest.min())) - 1, -1):
        step = float(f"1e{exponent}")
        needs_it = _needs(paid, step)
        is_tag = needs_it & is_repeated
        if step == _TENTH_OF_A_CENT:
            is_tag |= needs_it & (np.round(in_steps(paid, step)) % 10 == 9)  # As fuel's, which may change each day.
        # Discounts only pull a mean down, so a price that repeats at the top is a tag however rare it is.
        at_the_top = (needs_it & is_repeated & np.isclose(paid, highest[:, None, None])).sum(axis=(1, 2))
        tags = is_tag.sum(axis=(1, 2))
        is_shown = (at_the_top >= MIN_FINE_SIGHTINGS) | ((tags >= MIN_FINE_SIGHTINGS) & (2 * tags > sightings))
        is_shown |= is_cheap & (tags > 0)
        is_shown |= _needs(given, step).any(axis=1)
        steps[is_shown & (step >= finest)] = step

    # A cheap product that shows only means keeps three digits of them.
    has_only_means = is_cheap & (steps == usual) & (2 * is_on_a_step(paid, usual).sum(axis=(1, 2)) < sightings)
    for product in np.flatnonzero(has_only_means):
        steps[product] = max(float(f"1e{np.floor(np.log10(highest[product])) - 2:.0f}"), FINEST_STEP)
    return steps


def _needs(prices: np.ndarray, step: float) -> np.ndarray:
    """Say which prices are on this step, and on no coarser one."""
    return is_on_a_step(prices, step) & ~is_on_a_step(prices, 10 * step)


def _is_repeated(paid: np.ndarray) -> np.ndarray:
    """Mark the prices that a store's last or next sale had too. A tag repeats, and a mean seldom does."""
    previous = shifted(forward_fill(paid), 1)
    following = shifted(backward_fill(paid), -1)
    return np.isclose(paid, previous, rtol=1e-9, atol=0) | np.isclose(paid, following, rtol=1e-9, atol=0)
