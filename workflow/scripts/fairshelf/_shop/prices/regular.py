"""Tells each store's regular prices from its deals. See "Deals" in docs/demand.md.

A deal is flagged, or is a dip from which the price comes back within a few weeks. A dip at either end of the export
cannot be seen to come back, so there it is judged by its depth against the shop's other dips, and by the cost.
"""

from dataclasses import dataclass

import numpy as np

from fairshelf._numerics.gaps import fill_gaps, nearest_fill, neighbours, shifted, zero_filled
from fairshelf._shop.panel import Panel
from fairshelf._shop.prices.dips import (
    UNCHANGED_WITHIN,
    ObservedPrices,
    dip_depth,
    is_promoted,
    promotions_in_every_store,
)
from fairshelf._shop.prices.patterns import PricingPatterns
from fairshelf._shop.prices.tags import in_cents, tag_prices


@dataclass(frozen=True)
class RegularPrices:
    """Arrays are by product, store and period, unless they say otherwise."""

    price: np.ndarray
    deal_depth: np.ndarray
    """The log of the tag, less a general discount, over the regular price: negative in a deal, and otherwise 0."""
    is_known: np.ndarray
    """Where `price` may serve as a base price or as today's. It is not, before a regular price was first seen."""
    tag_was_seen: np.ndarray
    """Where a sale in this store, or in one that shares its prices, showed the tag."""
    promotions: dict[str, np.ndarray]
    """The panel's, with no gaps."""
    always_promoted: np.ndarray
    """By product and store, whether every sale was flagged."""
    last_price_error: np.ndarray
    """By product and store, the standard deviation of what the log price may have done since it was last seen."""
    is_steady: np.ndarray
    """By product, whether it keeps to a regular price between deals."""
    is_fresh: np.ndarray
    """By product, whether its price is set afresh in most periods, as produce's is."""


def regular_prices(panel: Panel, patterns: PricingPatterns) -> RegularPrices:
    tags = tag_prices(panel.price_paid, patterns.store_clusters, patterns.usual_ending)
    promotions = promotions_in_every_store(panel)
    is_flagged = is_promoted(promotions, tags.shape)
    always_promoted = (is_flagged | np.isnan(tags)).all(axis=2)
    # A product that was never off promotion has only those prices to go by.
    is_flagged &= ~always_promoted[..., None]

    observed = ObservedPrices.of(np.where(is_flagged, np.nan, tags), panel.cost)
    is_dip = dip_depth(observed.prices, patterns.longest_deal) > 0
    is_open_deal = _is_deal_at_an_end(observed, patterns)
    if panel.discount is not None:
        # This till rings deals up as discounts. A lower tag is then a lasting cut, unless the product has had dips.
        is_open_deal &= is_dip.any(axis=(1, 2), keepdims=True)
    is_deal = is_dip | is_open_deal
    sightings = observed.by_period(np.where(is_deal, np.nan, observed.prices))
    regular = np.fmax(nearest_fill(sightings), tags)
    last_sighting = neighbours(~np.isnan(sightings)).before
    periods_unseen = panel.periods - 1 - last_sighting[..., -1]

    # A price that is set afresh each period, as produce's is, has no deals. What was paid is its price.
    is_steady = observed.has_regular_price(is_dip)[:, None, None]
    paid = np.where(np.isnan(panel.price_paid), tags, panel.price_paid)
    price = np.where(is_steady, regular, fill_gaps(paid))
    deal_depth = np.where(is_steady, zero_filled(np.log(tags / price)), 0)
    if panel.discount is not None:
        deal_depth += np.log1p(-np.nan_to_num(panel.discount))
    return RegularPrices(
        price=price,
        deal_depth=deal_depth,
        is_known=np.where(is_steady, last_sighting >= 0, ~np.isnan(paid) & ~is_flagged),
        tag_was_seen=~np.isnan(tags),
        promotions=promotions,
        always_promoted=always_promoted,
        last_price_error=np.sqrt(periods_unseen * patterns.price_change_variance) * is_steady[..., 0],
        is_steady=is_steady.ravel(),
        is_fresh=~is_steady.ravel() | observed.mostly_changes(),
    )


def _is_deal_at_an_end(observed: ObservedPrices, patterns: PricingPatterns) -> np.ndarray:
    depth = dip_depth(observed.prices, patterns.longest_open_deal, open_ended=True)
    if not patterns.has_trade_deals:
        # As far as the cost fell too, the cut is likely to last.
        depth -= zero_filled(dip_depth(observed.costs, patterns.longest_open_deal, open_ended=True))
    is_mixture_of_prices = (depth > 0) & ~in_cents(observed.prices)
    is_deal = (depth >= patterns.min_open_deal_depth) | is_mixture_of_prices
    if patterns.repriced_period is None:
        return is_deal
    return is_deal & ~_is_a_lists_price(observed, patterns.repriced_period)


def _is_a_lists_price(observed: ObservedPrices, period: int) -> np.ndarray:
    """Mark the sales at a price that began when the shop put up a new list. That list's cuts are meant to last."""
    is_since = (observed.period >= period) & ~np.isnan(observed.prices)
    first = is_since.argmax(axis=2, keepdims=True)
    listed = np.take_along_axis(observed.prices, first, 2)
    before = np.take_along_axis(shifted(observed.prices, 1), first, 2)
    is_new = np.abs(listed / before - 1) >= UNCHANGED_WITHIN
    return is_since & is_new & in_cents(listed) & (np.abs(observed.prices / listed - 1) < UNCHANGED_WITHIN)
