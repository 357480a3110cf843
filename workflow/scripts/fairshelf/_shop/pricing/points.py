"""Finds the prices that each row may take, and the rows that must take the same. A lower rule gives way to a higher."""

from typing import NamedTuple

import numpy as np

from fairshelf._shop.pricing.endings import CENTS, Endings
from fairshelf._shop.pricing.rules import LIMITS, SLACK, Rulebook

MOST_POINTS, LEAST_POINTS, MOST_CELLS = 200, 16, 6_000_000
"""A price with more points than the first has them thinned evenly. So has one of so many that they pass the last."""


class Allowed(NamedTuple):
    """For each row, the prices in cents from `low` to `high`, or if `strict` those that end well, and one more."""

    low: np.ndarray
    high: np.ndarray
    strict: np.ndarray
    extra: np.ndarray
    """Today's price if it would not be among them, since a tag that stays is not held to the endings. Or else 0."""

    def take(self, rows: np.ndarray) -> "Allowed":
        return Allowed(*(each[rows] for each in self))

    def numbers(self, endings: Endings) -> tuple[np.ndarray, np.ndarray]:
        """Return the number of the first price, and how many there are, the extra one aside."""
        first = np.where(self.strict, endings.first_from(self.low), CENTS.first_from(self.low))
        last = np.where(self.strict, endings.last_to(self.high), CENTS.last_to(self.high))
        return first, (last - first + 1).clip(0)

    def prices(self, numbers: np.ndarray, endings: Endings) -> np.ndarray:
        return np.where(self.strict, endings.price(numbers), CENTS.price(numbers))

    def has(self, prices: np.ndarray, endings: Endings) -> np.ndarray:
        fitting = np.where(self.strict, endings.fit(prices), CENTS.fit(prices))
        return (prices == self.extra) | (fitting & _within(prices, self.low, self.high))


def price_points(book: Rulebook) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's decision, and each decision's points, rising. The last is repeated to fill its row."""
    allowed, misses = _allowed(book)
    decision, common = _sharing(allowed, book.price_groups, book.endings)
    first, count = common.numbers(book.endings)
    width = min(count.max(initial=1), np.clip(MOST_CELLS // len(count), LEAST_POINTS, MOST_POINTS))
    stride = np.maximum((count - 1) / max(width - 1, 1), 1)
    places = (np.minimum((step * stride).round().astype(int), count - 1) for step in range(width))
    columns = [np.where(count > 0, common.prices(first + place, book.endings), 0) for place in places]
    for extreme, start in ((np.minimum, np.inf), (np.maximum, 0.0)):  # Thinning must not take today's prices away.
        extreme.at(today := np.full(len(count), start), decision, book.current)
        columns.append(today * common.has(today, book.endings))
    points = _distinct(np.column_stack([*columns, common.extra]))

    # A limit that gave way is missed by as little as it can be.
    for miss in misses:
        side = np.bincount(decision, miss)
        points[side > 0], points[side < 0] = points[side > 0, :1], points[side < 0, -1:]
    return decision, points[:, : points.argmax(axis=1).max() + 1]


def _within(prices: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    return (prices >= low - SLACK) & (prices <= high + SLACK)


def _allowed(book: Rulebook) -> tuple[Allowed, list[np.ndarray]]:
    """Narrow the prices by each limit in turn. Say too where they lie above (1) or below (-1) one that left none."""
    today, misses = book.current, []
    ends = np.max([np.where(np.isfinite(end), end, 0) for limit in book.limits.values() for end in limit], axis=0)
    low, high = 0 * today, ends + book.endings.round / 100
    for rule in LIMITS:
        least, most = np.maximum(low, book.limits[rule][0]), np.minimum(high, book.limits[rule][1])
        kept = (CENTS.first_from(least) <= CENTS.last_to(most)) | (_odd_price(today, least, most) > 0)
        misses.append(np.where(kept, 0, np.where(book.limits[rule][0] > low, -1, 1)))
        low, high = np.where(kept, least, low), np.where(kept, most, high)
    extra = _odd_price(today, low, high)
    strict = (book.endings.first_from(low) <= book.endings.last_to(high)) | (extra == today)
    return Allowed(low, high, strict, extra * ~book.endings.fit(extra)), misses


def _odd_price(today: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Return today's price if it is in range, or the nearest in range if that is under a cent, or else 0."""
    nearest = today.clip(low, high)
    return np.where(_within(today, low, high), today, nearest * ((nearest < 0.01) & (low <= high)))


def _sharing(allowed: Allowed, groups: np.ndarray, endings: Endings) -> tuple[np.ndarray, Allowed]:
    """Gather each group's rows, the cheapest first, into decisions with a price in common: one, if the limits allow."""
    first, count = allowed.numbers(endings)
    top = np.maximum(allowed.prices(first + count - 1, endings) * (count > 0), allowed.extra)
    order = np.lexsort((top, groups))
    so_far, opens = allowed.take(order), np.diff(groups[order], prepend=-1) != 0
    follows, places = np.append(~opens, False), np.flatnonzero(opens)
    while len(places := places[follows[places + 1]] + 1):
        before, own = so_far.take(places - 1), so_far.take(places)
        extra = np.maximum(own.extra * before.has(own.extra, endings), before.extra * own.has(before.extra, endings))
        low, high = np.maximum(before.low, own.low), np.minimum(before.high, own.high)
        both = Allowed(low, high, before.strict | own.strict, extra)
        shared = (both.numbers(endings)[1] > 0) | (extra > 0)
        for whole, part in zip(so_far, both, strict=True):
            whole[places[shared]] = part[shared]
        opens[places] = ~shared
    decision = np.empty(len(order), int)
    decision[order] = opens.cumsum() - 1
    return decision, so_far.take(np.append(opens[1:], True))


def _distinct(points: np.ndarray) -> np.ndarray:
    """Sort each row's points, leaving out zeros and repeats."""
    points.sort(axis=1)
    top = points[:, -1:].copy()
    np.copyto(points, top, where=np.diff(points, axis=1, prepend=0) == 0)
    points.sort(axis=1)
    return points
