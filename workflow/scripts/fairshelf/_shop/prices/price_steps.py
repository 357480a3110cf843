"""Finds the step of each product's tags, such as a cent or a hundred won. See "Price steps" in docs/demand.md."""

from dataclasses import replace

import numpy as np

from fairshelf._numerics.gaps import backward_fill, count_marked, forward_fill, shifted
from fairshelf._shop.endings import CENT, in_steps, is_on_a_step
from fairshelf._shop.panel import Panel
from fairshelf._shop.periods import periods_in

WHOLE_CURRENCIES = {"JPY", "円", "JP¥", "KRW", "₩", "￦", "원", "VND", "₫", "CLP", "ISK", "PYG", "UGX", "XAF", "XOF"}
"""The codes and signs of currencies that have no cents."""
OFTEN_WHOLE_CURRENCIES = {"¥", "￥", "HUF", "FT", "IDR", "RP", "COP", "TWD", "NT$"}
"""Those whose cents are seldom used, and the sign that the yen shares with the yuan."""
MIN_WHOLE_PRICE = 100
"""Whole prices with this median are in a currency without cents. Lower ones may be a shop's taste for round dollars."""
MIN_STEP_SHARE = 0.9
"""A shop's step fits this share of its tags. The rest allows for odd lines and standing discounts."""
MIN_COARSE_TAGS = 2
"""It takes this many distinct tags to show a step of ten or a hundred. One could be round by chance."""
COARSE_STEPS = (100, 10)
"""The steps above one that a currency without cents may have."""
MAX_COARSE_SHARE = 0.2
"""Such a step is at most this share of a product's highest price, or the least cut would be a steep one."""
FINEST_STEP = 1e-6
"""The finest step that is looked for, as in a price for each gram."""
MIN_ROUNDED_PRICE = 0.1
"""A price below this would lose too much by being rounded to cents, so it keeps the digits that it has."""
MIN_FINE_SIGHTINGS = 3
"""A step finer than the shop's must show in this many of a product's sales. A mean may repeat once by chance."""
LASTING_WEEKS = 6
"""A price that has held for longer than this is a tag. Deals are shorter."""
_TENTH_OF_A_CENT = 0.001
_SAME_PRICE = 1e-9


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
    has_no_cents = (are_large or are_whole) if currency in OFTEN_WHOLE_CURRENCIES else (are_large and are_whole)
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
    highest = np.fmax(np.fmax.reduce(paid, axis=(1, 2)), np.fmax.reduce(given, axis=1))
    is_cheap = highest < MIN_ROUNDED_PRICE
    finest = np.where(is_cheap, FINEST_STEP, _TENTH_OF_A_CENT if usual < 1 else 1)

    steps = np.full(len(paid), usual)
    for coarse in COARSE_STEPS:
        steps[(steps == coarse) & (coarse > MAX_COARSE_SHARE * highest)] /= 10
    for exponent in range(round(np.log10(usual)) - 1, round(np.log10(finest.min())) - 1, -1):
        step = float(f"1e{exponent}")
        is_needed = _sales_need(panel, step) | _needs(given, step).any(axis=1)
        steps[is_needed & (finest <= step) & (step < steps)] = step

    # A cheap product whose prices are mostly on no step shows only means, and keeps three digits of them.
    for product in np.flatnonzero(is_cheap):
        if 2 * is_on_a_step(paid[product], steps[product]).sum() < (~np.isnan(paid[product])).sum():
            steps[product] = max(float(f"1e{np.floor(np.log10(highest[product])) - 2:.0f}"), FINEST_STEP)
    return steps


def _sales_need(panel: Panel, step: float) -> np.ndarray:
    """Say, by product, whether the prices that need this step are tags, and not means or a deal's "2 for 4.99"."""
    paid = panel.price_paid
    needs_it = _needs(paid, step)
    may_repeat = count_marked(needs_it) > 1
    repeats = np.zeros_like(needs_it)
    repeats[may_repeat] = needs_it[may_repeat] & _is_repeated(paid[may_repeat])
    sightings = count_marked(repeats, (1, 2))
    if step == _TENTH_OF_A_CENT:  # Fuel's price may change each day, but keeps its nine tenths.
        product, *cell = np.nonzero(needs_it & ~repeats)
        ends_in_nine = np.round(in_steps(paid[product, *cell], step)) % 10 == 9
        sightings += np.bincount(product[ends_in_nine], minlength=len(paid))

    is_usual = 2 * sightings > count_marked(~np.isnan(paid), (1, 2))
    # Few series repeat such a price, and only those are looked at further.
    product, store = np.nonzero(repeats.any(axis=2))
    series = paid[product, store][:, None]
    # Discounts only pull a price down, so one that repeats at the top is a tag.
    is_highest = np.isclose(series, np.fmax.reduce(paid, axis=(1, 2))[product, None, None])
    has_lasted = _periods_held(series) >= periods_in(panel.calendar, LASTING_WEEKS)
    shows_a_tag = (repeats[product, store][:, None] & (is_highest | has_lasted)).any(axis=(1, 2))
    return (sightings >= MIN_FINE_SIGHTINGS) & (is_usual | np.isin(np.arange(len(paid)), product[shows_a_tag]))


def _periods_held(paid: np.ndarray) -> np.ndarray:
    """Count the periods since each store's price last changed."""
    standing = forward_fill(paid)
    period = np.arange(paid.shape[2])
    has_changed = ~np.isclose(standing, shifted(standing, 1), rtol=_SAME_PRICE, atol=0)
    return period - np.maximum.accumulate(np.where(has_changed, period, 0), axis=2)


def _needs(prices: np.ndarray, step: float) -> np.ndarray:
    """Say which prices are on this step, and on no coarser one."""
    return is_on_a_step(prices, step) & ~is_on_a_step(prices, 10 * step)


def _is_repeated(paid: np.ndarray) -> np.ndarray:
    """Mark the prices that a store's last or next sale had too. A tag repeats, and a mean seldom does."""
    previous = shifted(forward_fill(paid), 1)
    following = shifted(backward_fill(paid), -1)
    return (np.abs(paid - previous) <= _SAME_PRICE * previous) | (np.abs(paid - following) <= _SAME_PRICE * following)
