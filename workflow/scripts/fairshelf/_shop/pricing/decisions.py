"""Turns a zone's rules into price points and linear limits that can all be met, letting lower rules give way."""

from dataclasses import dataclass

import numpy as np

from fairshelf._shop.pricing.rules import LIMITS, ORDER, SLACK, Link, Rulebook

MOST_POINTS = 200
"""A price with more points than this has them thinned evenly."""


@dataclass(frozen=True)
class Decisions:
    """One decision for each price. Rows that share a price share its decision."""

    rows: np.ndarray
    decision: np.ndarray
    """For each of the rows."""
    points: list[np.ndarray]
    """For each decision, rising."""
    links: list[Link]
    """Over decisions instead of rows."""
    lowest: np.ndarray
    """The lowest points that keep every link."""

    def prices(self, chosen: np.ndarray) -> np.ndarray:
        return np.array([points[place] for points, place in zip(self.points, chosen, strict=True)])

    def allows(self, chosen: np.ndarray) -> bool:
        prices = self.prices(chosen)
        return all(link.weights @ prices[link.rows] <= link.limit + SLACK for link in self.links)


def decisions_of(book: Rulebook, rows: np.ndarray, links: list[Link]) -> Decisions:
    decision: dict[int, int] = {}
    points: list[np.ndarray] = []
    for group in np.unique(book.price_groups[rows]):
        for members, allowed in _sharing(book, rows[book.price_groups[rows] == group]):
            decision |= dict.fromkeys(members, len(points))
            points.append(_thinned(_nearest(book, members, allowed), book.current[members]))
    kept: list[Link] = []
    lowest = np.zeros(len(points), int)
    for link in sorted(links, key=lambda link: ORDER.index(link.rule)):
        over = Link(link.rule, np.array([decision[row] for row in link.rows]), link.weights, link.limit)
        if link.rule == "basket_cap":
            # A cap that cannot be met still pulls the basket as low as it can go.
            least = over.weights @ [points[each][lowest[each]] for each in over.rows]
            kept.append(Link(link.rule, over.rows, over.weights, max(link.limit, least)))
        elif (raised := _raised(points, [*kept, over], lowest)) is not None:
            kept, lowest = [*kept, over], raised
    return Decisions(rows, np.array([decision[row] for row in rows]), points, kept, lowest)


def _allowed(book: Rulebook, row: int) -> np.ndarray:
    """Narrow every price in cents by each rule in turn. A rule that would leave none gives way."""
    ends = [end[row] for limits in book.limits.values() for end in limits if 0 < end[row] < np.inf]
    spare = 10 ** max(map(len, book.endings), default=0)
    cents = np.arange(max(1, int(100 * min(ends)) - spare), int(100 * max(ends)) + spare + 1)
    prices = np.union1d(cents / 100, [book.current[row], *(end for end in ends if end < 0.01)])
    for rule in LIMITS:
        keeps = book.outside(rule, prices, row) == 0
        prices = prices[keeps] if keeps.any() else prices
    keeps = book.ends_well(prices)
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
