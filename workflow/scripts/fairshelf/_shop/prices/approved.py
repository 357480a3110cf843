"""Sets the prices that were approved against the sales since. See "Approved prices" in docs/demand.md.

The book is believed until sales clearly show another price. So a list's own cut is never taken for a deal.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from fairshelf._numerics.gaps import backward_fill, forward_fill, shifted
from fairshelf._shop.endings import CENT, HALF_A_CENT
from fairshelf._shop.panel import Panel
from fairshelf._shop.prices.dips import UNCHANGED_WITHIN, is_promoted
from fairshelf._shop.prices.patterns import PricingPatterns
from fairshelf._shop.prices.regular import RegularPrices
from fairshelf._shop.prices.tags import MARKDOWNS, in_cents

MIN_TELLING_UNITS = 3
"""One period's sales show a tag only if so many units sold at it. Fewer may have sold before the tag was changed."""
MIN_LOWER_MEANS = 3
"""Produce has another price once so many means in a row lie below the approved one. Markdowns can explain two."""
SHALLOWEST_DEAL = 0.05
"""A lower tag that is within this share of the approved price is no deal, once it has been seen twice."""


@dataclass(frozen=True)
class ApprovedPrices:
    """Arrays are by product, store and period, from `first_period` to the priced one. NaN stands for no price yet."""

    first_period: int
    """No sale before it has an approved price to be set against. It is at most the last period of sales."""
    price: np.ndarray
    replaced: np.ndarray
    """The price whose place it took."""
    begins: np.ndarray
    """Whether an entry of the book set it in that period."""

    @classmethod
    def of(cls, approved: pd.DataFrame, panel: Panel, steps: np.ndarray) -> Self:
        """`approved` is `APPROVED`, for this panel's products. Money is scaled so that each one's step is a cent."""
        product, store = panel.positions_of(approved)
        period = approved["step"].to_numpy()
        first_period = max(0, int(period.min(initial=panel.periods - 1)))
        # The first place is for the time before the export.
        cells = (product, store, period - first_period + 1)

        def laid_out(column: str) -> np.ndarray:
            values = np.full((len(panel.products), len(panel.stores), panel.periods - first_period + 2), np.nan)
            values[cells] = approved[column].to_numpy() * (CENT / steps)[product]
            return values

        price = laid_out("price")
        replaced = laid_out("replaced_price")
        return cls(
            first_period=first_period,
            price=forward_fill(price)[..., 1:],
            replaced=forward_fill(replaced)[..., 1:],
            begins=~np.isnan(price[..., 1:]),
        )

    @property
    def since(self) -> slice:
        """The periods of sales that the arrays cover."""
        return slice(self.first_period, None)


def with_approved(
    regular: RegularPrices, approved: ApprovedPrices, panel: Panel, patterns: PricingPatterns
) -> tuple[RegularPrices, np.ndarray]:
    """Return the regular prices, and by product and store today's where the book has one."""
    believed = believed_prices(regular, approved, panel, patterns)
    past = believed[..., :-1]
    today = believed[..., -1]
    since = approved.since
    # What was paid stays the price of a product that has no regular one, so that its whole history is of one kind.
    is_booked = ~np.isnan(past) & regular.is_steady[:, None, None]

    def where_booked(booked: np.ndarray | bool, from_sales: np.ndarray) -> np.ndarray:
        values = from_sales.copy()
        np.copyto(values[..., since], booked, where=is_booked)
        return values

    paid = panel.price_paid[..., since]
    discount_depth = 0.0 if panel.discount is None else np.log1p(-np.nan_to_num(panel.discount[..., since]))
    tag_depth = regular.deal_depth[..., since] - discount_depth
    tags = np.where(np.isnan(paid), regular.price[..., since] * np.exp(tag_depth), paid)
    is_deal = tags <= past * (1 - SHALLOWEST_DEAL)
    depth = np.where(is_deal, np.log(tags / past), 0) + discount_depth
    known = replace(
        regular,
        price=where_booked(past, regular.price),
        deal_depth=where_booked(depth, regular.deal_depth),
        is_known=where_booked(True, regular.is_known),
        last_price_error=np.where(np.isnan(today), regular.last_price_error, 0),
    )
    return known, today


