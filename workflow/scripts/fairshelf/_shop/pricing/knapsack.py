"""Prices the caps and the limit on changes, so that each decision can be taken alone.

With gains that add up, choosing price points under a cap is a multiple-choice knapsack. A multiplier on each cap turns
it into an independent choice for each decision, and bisection finds the least multiplier that keeps the cap.
"""

import numpy as np
from scipy import sparse

from fairshelf._shop.pricing.decisions import Decisions
from fairshelf._shop.pricing.rules import CAPS, SLACK

ROUNDS, HALVINGS = 8, 26
_RANGE = 1e-4, 1e6
"""Of a multiplier, in units of the usual gain for each unit of a cap."""


class Knapsack:
    def __init__(self, options: Decisions, gains: np.ndarray, zone: np.ndarray) -> None:
        """`zone` is by decision, and no cap spans two."""
        self.options, self.gains, self.zone = options, gains, zone
        caps = [link for link in options.links if link.rule in CAPS]
        self.limits = np.array([link.limit - link.reserve for link in caps])
        self.cap_zone = np.array([zone[link.rows[0]] for link in caps], int)
        self.weights = sparse.csr_array((len(caps), len(gains)))
        if caps:
            places = np.repeat(np.arange(len(caps)), [len(link.rows) for link in caps])
            entries = (
                np.concatenate([link.weights for link in caps]),
                (places, np.concatenate([link.rows for link in caps])),
            )
            self.weights = sparse.csr_array(entries, shape=self.weights.shape)
        self.stakes = np.ptp(gains, axis=1) + 1e-9
        self.spans = self.weights @ np.ptp(options.points, axis=1) + 1e-12

    def scores(self, most_tags: float) -> np.ndarray:
        """Return each point's gain, less the price of its room under the caps and of its tags."""
        scores = self._under_the_caps(self.gains, ROUNDS)
        if self._tags(scores) <= most_tags:
            return scores
        low, high = np.log(self.stakes.sum() * np.array([1e-9, 1]))
        for _ in range(18):
            middle = (low + high) / 2
            fits = self._tags(self._under_the_caps(self.gains - np.exp(middle) * self.options.tags, 2)) <= most_tags
            low, high = (low, middle) if fits else (middle, high)
        return self._under_the_caps(self.gains - np.exp(high) * self.options.tags, 2)

    def _tags(self, scores: np.ndarray) -> float:
        return self.options.at(self.options.tags, scores.argmax(axis=1)).sum()

    def _excess(self, scores: np.ndarray) -> np.ndarray:
        return self.weights @ self.options.at(self.options.points, scores.argmax(axis=1)) - self.limits

    def _under_the_caps(self, gains: np.ndarray, rounds: int) -> np.ndarray:
        """A zone's caps share one scale, found by bisection. Each round moves weight to the tightest."""
        count, points = self.zone.max() + 1, self.options.points
        usual = np.bincount(self.zone, self.stakes)[self.cap_zone] / self.spans
        shares, best, most = np.ones(len(self.limits)), gains, np.full(count, -np.inf)
        for number in range(rounds if len(self.limits) else 0):
            rent = ((usual * shares) @ self.weights)[:, None] * (points - points[:, :1])
            low, high = np.log(np.tile(_RANGE, (count, 1)).T)
            for _ in range(HALVINGS):
                middle = (low + high) / 2
                over = np.bincount(
                    self.cap_zone, self._excess(gains - np.exp(middle)[self.zone, None] * rent) > SLACK, count
                )
                low, high = np.where(over, middle, low), np.where(over, high, middle)
            scores = gains - np.exp(high)[self.zone, None] * rent
            value = np.bincount(self.zone, self.options.at(gains, scores.argmax(axis=1)))
            best, most = np.where((value > most)[self.zone, None], scores, best), np.maximum(value, most)
            if np.bincount(self.cap_zone).max() == 1:
                break
            room = -self._excess(scores) / self.spans
            widest = np.zeros(count)
            np.maximum.at(widest, self.cap_zone, room)
            shares *= np.exp(-2 * room / (widest[self.cap_zone] + 1e-12) / np.sqrt(number + 1))
        return best
