"""The prices that end as the shop wants, numbered in their order."""

from collections.abc import Sequence

import numpy as np

_NEAR = 1e-7
"""In cents."""


class Endings:
    def __init__(self, endings: Sequence[str]) -> None:
        """With no endings, any price in whole cents will do."""
        self.round = 10 ** max(map(len, endings), default=0)
        """The cents after which the endings come round again."""
        fitting = [cents for cents in range(self.round) if f"{cents:03d}".endswith(tuple(endings) or "")]
        self._cents = np.array(fitting)

    def first_from(self, prices: np.ndarray) -> np.ndarray:
        """Return the number of the least price that is at or above each of these, and above zero."""
        return self._number(np.ceil(100 * prices - _NEAR).clip(1))

    def last_to(self, prices: np.ndarray) -> np.ndarray:
        return self._number(np.floor(100 * prices + _NEAR) + 1) - 1

    def price(self, numbers: np.ndarray) -> np.ndarray:
        rounds, place = np.divmod(numbers, len(self._cents))
        return (rounds * self.round + self._cents[place]) / 100

    def fit(self, prices: np.ndarray) -> np.ndarray:
        return self.first_from(prices) == self.last_to(prices)

    def next_to(self, prices: np.ndarray, way: int) -> np.ndarray:
        """Return the nearest price above (1) or below (-1), or the same if there is none."""
        found = self.price(self.first_from(prices + 1e-8) if way > 0 else self.last_to(prices - 1e-8))
        return np.where(found > 0, found, prices)

    def _number(self, cents: np.ndarray) -> np.ndarray:
        rounds, rest = np.divmod(cents.astype(np.int64), self.round)
        return rounds * len(self._cents) + np.searchsorted(self._cents, rest)


CENTS = Endings([])