def believed_prices(
    regular: RegularPrices, approved: ApprovedPrices, panel: Panel, patterns: PricingPatterns
) -> np.ndarray:
    """Return the book's price in each of its periods, or the one that sales have clearly shown since."""
    sightings = np.full(approved.price.shape, np.nan)
    sightings[..., :-1] = _sightings(regular, approved, panel, patterns)
    is_set = approved.begins.copy()
    is_set[..., 0] = True
    return forward_fill(np.where(np.isnan(sightings) & is_set, approved.price, sightings))


def _sightings(regular: RegularPrices, approved: ApprovedPrices, panel: Panel, patterns: PricingPatterns) -> np.ndarray:
    """Return the regular price that the sales of each of the book's periods clearly show in a store, or NaN."""
    periods = approved.since
    price = approved.price[..., :-1]
    replaced = approved.replaced[..., :-1]
    begins = approved.begins[..., :-1]
    price_paid = panel.price_paid[..., periods]
    is_flagged = (
        is_promoted(regular.promotions, regular.price.shape)[..., periods] & ~regular.always_promoted[..., None]
    )
    paid = np.where(is_flagged | np.isnan(price), np.nan, price_paid)
    previous = shifted(forward_fill(paid), 1)
    is_tag = in_cents(paid)
    repeats = is_tag & (_is_the_same(paid, previous) | _is_the_same(paid, shifted(backward_fill(paid), -1)))
    is_telling = repeats | (is_tag & (panel.units[..., periods] >= MIN_TELLING_UNITS))

    is_near = (paid > price * (1 - MARKDOWNS)) & (paid < price * (1 + UNCHANGED_WITHIN))
    agrees = _is_the_same(paid, price) | (is_near & ~is_tag)
    is_old_price = _is_the_same(paid, replaced) & ~_is_the_same(replaced, price)
    # The tag changed within the period, whose mean lies between the two prices.
    is_mixture = begins & ((paid - replaced) * (price - paid) > 0) & ~is_old_price
    differs = ~np.isnan(paid) & ~agrees & ~is_mixture

    has_been_seen = forward_fill(np.where(agrees, 1.0, np.where(begins, 0.0, np.nan))) == 1
    # No deal raises a price, so even a flagged sale can show that a cut was never made.
    is_deal_off_the_old = is_flagged & (price_paid > price * (1 + UNCHANGED_WITHIN)) & (price_paid <= replaced)
    never_arrived = ~has_been_seen & ((is_old_price & is_telling) | ((is_old_price | is_deal_off_the_old) & ~begins))

    is_higher = differs & (paid > price)
    is_slightly_lower = differs & repeats & (paid > price * (1 - SHALLOWEST_DEAL))
    if patterns.usual_ending is not None:  # A markdown now and then gives the same mean twice.
        is_slightly_lower &= np.round(100 * paid) % 10 == patterns.usual_ending
    shows_another_tag = (is_higher & is_telling) | is_slightly_lower

    # Means show no tag, so there the regular price is the one that the sales alone give.
    is_fresh = regular.is_fresh[:, None, None]
    other_means = _run_lengths(differs & ~is_tag, ~np.isnan(paid) & (is_tag | ~differs))
    means_needed = np.where(is_higher, np.where(is_fresh, 1, 2), np.where(is_fresh, MIN_LOWER_MEANS, np.inf))
    means_differ = differs & (other_means >= means_needed)
    has_had_deals = (regular.deal_depth <= np.log(1 - SHALLOWEST_DEAL)).any(axis=(1, 2), keepdims=True)
    longest_deal = np.where(has_had_deals | is_fresh, patterns.longest_deal, patterns.longest_open_deal)
    outlasts_a_deal = differs & (_run_lengths(differs, ~np.isnan(paid) & ~differs) > longest_deal)

    cases = [agrees, never_arrived, shows_another_tag, means_differ | outlasts_a_deal]
    return np.select(cases, [price, replaced, paid, np.round(regular.price[..., periods], 2)], np.nan)


def _is_the_same(prices: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.abs(prices - others) < HALF_A_CENT


def _run_lengths(counts: np.ndarray, resets: np.ndarray) -> np.ndarray:
    """Count the marked periods since the last one that resets the count."""
    total = counts.cumsum(axis=2)
    return total - np.maximum.accumulate(np.where(resets, total, 0), axis=2)
