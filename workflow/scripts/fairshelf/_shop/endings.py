"""The grid of prices that are in the shop's steps and end as it wants, such as 1.49, 1.99, 2.49.

See docs/price-list.md, "Steps and endings".
"""

from collections.abc import Sequence
from copy import copy
from typing import Self

import numpy as np

CENT = 0.01
HALF_A_CENT = 0.005
"""Two sums of money that are nearer than this are the same on a tag in cents."""
_ROUNDING = 1e-9
"""100 * 1.15 is not quite 115 in floating point. A sum of money this near to a whole step counts as that step."""
_NOT_ON_A_STEP = 1e-4
"""As a share of the step. It is far above rounding errors, and a mean seldom comes so near to a step by chance."""

Steps = float | np.ndarray
"""The least by which two tags can differ: a power of ten, for all prices or for each."""


def in_steps(amounts: np.ndarray, steps: Steps) -> np.ndarray:
    """A hundredth has no exact binary form and a hundred has, so this and its inverse use whole factors alone."""
    return amounts * _steps_in_one(steps) / np.maximum(steps, 1)


def in_money(counts: np.ndarray, steps: Steps) -> np.ndarray:
    return counts * np.maximum(steps, 1) / _steps_in_one(steps)


def _steps_in_one(steps: Steps) -> np.ndarray:
    return np.round(1 / np.minimum(steps, 1))


def is_on_a_step(prices: np.ndarray, steps: Steps) -> np.ndarray:
    counts = in_steps(prices, steps)
    return np.abs(counts - np.round(counts)) < _NOT_ON_A_STEP


def finest_steps(tags: np.ndarray) -> np.ndarray:
    """Return, for each row of some tags, a cent, or a tenth of one if any of them needs it."""
    return np.where(is_on_a_step(tags, CENT).all(axis=1), CENT, CENT / 10)


def rounded(prices: np.ndarray, steps: Steps) -> np.ndarray:
    """Round to the nearest step. A price of less than one stays, since it might otherwise become nothing."""
    return np.where(prices < steps, prices, in_money(np.round(in_steps(prices, steps)), steps))


def rounded_down(limits: np.ndarray, steps: Steps) -> np.ndarray:
    """Return the highest tag under each limit. One of less than a step stays."""
    return np.where(limits < steps, limits, in_money(np.floor(in_steps(limits + _ROUNDING, steps)), steps))


class PriceGrid:
    """Each row's prices on the grid are numbered in rising order, so a range of them is a range of whole numbers."""

    def __init__(self, endings: Sequence[str], steps: Steps = CENT) -> None:
        """With no endings, the grid has every whole step."""
        self.steps = steps
        self.cycle = 10 ** max(map(len, endings), default=0)
        """The steps after which the endings come round again: 10 for [9], and 100 for [49, 99]."""
        distinct, self._kind = np.unique(steps, return_inverse=True)
        # These tables have a row for each distinct step, and a column for each place in the cycle.
        ends_well = np.array([_ends_well(endings, step, self.cycle) for step in distinct])
        self._prices_before = ends_well.cumsum(axis=1) - ends_well
        self._places = np.argsort(~ends_well, axis=1, kind="stable")
        self._prices_in_cycle = ends_well.sum(axis=1)

    def take(self, rows: np.ndarray) -> Self:
        """Return the grid of some rows."""
        grid = copy(self)
        if isinstance(self.steps, np.ndarray):
            grid.steps = self.steps[rows]
            grid._kind = self._kind[rows]
        return grid

    def without_endings(self) -> Self:
        grid = copy(self)
        grid.cycle = 1
        grid._prices_before = grid._places = np.zeros((len(self._places), 1), int)
        grid._prices_in_cycle = np.ones(len(self._places), int)
        return grid

    def first_from(self, prices: np.ndarray) -> np.ndarray:
        """Return the number of the least grid price that is at or above each of these, and above zero."""
        counts = np.ceil(in_steps(prices - _ROUNDING, self.steps))
        return self._first_from_count(counts.clip(1))

    def last_to(self, prices: np.ndarray) -> np.ndarray:
        """Return the number of the greatest grid price that is at or below each of these."""
        counts = np.floor(in_steps(prices + _ROUNDING, self.steps))
        return self._first_from_count(counts + 1) - 1

    def price(self, numbers: np.ndarray) -> np.ndarray:
        cycles, rest = np.divmod(numbers, self._prices_in_cycle[self._kind])
        return in_money(cycles * self.cycle + self._places[self._kind, rest], self.steps)

    def has(self, prices: np.ndarray) -> np.ndarray:
        return self.first_from(prices) == self.last_to(prices)

    def has_any_between(self, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        return self.first_from(lower) <= self.last_to(upper)

    def next_above(self, prices: np.ndarray) -> np.ndarray:
        return self.price(self.last_to(prices) + 1)

    def next_below(self, prices: np.ndarray) -> np.ndarray:
        """A price that has no grid price below it is returned as it is."""
        below = self.price(self.first_from(prices) - 1)
        return np.where(below > 0, below, prices)

    def _first_from_count(self, counts: np.ndarray) -> np.ndarray:
        cycles, place = np.divmod(counts.astype(np.int64), self.cycle)
        return cycles * self._prices_in_cycle[self._kind] + self._prices_before[self._kind, place]


def _ends_well(endings: Sequence[str], step: float, cycle: int) -> np.ndarray:
    """Say which of the first so many steps have one of the endings. If none has, the endings do not apply."""
    written = [f"{count * max(round(step), 1):03d}" for count in range(cycle)]
    # Where there are no cents, endings may still be given with them, as "00" for whole yen and "000" for tens.
    in_cents = [f"{digits}00" for digits in written]
    if step >= 1 and all(len(end) > 1 and any(digits.endswith(end) for digits in in_cents) for end in endings):
        written = in_cents
    ends_well = np.array([digits.endswith(tuple(endings)) for digits in written])
    return ends_well if ends_well.any() else np.ones(cycle, bool)
