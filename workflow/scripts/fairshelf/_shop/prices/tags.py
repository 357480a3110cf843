"""From the mean price paid in each store to the price on the tag. See "Tag prices" in docs/demand.md."""

import numpy as np

from fairshelf._numerics.gaps import backward_fill, count_marked, forward_fill, nanmedian, ratio, shifted
from fairshelf._shop.endings import HALF_A_CENT

MIN_SHARED_PRICES = 20
"""Two stores are compared only if both show this many prices. Fewer could agree by chance."""
MIN_AGREEMENT = 0.8
"""Stores share their prices if this share of those agree. The rest allows for local markdowns."""
MIN_ENDING_COUNT = 20
"""A shop's usual ending is on more than this many prices, so that a few products do not make one."""
MIN_ENDING_SHARE = 0.6
"""A usual ending is on more than this share of the prices: a clear majority, where chance would give a tenth."""
MARKDOWNS = 0.03
"""Coupons and markdowns may pull a mean this far below a tag that was also seen as it is."""
SMALL_MARKDOWNS = 0.01
"""A mean may lie this far below a tag that is only inferred, from the usual ending or from other stores."""
_ROUNDING_CENTS = 1e-4


def in_cents(prices: np.ndarray) -> np.ndarray:
    """Say which prices are whole cents. A mean of several prices seldom is, so one that is was probably on a tag."""
    cents = 100 * prices
    cents -= np.rint(cents)
    return np.abs(cents, out=cents) < _ROUNDING_CENTS


def store_clusters(paid: np.ndarray) -> np.ndarray:
    """Label each store with the one, of those whose prices it shares, that shows the most prices."""
    stores = paid.shape[1]
    prices = _only_whole_cents(paid).transpose(1, 0, 2).reshape(stores, -1)
    labels = np.full(stores, -1)
    for store in np.argsort(np.isnan(prices).sum(axis=1), kind="stable"):
        if labels[store] >= 0:
            continue
        unlabelled = np.flatnonzero(labels < 0)
        differences = np.abs(prices[unlabelled] - prices[store])
        shared = (~np.isnan(differences)).sum(axis=1)
        agreement = ratio((differences < HALF_A_CENT).sum(axis=1), shared)
        labels[unlabelled[(shared >= MIN_SHARED_PRICES) & (agreement >= MIN_AGREEMENT)]] = store
        labels[store] = store
    return labels


def usual_ending(paid: np.ndarray) -> int | None:
    """Return the last digit of most of the shop's prices in cents, if there is one."""
    cents = np.round(100 * paid[in_cents(paid)]).astype(int)
    counts = np.bincount(cents % 10, minlength=10)
    is_usual = counts.max() > max(MIN_ENDING_COUNT, MIN_ENDING_SHARE * counts.sum())
    return int(counts.argmax()) if is_usual else None


def tag_prices(paid: np.ndarray, clusters: list[int], ending: int | None) -> np.ndarray:
    """Give each store its cluster's price, except while its own keep differing. NaN is where no sale shows one."""
    tags = np.empty_like(paid)
    labels = np.array(clusters)
    for label in np.unique(labels):
        own = paid[:, labels == label]
        exact = _only_whole_cents(own)
        median = np.fmax(nanmedian(exact, axis=1, upper=True), nanmedian(own, axis=1, upper=True))
        common = _raised_to_a_tag(median, ending)[:, None]
        # Most series seldom show another price than the common one, and need no closer look.
        stands_alone = np.zeros(own.shape, bool)
        may_differ = count_marked(np.abs(exact - common) > HALF_A_CENT) > 1
        of_series = np.broadcast_to(common, own.shape)[may_differ]
        stands_alone[may_differ] = _keeps_differing(own[may_differ], exact[may_differ], of_series)
        tags[:, labels == label] = np.where(stands_alone | _has_two_prices(exact), own, common)
    return tags


def _only_whole_cents(prices: np.ndarray) -> np.ndarray:
    return np.where(in_cents(prices), prices, np.nan)


def _keeps_differing(own: np.ndarray, exact: np.ndarray, common: np.ndarray) -> np.ndarray:
    """Mark a store while it differs from the common price in two sightings running, until it agrees again."""
    # 1 is a difference, 0 is agreement, and NaN is a period that does not tell.
    differs = np.where(np.isnan(exact), np.nan, np.abs(exact - common) > HALF_A_CENT)
    is_marked_down = np.isnan(exact) & (own <= common) & (own > common * (1 - SMALL_MARKDOWNS))
    differs[is_marked_down] = 0
    differed_before = shifted(forward_fill(differs), 1) == 1
    differs_next = shifted(backward_fill(differs), -1) == 1
    is_lasting = (differs == 1) & (differed_before | differs_next)
    return forward_fill(np.where(np.isnan(differs), np.nan, is_lasting)) == 1


def _has_two_prices(exact: np.ndarray) -> np.ndarray:
    """Mark a cluster that charges two prices, as in a trial: from when each is seen twice until most stores agree."""
    previous = shifted(forward_fill(exact), 1)
    following = shifted(backward_fill(exact), -1)
    repeated = np.where((exact == previous) | (exact == following), exact, np.nan)
    prices_differ = np.fmax.reduce(repeated, axis=1) - np.fmin.reduce(repeated, axis=1) > HALF_A_CENT
    stores = exact.shape[1]
    most_are_seen = 2 * (~np.isnan(repeated)).sum(axis=1) > stores + 1
    is_split = np.where(prices_differ, 1, np.where(most_are_seen, 0, np.nan))
    return forward_fill(is_split)[:, None] == 1


def _raised_to_a_tag(means: np.ndarray, ending: int | None) -> np.ndarray:
    """Raise a mean to a price just above it that was paid before or after, or else that has the usual ending."""

    def if_just_above(price: np.ndarray, markdowns: float) -> np.ndarray:
        return np.where((means <= price) & (means >= price * (1 - markdowns)), price, np.nan)

    exact = _only_whole_cents(means)
    tag = np.fmin(if_just_above(forward_fill(exact), MARKDOWNS), if_just_above(backward_fill(exact), MARKDOWNS))
    if ending is not None:
        next_with_ending = (np.ceil((100 * means - ending) / 10) * 10 + ending) / 100
        tag = np.where(np.isnan(tag), if_just_above(next_with_ending, SMALL_MARKDOWNS), tag)
    return np.where(in_cents(means) | np.isnan(tag), means, tag)
