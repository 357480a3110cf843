"""From the mean price paid in each store to the price that was on the tag."""

import numpy as np

from fairshelf._numerics.gaps import either_side, middle, ratio, shifted

AGREEING = 0.8
"""Stores share their prices if this share of those that both show are equal."""
MARKDOWNS = 0.03
"""Coupons and markdowns may pull a mean this far below the tag."""


def in_cents(prices: np.ndarray) -> np.ndarray:
    return np.abs(100 * prices - np.round(100 * prices)) < 1e-4


def sharing_stores(paid: np.ndarray) -> np.ndarray:
    """Label each store with the first one whose prices it has shared."""
    prices = np.where(in_cents(paid), paid, np.nan).transpose(1, 0, 2).reshape(paid.shape[1], -1)
    labels = np.full(len(prices), -1)
    for store in np.argsort(np.isnan(prices).sum(axis=1), kind="stable"):
        if labels[store] < 0:
            free = np.flatnonzero(labels < 0)
            gaps = np.abs(prices[free] - prices[store])
            both = (~np.isnan(gaps)).sum(axis=1)
            labels[free[(both >= 20) & (ratio((gaps < 0.005).sum(axis=1), both) >= AGREEING)]] = labels[store] = store
    return labels


def usual_ending(paid: np.ndarray) -> int | None:
    """Return the last digit of most of the shop's prices in cents, if there is one."""
    digits = np.bincount(np.round(100 * paid[in_cents(paid)]).astype(int) % 10, minlength=10)
    return int(digits.argmax()) if digits.max() > max(20, 0.6 * digits.sum()) else None


def tags(paid: np.ndarray, labels: list[int], ending: int | None) -> np.ndarray:
    """A store takes the price of those that it shares with, except while its own keep differing."""
    found, sharing = np.empty_like(paid), np.array(labels)
    for label in np.unique(sharing):
        own = paid[:, sharing == label]
        exact = np.where(in_cents(own), own, np.nan)
        shared = _snapped(np.fmax(middle(exact, 1, upper=True), middle(own, 1, upper=True)), ending)[:, None]
        differs = np.where(np.isnan(exact), np.nan, np.abs(exact - shared) > 0.005)
        differs[(own <= shared) & (own > shared * 0.99) & np.isnan(exact)] = 0
        before, after = either_side(differs)
        lasts = (differs == 1) & ((shifted(before, 1) == 1) | (shifted(after, -1) == 1))
        apart = either_side(np.where(np.isnan(differs), np.nan, lasts))[0] == 1
        found[:, sharing == label] = np.where(apart | _split(exact), own, shared)
    return found


def _split(exact: np.ndarray) -> np.ndarray:
    """Say when stores charge two prices for a product, as in a trial: from when each is seen twice until most agree."""
    before, after = either_side(exact)
    repeated = np.where((exact == shifted(before, 1)) | (exact == shifted(after, -1)), exact, np.nan)
    two = np.fmax.reduce(repeated, axis=1) - np.fmin.reduce(repeated, axis=1) > 0.005
    most = 2 * (~np.isnan(repeated)).sum(axis=1) > exact.shape[1] + 1
    return either_side(np.where(two, 1, np.where(most, 0, np.nan)))[0][:, None] == 1


def _snapped(means: np.ndarray, ending: int | None) -> np.ndarray:
    """Raise a mean to a price just above it that was paid before or after, or that has the usual ending."""
    exact = in_cents(means)
    options = [(side, MARKDOWNS) for side in either_side(np.where(exact, means, np.nan))]
    if ending is not None:
        options.append(((np.ceil((100 * means - ending) / 10) * 10 + ending) / 100, 0.01))
    fitting = [np.where((means <= price) & (means >= price * (1 - most)), price, np.nan) for price, most in options]
    best = np.fmin(fitting[0], fitting[1])
    best = np.where(np.isnan(best), fitting[-1], best)
    return np.where(exact | np.isnan(best), means, best)
