"""Turns the bounds, the grid and the groups of equal prices into variables, each with its candidate prices.

See docs/optimiser.md, "How rules give way".
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fairshelf._shop.constraints import TOLERANCE, Constraints
from fairshelf._shop.endings import PriceGrid

MOST_CANDIDATES = 200
"""A variable with more has them thinned evenly. Within 10% either way, that still leaves steps of about 0.1%."""
MOST_CELLS = 6_000_000
"""Variables times candidates. Beyond it they are thinned further, so that one such array stays under 50 MB."""
FEWEST_CANDIDATES = 16
"""Thinning stops here, whatever the memory. Within 10% either way, the steps are then about 1.3%."""


class Allowed(NamedTuple):
    """The prices that each row may take: those from `lower` to `upper`, and perhaps one that is off the grid."""

    lower: np.ndarray
    upper: np.ndarray
    on_grid: np.ndarray
    """Whether the prices in the range are the grid's. Where the grid gave way, they are all those in whole steps."""
    off_grid_price: np.ndarray
    """Today's price, since a tag that stays is not held to the grid, or a price of under a step. 0 is none."""

    def take(self, rows: np.ndarray) -> "Allowed":
        return Allowed(*(field[rows] for field in self))

    def first_and_count(self, grid: PriceGrid) -> tuple[np.ndarray, np.ndarray]:
        """Return the number of the first price in the range, and how many prices the range has."""
        any_step = grid.without_endings()
        first = np.where(self.on_grid, grid.first_from(self.lower), any_step.first_from(self.lower))
        last = np.where(self.on_grid, grid.last_to(self.upper), any_step.last_to(self.upper))
        return first, (last - first + 1).clip(0)

    def price(self, numbers: np.ndarray, grid: PriceGrid) -> np.ndarray:
        return np.where(self.on_grid, grid.price(numbers), grid.without_endings().price(numbers))

    def has(self, prices: np.ndarray, grid: PriceGrid) -> np.ndarray:
        ends_well = np.where(self.on_grid, grid.has(prices), grid.without_endings().has(prices))
        return (prices == self.off_grid_price) | (ends_well & _within(prices, self.lower, self.upper))

    def highest(self, grid: PriceGrid) -> np.ndarray:
        first, count = self.first_and_count(grid)
        last_in_range = np.where(count > 0, self.price(first + count - 1, grid), 0)
        return np.maximum(last_in_range, self.off_grid_price)

    def intersection(self, other: "Allowed", grid: PriceGrid) -> "Allowed":
        mine = np.where(other.has(self.off_grid_price, grid), self.off_grid_price, 0)
        theirs = np.where(self.has(other.off_grid_price, grid), other.off_grid_price, 0)
        return Allowed(
            lower=np.maximum(self.lower, other.lower),
            upper=np.minimum(self.upper, other.upper),
            on_grid=self.on_grid | other.on_grid,
            off_grid_price=np.maximum(mine, theirs),
        )

    def is_not_empty(self, grid: PriceGrid) -> np.ndarray:
        _, count = self.first_and_count(grid)
        return (count > 0) | (self.off_grid_price > 0)


def candidate_prices(constraints: Constraints, share: float = 1) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's variable, and each variable's candidates, rising. The last is repeated to fill the array.

    The rows are this `share` of their problem's, and get as much of `MOST_CELLS`.
    """
    by_row, missed_sides = _allowed(_in_common(constraints))
    variable, by_variable = _shared(by_row, constraints)
    _, first_rows = np.unique(variable, return_index=True)
    grid = constraints.on_grid.grid.take(first_rows)  # A variable's rows have one step.

    columns = _thinned(by_variable, grid, round(share * MOST_CELLS))
    # Thinning must not take today's prices away.
    for today in _least_and_greatest(constraints.current, variable):
        columns.append(np.where(by_variable.has(today, grid), today, 0))
    columns.append(by_variable.off_grid_price)
    candidates = _distinct(np.column_stack(columns))

    # Bounds that gave way are missed by as little as they can be, which leaves one candidate.
    for missed_side in missed_sides:
        side = np.bincount(variable, missed_side)
        candidates[side > 0] = candidates[side > 0, :1]
        candidates[side < 0] = candidates[side < 0, -1:]
    widest = candidates.argmax(axis=1).max() + 1
    return variable, candidates[:, :widest]


def highest_allowed(constraints: Constraints) -> np.ndarray:
    """Return the highest price that the bounds and the grid allow each row, taken alone."""
    allowed, _ = _allowed(constraints)
    return allowed.highest(constraints.on_grid.grid)


def _in_common(constraints: Constraints) -> Constraints:
    """Give inseparable rows the same prices to choose from. Only their lowest price today may stay off the grid."""
    if constraints.inseparable is None:
        return constraints
    group = constraints.inseparable.group
    lowest, _ = _least_and_greatest(constraints.current, group)
    return replace(constraints, current=lowest[group], bounds=[each.in_common(group) for each in constraints.bounds])


def _within(prices: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    return (prices >= lower - TOLERANCE) & (prices <= upper + TOLERANCE)


def _allowed(constraints: Constraints) -> tuple[Allowed, list[np.ndarray]]:
    """Narrow each row's range by the bounds, in their order. Bounds that would leave no price give way.

    For each set of bounds, also return the side on which the range misses it: above (1), below (-1) or neither (0).
    """
    today = constraints.current
    grid = constraints.on_grid.grid
    lower = np.zeros(len(today))
    upper = _beyond_every_bound(constraints)
    missed_sides = []
    for bounds in constraints.bounds:
        narrower_lower = np.maximum(lower, bounds.lower)
        narrower_upper = np.minimum(upper, bounds.upper)
        holds = grid.without_endings().has_any_between(narrower_lower, narrower_upper)
        holds |= _exempt_price(today, narrower_lower, narrower_upper, grid) > 0
        missed_sides.append(np.where(holds, 0, np.where(bounds.lower > lower, -1, 1)))
        lower = np.where(holds, narrower_lower, lower)
        upper = np.where(holds, narrower_upper, upper)
    exempt = _exempt_price(today, lower, upper, grid)
    on_grid = grid.has_any_between(lower, upper) | (exempt == today)
    return Allowed(lower, upper, on_grid, np.where(grid.has(exempt), 0, exempt)), missed_sides


def _beyond_every_bound(constraints: Constraints) -> np.ndarray:
    """Return a finite upper end for each row's range, with a grid price between it and the greatest finite bound."""
    ends = [end for bounds in constraints.bounds for end in (bounds.lower, bounds.upper)]
    greatest = np.max([np.where(np.isfinite(end), end, 0) for end in ends], axis=0)
    grid = constraints.on_grid.grid
    return greatest + grid.cycle * grid.steps


