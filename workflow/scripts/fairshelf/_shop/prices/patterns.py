"""Learns how a shop sets its prices, from its best sellers. See "Deals" in docs/demand.md."""

from dataclasses import dataclass, replace

import numpy as np

from fairshelf._numerics.gaps import fill_gaps, shifted
from fairshelf._shop.panel import Panel
from fairshelf._shop.periods import periods_in
from fairshelf._shop.prices.dips import ObservedPrices, dip_depth, is_promoted, promotions_in_every_store
from fairshelf._shop.prices.price_steps import product_steps, shop_step, with_steps_as_cents
from fairshelf._shop.prices.tags import store_clusters, tag_prices, usual_ending

LONGEST_DEAL_WEEKS = 6
"""A dip that comes back within this many weeks of sales is a deal. Deals last weeks, and regular prices months."""
LONGEST_OPEN_DEAL_WEEKS = 4
"""The longest deal at an end of the export. It is shorter, since nothing shows that the price comes back."""
DEFAULT_DEAL_DEPTH = 0.08
"""A dip at an end is a deal from this depth on, in a shop with too few falls to learn from. Most deals are deeper."""
DEAL_DEPTH_GRID = (0.02, 0.3, 0.005)
"""The depths from which a shop's own threshold is chosen: the first, the bound and the step."""
MIN_FALL = 0.005
"""A smaller fall in a price, as a share of it, is the wavering of a mean."""
MIN_FALLS = 30
"""Fewer falls than this say too little about which ones come back."""
MIN_TRADE_DEAL_SHARE = 0.2
"""Suppliers fund a shop's deals if the cost fell in over this share of them, which is more than chance would give."""
MIN_FUNDED_SHARE = 0.5
"""The cost counts as having fallen if it fell by this share of the price's fall, which leaves out its small moves."""
MIN_REPRICED_SHARE = 0.1
"""A period in which this share of the best sellers' prices rose had a new list of prices, since no sale does that."""
REPRICING_FACTOR = 4
"""That share must also be so many times the mean period's."""
MIN_REPRICED_PRODUCTS = 8
"""The rises must be of so many products, since one supplier's can be a large share of a short range."""


@dataclass(frozen=True)
class PricingPatterns:
    """What all of a shop's products share, and a slow seller's own sales could not show."""

    price_step: float
    """The least by which most of its tags can differ."""
    store_clusters: list[int]
    """By store, a label that is the same for stores that charge the same."""
    usual_ending: int | None
    longest_deal: int
    """In periods with a sale, as is the next."""
    longest_open_deal: int
    min_open_deal_depth: float
    """A dip at an end of the export is a deal if it is at least this share of the price."""
    has_trade_deals: bool
    """Whether costs dip along with deals, so that a lower cost is no sign of a lasting cut."""
    price_change_variance: float
    """The variance of a log regular price's move in one period."""
    repriced_period: int | None = None
    """The period, near the export's end, in which the shop put up a new list of prices, if it did."""


def pricing_patterns(best_sellers: Panel, currency: str = "$") -> PricingPatterns:
    step = shop_step(best_sellers.price_paid, currency)
    best_sellers = with_steps_as_cents(best_sellers, product_steps(best_sellers, step))
    paid = best_sellers.price_paid
    patterns = PricingPatterns(
        price_step=step,
        store_clusters=store_clusters(paid).tolist(),
        usual_ending=usual_ending(paid),
        longest_deal=periods_in(best_sellers.calendar, LONGEST_DEAL_WEEKS),
        longest_open_deal=periods_in(best_sellers.calendar, LONGEST_OPEN_DEAL_WEEKS),
        min_open_deal_depth=DEFAULT_DEAL_DEPTH,
        has_trade_deals=False,
        price_change_variance=0.0,
    )
    tags = tag_prices(paid, patterns.store_clusters, patterns.usual_ending)
    is_flagged = is_promoted(promotions_in_every_store(best_sellers), paid.shape)
    observed = ObservedPrices.of(np.where(is_flagged, np.nan, tags), best_sellers.cost)
    is_dip = dip_depth(observed.prices, patterns.longest_deal) > 0
    is_steady = observed.has_regular_price(is_dip)[:, None, None]
    patterns = replace(patterns, repriced_period=_repriced_period(observed, is_steady, patterns.longest_deal))

    # Learn from the falls from a regular price that have enough sales after them to show whether they came back.
    has_sequel = shifted(~np.isnan(observed.prices), -(patterns.longest_deal + 1), False)
    is_telling = has_sequel & is_steady
    fall = 1 - observed.prices / shifted(observed.prices, 1)
    is_fall = is_telling & (fall > MIN_FALL) & ~shifted(is_dip, 1, True)
    cost_fell_too = observed.costs < shifted(observed.costs, 1) * (1 - fall * MIN_FUNDED_SHARE)
    if is_fall.sum() < MIN_FALLS:
        # Suppliers often fund deals, so they are taken to unless most falls of both price and cost have lasted.
        came_back = is_dip[(fall > MIN_FALL) & cost_fell_too & (is_dip | is_fall)]
        return replace(patterns, has_trade_deals=bool(2 * came_back.sum() >= len(came_back)))

    funded_deals = cost_fell_too[is_fall & is_dip]
    regular = fill_gaps(observed.by_period(np.where(is_telling & ~is_dip, observed.prices, np.nan)))
    return replace(
        patterns,
        min_open_deal_depth=_best_threshold(fall[is_fall], is_dip[is_fall]),
        has_trade_deals=bool(funded_deals.sum() > MIN_TRADE_DEAL_SHARE * len(funded_deals)),
        price_change_variance=float(np.nanmean(np.diff(np.log(regular)) ** 2)),
    )


def _repriced_period(observed: ObservedPrices, is_steady: np.ndarray, longest_deal: int) -> int | None:
    """A rise counts if it passes the last few prices, so that the end of a deal is none."""
    highest_lately = shifted(observed.prices, 1)
    for sales_ago in range(2, longest_deal + 2):
        highest_lately = np.maximum(highest_lately, shifted(observed.prices, sales_ago))
    is_rise = observed.by_period(is_steady & (observed.prices > highest_lately * (1 + MIN_FALL)))
    is_compared = observed.by_period(is_steady & ~np.isnan(observed.prices * highest_lately))
    shares = is_rise.sum(axis=(0, 1)) / is_compared.sum(axis=(0, 1)).clip(1)
    usual = is_rise.sum() / max(1, is_compared.sum())
    is_repricing = shares >= max(MIN_REPRICED_SHARE, REPRICING_FACTOR * usual)
    is_repricing &= is_rise.any(axis=1).sum(axis=0) >= MIN_REPRICED_PRODUCTS
    is_repricing[:-longest_deal] = False
    return int(np.argmax(shares * is_repricing)) if is_repricing.any() else None


def _best_threshold(falls: np.ndarray, came_back: np.ndarray) -> float:
    """Return the depth that misclassifies the fewest falls. Of equals, it is the nearest to the default."""
    depths = np.arange(*DEAL_DEPTH_GRID)
    mistakes = np.array([((falls >= depth) != came_back).sum() for depth in depths])
    return float(depths[np.argmin(mistakes + np.abs(depths - DEFAULT_DEAL_DEPTH))])
