"""Chooses each price point.

Multipliers on the caps settle most decisions. GLPK takes those that pairs tie together, and in a zone of modest size
those that are close. A small zone is then annealed on the exact demand, where one price's gain depends on the others.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fairshelf._shop.pricing.annealer import anneal_points
from fairshelf._shop.pricing.curves import Curves
from fairshelf._shop.pricing.decisions import Decisions, decisions_of
from fairshelf._shop.pricing.knapsack import Knapsack
from fairshelf._shop.pricing.mixed_integer import Solver
from fairshelf._shop.pricing.rules import SLACK, Rulebook

CLOSE_CALLS = 30
SMALL, MODEST = 60, 2000
"""The most decisions that are annealed, and the most among which close calls still count for something."""
MOVES_PER_PRICE, LEAST_MOVES = 3000, 30_000


@dataclass(frozen=True)
class Answer:
    prices: np.ndarray
    """By row."""
    gap: float
    """The most that another list could gain, with each price's effect on its rivals taken alone."""


def optimise(curves: Curves, book: Rulebook, zones: np.ndarray, tag_cost: float, solver: Solver) -> Answer:
    """Each changed tag counts against the objective by `tag_cost`."""
    options = decisions_of(book)
    zone = np.empty(len(options.points), int)
    zone[options.decision] = zones
    chosen, span = options.nearest(), np.array([options.lowest, options.sizes - 1])
    for _ in range(2):  # The second time, the gains are measured from the first answer.
        gains = curves.gains(options.prices(chosen), options.points, options.decision) - tag_cost * options.tags
        relaxed = Knapsack(options, gains, zone, span).relaxed(book.max_changes)
        chosen = relaxed.scores.argmax(axis=1)
    bound, lists = relaxed.bound(), [options.lowered(chosen)]
    if len(tied := _in_broken_chains(options, chosen)):
        # Points below the lowest break a pair anyway, so any finite score does for them.
        scores = np.where(np.isfinite(relaxed.scores), relaxed.scores, options.at(relaxed.scores, chosen)[:, None])
        if (mended := solver.under_pairs(options, scores, chosen, tied)) is not None:
            bound -= (options.at(scores, chosen) - options.at(scores, mended)).sum()
            lists.append(mended)
        # With the paired prices settled, the others take up the room that is left.
        paired = np.unique([pair.rows for pair in options.pairs])
        for settled in list(lists):
            span[:, paired] = settled[paired]
            lists.append(Knapsack(options, gains, zone, span).relaxed(book.max_changes).scores.argmax(axis=1))
    chosen = max(lists, key=_Zone(curves, options, tag_cost, book.max_changes).rating)

    # Zones meet only in the limit on changes. A small shop under one is solved whole.
    if np.isfinite(book.max_changes) and len(zone) <= CLOSE_CALLS:
        zone = 0 * zone
    for kept in pd.Series(zone).groupby(zone).indices.values():
        tags = options.at(options.tags, chosen)
        most = book.max_changes - tags.sum() + tags[kept].sum()
        its = _Zone(curves.take(np.flatnonzero(np.isin(options.decision, kept))), options.take(kept), tag_cost, most)
        chosen[kept] = its.best(chosen[kept], gains[kept], relaxed.scores[kept], solver)
    return Answer(options.prices(chosen), max(bound - options.at(gains, chosen).sum(), 0))


def _in_broken_chains(options: Decisions, chosen: np.ndarray) -> np.ndarray:
    """Return the open decisions that pairs tie, through however many others, to a pair that is broken."""
    pairs = abs(options.weights[: len(options.pairs)])
    chain = connected_components(pairs.T @ pairs, directed=False)[1]
    broken = (options.room(chosen)[: len(options.pairs)] < -SLACK) @ pairs > 0
    return np.flatnonzero(np.isin(chain, chain[broken]) & (options.sizes > 1))


class _Zone:
    def __init__(self, curves: Curves, options: Decisions, tag_cost: float, most_tags: float) -> None:
        self.curves, self.options, self.tag_cost, self.most_tags = curves, options, tag_cost, most_tags

    def tags(self, chosen: np.ndarray) -> float:
        return self.options.at(self.options.tags, chosen).sum()

    def rating(self, chosen: np.ndarray) -> tuple[bool, float, float]:
        value = self.curves.values(self.options.prices(chosen)).sum() - self.tag_cost * self.tags(chosen)
        return self.options.allows(chosen), min(self.most_tags - self.tags(chosen), 0), value

    def best(self, start: np.ndarray, gains: np.ndarray, scores: np.ndarray, solver: Solver) -> np.ndarray:
        options = self.options
        open_ = np.flatnonzero(options.sizes > 1)
        # Today's prices are among these if they obey the rules, so the answer is never rated below them.
        best = max([options.nearest(), start, options.lowest], key=self.rating)
        if 0 < len(open_) <= MODEST:
            around = start if options.allows(start) else best
            exact = solver.under_all(options, gains, around, self._close_calls(scores, open_), self.most_tags)
            best = best if exact is None else max([best, exact], key=self.rating)
        heat = np.abs(np.diff(gains)).max(initial=0)
        if heat and 0 < len(open_) <= SMALL:
            best = max([best, self._annealed(best, open_, heat)], key=self.rating)
        return best

    def _close_calls(self, scores: np.ndarray, open_: np.ndarray) -> np.ndarray:
        """Return the decisions whose second-best point is nearest to their best, and any few that pairs tie."""
        second, first = np.sort(scores[open_], axis=1)[:, -2:].T
        close = open_[np.argsort(first - second, kind="stable")[:CLOSE_CALLS]]
        tied = np.intersect1d([pair.rows for pair in self.options.pairs], open_).astype(int)
        return np.union1d(close, tied if len(tied) <= CLOSE_CALLS else tied[:0])

    def _annealed(self, start: np.ndarray, free: np.ndarray, heat: float) -> np.ndarray:
        curves, options = self.curves, self.options
        rows, prices = np.arange(len(options.decision)), options.prices(start)
        members = sparse.csc_array((np.ones(len(rows)), (rows, options.decision)))
        room = (options.room(start) - [link.reserve for link in options.links] + SLACK / 2).clip(SLACK / 4)
        real = np.arange(options.points.shape[1]) < options.sizes[:, None]
        offsets = np.r_[0, options.sizes.cumsum()]

        def packed(matrix: sparse.sparray | np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            columns = sparse.csc_array(matrix)
            return columns.indptr.astype(np.int64), columns.indices.astype(np.int64), columns.data

        state = (curves.units(prices), curves.per_price * prices + curves.per_unit, room)
        tables = (packed(curves.elasticity @ members), packed(members * curves.per_price), packed(options.weights))
        tags = options.tags[real], float(self.tag_cost), float(max(self.most_tags - self.tags(start), 0))
        temperatures = np.geomspace(heat, 1e-6 * heat, max(LEAST_MOVES, MOVES_PER_PRICE * len(free)))
        points = options.points[real]
        return (
            anneal_points(start + offsets[:-1], free, offsets, points, state, tables, tags, temperatures) - offsets[:-1]
        )
