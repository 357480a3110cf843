"""Chooses each price point.

Multipliers on the caps settle most decisions. GLPK takes those that are close, and those that rules tie together. A
small zone is then annealed on the exact demand, in which one price's gain depends on the others.
"""

import numpy as np
import pandas as pd
from scipy import sparse

from fairshelf._shop.pricing.annealer import anneal_points
from fairshelf._shop.pricing.curves import Curves
from fairshelf._shop.pricing.decisions import Decisions, decisions_of
from fairshelf._shop.pricing.knapsack import Knapsack
from fairshelf._shop.pricing.mixed_integer import improved
from fairshelf._shop.pricing.rules import PAIRS, SLACK, Rulebook

CLOSE_CALLS = 30
SMALL = 60
"""The most decisions that are annealed."""
MOVES_PER_PRICE, LEAST_MOVES = 3000, 30_000


def optimise(curves: Curves, book: Rulebook, zones: np.ndarray, tag_cost: float, glpsol: str | None) -> np.ndarray:
    """Return every row's price. Each changed tag counts against the objective by `tag_cost`."""
    options = decisions_of(book)
    zone = np.empty(len(options.points), int)
    zone[options.decision] = zones
    chosen = options.nearest()
    for _ in range(2):  # The second time, the gains are measured from the first answer.
        gains = _separate_gains(curves, options, chosen) - tag_cost * options.tags
        scores = Knapsack(options, gains, zone).scores(book.max_changes)
        chosen = scores.argmax(axis=1)
    # Zones meet only in the limit on changes. A small shop under one is solved whole.
    if np.isfinite(book.max_changes) and len(zone) <= CLOSE_CALLS:
        zone = 0 * zone
    for kept in pd.Series(zone).groupby(zone).indices.values():
        tags = options.at(options.tags, chosen)
        most = book.max_changes - tags.sum() + tags[kept].sum()
        its = _Zone(curves.take(np.flatnonzero(np.isin(options.decision, kept))), options.take(kept), tag_cost, most)
        chosen[kept] = its.best(gains[kept], scores[kept], glpsol)
    return options.prices(chosen)


def _separate_gains(curves: Curves, options: Decisions, around: np.ndarray) -> np.ndarray:
    """Return each point's exact gain, cross effects included, if its price alone moves."""
    prices = options.prices(around)
    moves = (curves.gains(prices, points[options.decision]) for points in options.points.T)
    return np.column_stack([np.bincount(options.decision, gains) for gains in moves])


class _Zone:
    def __init__(self, curves: Curves, options: Decisions, tag_cost: float, most_tags: float) -> None:
        self.curves, self.options, self.tag_cost, self.most_tags = curves, options, tag_cost, most_tags

    def tags(self, chosen: np.ndarray) -> float:
        return self.options.at(self.options.tags, chosen).sum()

    def rating(self, chosen: np.ndarray) -> tuple[bool, float, float]:
        value = self.curves.values(self.options.prices(chosen)).sum() - self.tag_cost * self.tags(chosen)
        return self.options.allows(chosen), min(self.most_tags - self.tags(chosen), 0), value

    def best(self, gains: np.ndarray, scores: np.ndarray, glpsol: str | None) -> np.ndarray:
        options, start = self.options, scores.argmax(axis=1)
        open_ = np.flatnonzero(options.sizes > 1)
        if not len(open_):
            return start
        # Today's prices are among these if they obey the rules, so the answer is never rated below them.
        lists = [options.nearest(), start, options.lowest]
        for free in (self._close_calls(scores, open_), open_):
            exact = improved(options, gains, start, free, self.most_tags, glpsol)
            if exact is not None and options.allows(exact):
                lists.insert(1, exact)
                break
        best = max(lists, key=self.rating)
        heat = np.abs(np.diff(gains)).max()
        if heat and len(open_) <= SMALL:
            best = max([best, self._annealed(best, open_, heat)], key=self.rating)
        return best

    def _close_calls(self, scores: np.ndarray, open_: np.ndarray) -> np.ndarray:
        """Return the decisions whose second-best point is nearest to their best, and those that pairs tie."""
        real = np.arange(scores.shape[1]) < self.options.sizes[open_, None]
        second, first = np.sort(np.where(real, scores[open_], -np.inf), axis=1)[:, -2:].T
        tied = [row for link in self.options.links if link.rule in PAIRS for row in link.rows]
        return np.union1d(
            open_[np.argsort(first - second, kind="stable")[:CLOSE_CALLS]], np.intersect1d(tied, open_).astype(int)
        )

    def _annealed(self, start: np.ndarray, free: np.ndarray, heat: float) -> np.ndarray:
        curves, options = self.curves, self.options
        rows, prices = np.arange(len(options.decision)), options.prices(start)
        members = sparse.csc_array((np.ones(len(rows)), (rows, options.decision)))
        weights = np.zeros((len(options.links), len(start)))
        for place, link in enumerate(options.links):
            weights[place, link.rows] = link.weights
        limits = np.array([link.limit - link.reserve + SLACK / 2 for link in options.links])
        room = (limits - weights @ options.at(options.points, start)).clip(SLACK / 4)
        real = np.arange(options.points.shape[1]) < options.sizes[:, None]
        offsets = np.r_[0, options.sizes.cumsum()]

        def packed(matrix: sparse.sparray | np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            columns = sparse.csc_array(matrix)
            return columns.indptr.astype(np.int64), columns.indices.astype(np.int64), columns.data

        state = (curves.units(prices), curves.per_price * prices + curves.per_unit, room)
        tables = (packed(curves.elasticity @ members), packed(members * curves.per_price), packed(weights))
        tags = options.tags[real], float(self.tag_cost), float(max(self.most_tags - self.tags(start), 0))
        temperatures = np.geomspace(heat, 1e-6 * heat, max(LEAST_MOVES, MOVES_PER_PRICE * len(free)))
        points = options.points[real]
        return (
            anneal_points(start + offsets[:-1], free, offsets, points, state, tables, tags, temperatures) - offsets[:-1]
        )