def _exempt_price(today: np.ndarray, lower: np.ndarray, upper: np.ndarray, grid: PriceGrid) -> np.ndarray:
    """Return today's price if it is in range, or else the nearest in range if that is under a step, or else 0."""
    nearest = today.clip(lower, upper)
    under_a_step = np.where((nearest < grid.steps) & (lower <= upper), nearest, 0)
    return np.where(_within(today, lower, upper), today, under_a_step)


def _shared(allowed: Allowed, constraints: Constraints) -> tuple[np.ndarray, Allowed]:
    """Return each row's variable, and the prices that all the rows of each variable allow.

    A group's rows are taken in the order of their highest price. Each joins the variable before it if they have a
    price in common, and otherwise starts a new one. All groups take their second row at once, then their third.
    """
    group = constraints.equal_prices.group
    grid = constraints.on_grid.grid
    inseparable = constraints.inseparable or constraints.equal_prices
    order = np.lexsort((inseparable.group, allowed.highest(grid), group))
    in_common = allowed.take(order)  # At each place: what its variable's rows allow, up to that place.
    starts_variable = np.diff(group[order], prepend=-1) != 0
    has_next = np.append(~starts_variable[1:], False)

    places = np.flatnonzero(starts_variable)
    while len(places := places[has_next[places]] + 1):
        their_grid = grid.take(order[places])
        both = in_common.take(places - 1).intersection(in_common.take(places), their_grid)
        joins = both.is_not_empty(their_grid)
        for field, narrowed in zip(in_common, both, strict=True):
            field[places[joins]] = narrowed[joins]
        starts_variable[places] = ~joins

    variable = np.empty(len(order), int)
    variable[order] = starts_variable.cumsum() - 1
    ends_variable = np.append(starts_variable[1:], True)
    return variable, in_common.take(ends_variable)


def _thinned(allowed: Allowed, grid: PriceGrid, most_cells: int) -> list[np.ndarray]:
    """Return columns of evenly spread prices from each range, with both of its ends. An empty range has zeros."""
    first, count = allowed.first_and_count(grid)
    affordable = np.clip(most_cells // len(count), FEWEST_CANDIDATES, MOST_CANDIDATES)
    width = min(count.max(initial=1), affordable)
    stride = np.maximum((count - 1) / max(width - 1, 1), 1)
    columns = []
    for step in range(width):
        place = np.minimum((step * stride).round().astype(int), count - 1)
        columns.append(np.where(count > 0, allowed.price(first + place, grid), 0))
    return columns


def _least_and_greatest(prices: np.ndarray, variable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    least = np.full(variable.max() + 1, np.inf)
    np.minimum.at(least, variable, prices)
    greatest = np.zeros(variable.max() + 1)
    np.maximum.at(greatest, variable, prices)
    return least, greatest


def _distinct(candidates: np.ndarray) -> np.ndarray:
    """Sort each variable's candidates in place, with its greatest standing in for every zero and repeat."""
    candidates.sort(axis=1)
    greatest = candidates[:, -1:].copy()
    is_zero_or_repeat = np.diff(candidates, axis=1, prepend=0) == 0
    np.copyto(candidates, greatest, where=is_zero_or_repeat)
    candidates.sort(axis=1)
    return candidates
