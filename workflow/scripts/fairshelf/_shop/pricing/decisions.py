"""Turns the rules into price points and linear limits that can all be met, letting lower rules give way."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fairshelf._shop.pricing.rules import CAPS, LIMITS, ORDER, SLACK, Link, Rulebook

MOST_POINTS = 200
"""A price with more points than this has them thinned evenly."""


@dataclass(frozen=True)
class Decisions:
    """One decision for each price. Rows that share a price share its decision."""

    decision: np.ndarray
    """For each row."""
    current: np.ndarray
    points: np.ndarray
    """By decision, its prices, rising. The last is repeated to fill the row."""
    links: list[Link]
    """Over decisions instead of rows."""
    lowest: np.ndarray
    """The lowest points that keep every link."""

    @cached_property
    def sizes(self) -> np.ndarray:
        return self.points.argmax(axis=1) + 1

    @cached_property
    def tags(self) -> np.ndarray:
        """By decision and point, the number of rows whose price would change."""
        return np.column_stack(
            [np.bincount(self.decision, each[self.decision] != self.current) for each in self.points.T]
        )

    def at(self, values: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        return values[np.arange(len(chosen)), chosen]

    def prices(self, chosen: np.ndarray) -> np.ndarray:
        """Return each row's price."""
        return self.at(self.points, chosen)[self.decision]

    def nearest(self) -> np.ndarray:
        """Return the points that change the fewest tags, and by the least."""
        today = np.bincount(self.decision, self.current) / np.bincount(self.decision)
        return (self.tags + np.abs(self.points / today[:, None] - 1) / 1e3).argmin(axis=1)

    def allows(self, chosen: np.ndarray) -> bool:
        prices = self.at(self.points, chosen)
        return all(link.weights @ prices[link.rows] <= link.limit + SLACK for link in self.links)

    def take(self, kept: np.ndarray) -> "Decisions":
        """Return some decisions, in rising order, that no link ties to the rest."""
        place = np.full(len(self.points), -1)
        place[kept] = np.arange(len(kept))
        rows = place[self.decision] >= 0
        links = [replace(link, rows=place[link.rows]) for link in self.links if place[link.rows[0]] >= 0]
        return Decisions(place[self.decision[rows]], self.current[rows], self.points[kept], links, self.lowest[kept])


def decisions_of(book: Rulebook) -> Decisions:
    decision, points = _price_points(book)
    kept: list[Link] = []
    lowest = np.zeros(len(points), int)
    for link in sorted(book.links, key=lambda link: ORDER.index(link.rule)):
        over = replace(link, rows=decision[link.rows])
        if link.rule in CAPS:
            # A cap that cannot be met still pulls the prices as low as they can go.
            least = over.weights @ [points[each][lowest[each]] for each in over.rows]
            kept.append(
                replace(over, limit=max(link.limit, least), reserve=np.clip(link.limit - least, 0, link.reserve))
            )
        elif (raised := _raised(points, [*kept, over], lowest)) is not None:
            kept, lowest = [*kept, over], raised
    width = max(map(len, points))
    padded = np.array([np.append(each, np.full(width - len(each), each[-1])) for each in points])
    return Decisions(decision, book.current, padded, kept, lowest)


def _price_points(book: Rulebook) -> tuple[np.ndarray, list[np.ndarray]]:
    """Return each row's decision, and each decision's points. Rows with the same limits are worked out once."""
    facts = pd.DataFrame(
        np.column_stack([book.price_groups, book.current, *(end for ends in book.limits.values() for end in ends)])
    )
    kind = facts.groupby(list(facts), dropna=False).ngroup().to_numpy()
    first = np.unique(kind, return_index=True)[1]
    decision = np.empty(len(first), int)
    points: list[np.ndarray] = []
    for places in pd.Series(first).groupby(book.price_groups[first]).indices.values():
        for members, allowed in _sharing(book, first[places]):
            decision[kind[members]] = len(points)
            points.append(_thinned(_nearest(book, members, allowed), book.current[members]))
    return decision[kind], points


def _allowed(book: Rulebook, row: int) -> np.ndarray:
    """Narrow every price in cents by each rule in turn. A rule that would leave none gives way."""
    today = book.current[row]
    ends = [end[row] for limits in book.limits.values() for end in limits if 0 < end[row] < np.inf]
    spare = 10 ** max(map(len, book.endings), default=0)
    cents = np.arange(max(1, int(100 * min(ends)) - spare), int(100 * max(ends)) + spare + 1)
    prices = np.union1d(cents / 100, [today, *(end for end in ends if end < 0.01)])
    for rule in LIMITS:
        low, high = (end[row] for end in book.limits[rule])
        keeps = prices[prices.searchsorted(low - SLACK) : prices.searchsorted(high + SLACK, "right")]
        prices = keeps if len(keeps) else prices
    keeps = book.ends_well(prices) | (prices == today)  # A tag that stays is not held to the endings.
    return prices[keeps] if keeps.any() else prices


def _sharing(book: Rulebook, rows: np.ndarray) -> list[tuple[list[int], np.ndarray]]:
    """Gather a product's rows in a zone into groups with a price in common: one, if higher rules allow."""
    groups: list[tuple[list[int], np.ndarray]] = []
    for row, allowed in sorted(((row, _allowed(book, row)) for row in rows), key=lambda each: each[1][-1]):
        if groups and len(common := np.intersect1d(groups[-1][1], allowed, assume_unique=True)):
            groups[-1] = [*groups[-1][0], row], common
        else:
            groups.append(([row], allowed))
    return groups


def _nearest(book: Rulebook, rows: list[int], prices: np.ndarray) -> np.ndarray:
    """A limit that gave way is missed by as little as it can be."""
    for rule in LIMITS:
        miss = sum(np.abs(book.outside(rule, prices, row)) for row in rows)
        prices = prices[miss <= np.min(miss) + SLACK]
    return prices


def _thinned(prices: np.ndarray, current: np.ndarray) -> np.ndarray:
    if len(prices) <= MOST_POINTS:
        return prices
    return np.union1d(
        prices[np.linspace(0, len(prices) - 1, MOST_POINTS).round().astype(int)], np.intersect1d(prices, current)
    )


def _raised(points: list[np.ndarray], pairs: list[Link], lowest: np.ndarray) -> np.ndarray | None:
    """Raise the upper price of each pair until all hold. That finds the lowest solution, if there is any."""
    lowest, pending = lowest.copy(), [pairs[-1]]
    while pending:
        link = pending.pop()
        lower, upper = link.rows
        needed = int(
            np.searchsorted(points[upper], (points[lower][lowest[lower]] - link.limit - SLACK / 2) / -link.weights[1])
        )
        if needed == len(points[upper]):
            return None
        if needed > lowest[upper]:
            lowest[upper] = needed
            pending += [pair for pair in pairs if pair.rows[0] == upper]
    return lowest
