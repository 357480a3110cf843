"""Prices the caps and the limit on changes, so that each decision can be taken alone.

With gains that add up, choosing price points under a cap is a multiple-choice knapsack. A multiplier on each cap turns
it into an independent choice for each decision, and bisection finds the least multiplier that keeps the cap. Whatever
the multipliers, what those choices then score is a bound on what any list gains (Lagrangian relaxation).
"""

from dataclasses import dataclass

import numpy as np

from fairshelf._numerics.metropolis import compiled
from fairshelf._shop.pricing.decisions import Decisions
from fairshelf._shop.pricing.rules import SLACK

ROUNDS, HALVINGS = 12, 26
_RANGE = 1e-4, 1e6
"""Of a multiplier, in units of the usual gain for each unit of a cap."""


@dataclass(frozen=True)
class Relaxed:
    scores: np.ndarray
    """Each point's gain, less the price of its room under the caps and of its tags."""
    allowance: float
    """The price of all the room and the tags that there are."""

    def bound(self) -> float:
        return self.scores.max(axis=1).sum() + self.allowance


class Knapsack:
    def __init__(self, options: Decisions, gains: np.ndarray, zone: np.ndarray, span: np.ndarray) -> None:
        """`zone` is by decision, and no cap spans two. `span` has the first and the last point that each may take."""
        self.options, self.gains, self.zone, self.span = options, gains, zone, span
        self.limits = np.array([link.limit - link.reserve for link in options.caps])
        self.cap_zone = np.array([zone[link.rows[0]] for link in options.caps], int)
        self.weights = options.weights[len(options.pairs) :]
        self.stakes = np.ptp(gains, axis=1) + 1e-9
        self.reach = self.weights @ np.ptp(options.points, axis=1) + 1e-12

    def relaxed(self, most_tags: float) -> Relaxed:
        tag_price, multipliers = 0.0, self._under_the_caps(0.0, ROUNDS)
        if self._tags(multipliers, 0.0) > most_tags:
            low, high = np.log(self.stakes.sum() * np.array([1e-9, 1]))
            for _ in range(18):
                middle = (low + high) / 2
                fits = self._tags(self._under_the_caps(np.exp(middle), 2), np.exp(middle)) <= most_tags
                low, high = (low, middle) if fits else (middle, high)
            tag_price, multipliers = np.exp(high), self._under_the_caps(np.exp(high), 2)
        points, rent, places = self.options.points, multipliers @ self.weights, np.arange(self.gains.shape[1])
        scores = self.gains - tag_price * self.options.tags - rent[:, None] * (points - points[:, :1])
        scores[(places < self.span[0, :, None]) | (places > self.span[1, :, None])] = -np.inf
        room = multipliers @ self.limits - rent @ points[:, 0]
        return Relaxed(scores, room + (tag_price * most_tags if tag_price else 0))

    def _chosen(self, rent: np.ndarray, tag_price: float) -> np.ndarray:
        return _best_points(self.gains, self.options.points, rent, self.options.tags, tag_price, self.span)

    def _tags(self, multipliers: np.ndarray, tag_price: float) -> float:
        return self.options.at(self.options.tags, self._chosen(multipliers @ self.weights, tag_price)).sum()

    def _excess(self, chosen: np.ndarray) -> np.ndarray:
        return self.weights @ self.options.at(self.options.points, chosen) - self.limits

    def _under_the_caps(self, tag_price: float, rounds: int) -> np.ndarray:
        """Return each cap's multiplier. A zone's share one scale, and each round moves weight to the tightest."""
        options, count = self.options, self.zone.max() + 1
        shares = ((self.weights != 0) @ self.stakes) / self.reach
        best, most = np.zeros(len(self.limits)), np.full(count, -np.inf)
        for number in range(rounds if len(self.limits) else 0):
            rent = shares @ self.weights
            low, high = np.log(np.tile(_RANGE, (count, 1)).T)
            for _ in range(HALVINGS):
                middle = (low + high) / 2
                excess = self._excess(self._chosen(np.exp(middle)[self.zone] * rent, tag_price))
                over = np.bincount(self.cap_zone, excess > SLACK, count)
                low, high = np.where(over, middle, low), np.where(over, high, middle)
            chosen = self._chosen(np.exp(high)[self.zone] * rent, tag_price)
            value = np.bincount(
                self.zone, options.at(self.gains, chosen) - tag_price * options.at(options.tags, chosen)
            )
            best = np.where((value > most)[self.cap_zone], np.exp(high)[self.cap_zone] * shares, best)
            most = np.maximum(value, most)
            if np.bincount(self.cap_zone).max() == 1:
                break
            room = -self._excess(chosen) / self.reach
            widest = np.zeros(count)
            np.maximum.at(widest, self.cap_zone, room)
            shares = shares * np.exp(-2 * room.clip(0) / (widest[self.cap_zone] + 1e-12) / np.sqrt(number + 1))
        return best


@compiled
def _best_points(
    gains: np.ndarray, points: np.ndarray, rent: np.ndarray, tags: np.ndarray, tag_price: float, span: np.ndarray
) -> np.ndarray:
    chosen = span[0].copy()
    for each in range(len(chosen)):
        best = -np.inf
        for place in range(span[0, each], span[1, each] + 1):
            score = gains[each, place] - tag_price * tags[each, place]
            score -= rent[each] * (points[each, place] - points[each, 0])
            if score > best:
                best, chosen[each] = score, place
    return chosen
