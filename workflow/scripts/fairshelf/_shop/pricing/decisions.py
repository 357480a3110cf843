"""The choices to make, under linear limits that can all be met. A link gives way to those that rank higher."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from fairshelf._shop.pricing.points import price_points
from fairshelf._shop.pricing.rules import CAPS, ORDER, PAIRS, SLACK, Link, Rulebook


@dataclass(frozen=True)
class Decisions:
    """One decision for each price. Rows that share a price share its decision."""

    decision: np.ndarray
    """For each row."""
    current: np.ndarray
    points: np.ndarray
    """By decision, its prices, rising. The last is repeated to fill the row."""
    pairs: list[Link]
    caps: list[Link]
    """These two are over decisions instead of rows."""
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

    @property
    def links(self) -> list[Link]:
        return self.pairs + self.caps

    @cached_property
    def weights(self) -> sparse.csr_array:
        """By link and decision."""
        links = self.links
        weights = np.concatenate([[], *(link.weights for link in links)])
        rows = np.concatenate([np.empty(0, int), *(link.rows for link in links)])
        starts = np.cumsum([0, *(len(link.rows) for link in links)])
        return sparse.csr_array((weights, rows, starts), shape=(len(links), len(self.points)))

    def at(self, values: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        return values[np.arange(len(chosen)), chosen]

    def prices(self, chosen: np.ndarray) -> np.ndarray:
        """Return each row's price."""
        return self.at(self.points, chosen)[self.decision]

    def nearest(self) -> np.ndarray:
        """Return the points that change the fewest tags, and by the least."""
        today = np.bincount(self.decision, self.current) / np.bincount(self.decision)
        return (self.tags + np.abs(self.points / today[:, None] - 1) / 1e3).argmin(axis=1)

    def room(self, chosen: np.ndarray) -> np.ndarray:
        """Return how far each link is from its limit."""
        return np.array([link.limit for link in self.links]) - self.weights @ self.at(self.points, chosen)

    def allows(self, chosen: np.ndarray) -> bool:
        return bool((self.room(chosen) >= -SLACK).all())

    def lowered(self, chosen: np.ndarray) -> np.ndarray:
        """Lower the first price of each broken pair until all hold, as they do at `lowest`."""
        chosen = np.maximum(chosen, self.lowest)
        while len(broken := np.flatnonzero(self.room(chosen)[: len(self.pairs)] < -SLACK)):
            chosen[[self.pairs[place].rows[0] for place in broken]] -= 1
        return chosen

    def take(self, kept: np.ndarray) -> "Decisions":
        """Return some decisions, in rising order, that no link ties to the rest."""
        place = np.full(len(self.points), -1)
        place[kept] = np.arange(len(kept))
        rows = place[self.decision] >= 0
        pairs, caps = (
            [replace(link, rows=place[link.rows]) for link in links if place[link.rows[0]] >= 0]
            for links in (self.pairs, self.caps)
        )
        decision = place[self.decision[rows]]
        return Decisions(decision, self.current[rows], self.points[kept], pairs, caps, self.lowest[kept])


def decisions_of(book: Rulebook) -> Decisions:
    decision, points = price_points(book)
    links = [replace(link, rows=decision[link.rows]) for link in book.links]
    links.sort(key=lambda link: ORDER.index(link.rule))
    lowest, pairs, caps = np.zeros(len(points), int), [], []
    above: dict[int, list[Link]] = defaultdict(list)
    # The stores of a zone bring the same pair again and again.
    for link in {(*link.rows, *link.weights, link.limit): link for link in links if link.rule in PAIRS}.values():
        above[link.rows[0]].append(link)
        if (raised := _raised(points, above, link, lowest)) is None:
            above[link.rows[0]].pop()
        else:
            lowest[list(raised)] = list(raised.values())
            pairs.append(link)
    for link in (link for link in links if link.rule in CAPS):
        # A cap that cannot be met still pulls the prices as low as they can go.
        least = link.weights @ points[link.rows, lowest[link.rows]]
        caps.append(replace(link, limit=max(link.limit, least), reserve=np.clip(link.limit - least, 0, link.reserve)))
    return Decisions(decision, book.current, points, pairs, caps, lowest)


def needed(points: np.ndarray, pair: Link, lower: np.ndarray | int) -> np.ndarray:
    """Return the least point of a pair's second price that allows a point of its first. Past the last, none does."""
    first, second = points[pair.rows]
    return np.searchsorted(second, (first[lower] - pair.limit - SLACK / 2) / -pair.weights[1])


def _raised(points: np.ndarray, above: dict[int, list[Link]], new: Link, lowest: np.ndarray) -> dict[int, int] | None:
    """Raise the upper price of each pair until all hold. That finds the lowest solution, if there is any."""
    raised: dict[int, int] = {}
    pending = [new]
    while pending:
        lower, upper = (pair := pending.pop()).rows
        least = int(needed(points, pair, raised.get(lower, lowest[lower])))
        if least == points.shape[1]:
            return None
        if least > raised.get(upper, lowest[upper]):
            raised[upper] = least
            pending += above[upper]
    return raised
